"""A program as a tree of items. It still terminates when any of them is left out."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, field, fields
from pathlib import Path

HARNESS = Path(__file__).with_name("harness.inc").read_text()


@dataclass(eq=False)
class Item:
    before: list[str] = field(default_factory=list)
    children: list["Item"] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    aside: "Item | None" = None  # a body that lies outside the main line of code
    repeats: int = 1
    unseen: int = 0  # instructions that it causes elsewhere: in a callee or the trap handler

    def cost(self) -> int:
        """Roughly the instructions that it retires."""
        own = len(self.before) + len(self.after) + sum(child.cost() for child in self.children)
        return own * self.repeats + self.unseen

    def parts(self) -> list["Item"]:
        return self.children + (self.aside.children if self.aside else [])

    def lines(self, omitted: Set["Item"], asides: list[str]) -> Iterator[str]:
        if self in omitted:
            return
        yield from self.before
        for child in self.children:
            yield from child.lines(omitted, asides)
        yield from self.after
        if self.aside:
            asides += list(self.aside.lines(omitted, asides))


@dataclass(frozen=True)
class Setting:
    """What surrounds the random code. Each field is a symbol of harness.inc."""

    data_seed: int
    threads: int
    cores: int
    ring: int
    paging: bool
    iommu: bool
    page_order: int  # two bits for each page of the arena: the frame behind it
    racy: bool  # the harts share one arena, and time may reach the results
    interrupt_budget: int
    timer_mask: int
    stack_offset: int
    debug_slots: bool
    iterations: int = 1

    @property
    def harts(self) -> int:
        return self.threads * self.cores


@dataclass(frozen=True)
class Program:
    setting: Setting
    main: list[Item]
    functions: list[Item]
    omitted: frozenset[Item] = frozenset()

    def text(self) -> str:
        symbols = [f".set {f.name.upper()}, {int(getattr(self.setting, f.name))}" for f in fields(Setting)]
        asides: list[str] = []
        loop = Item(["loop_head"], self.main, ["loop_tail"])
        code = [line for item in [loop, *self.functions] for line in item.lines(self.omitted, asides)]
        indented = [line if line.endswith(":") else f"    {line}" for line in code + asides]
        return "\n".join([*symbols, HARNESS, *indented, "    program_data", ""])
