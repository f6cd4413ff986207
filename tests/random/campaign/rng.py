"""Random choices, and operands for the placeholders in instruction patterns."""

import random
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from .program import Setting

T = TypeVar("T")
PLACEHOLDER = re.compile(r"\{(.+?)\}")

# harness.inc says what the other registers are for.
FREE = "a0 a1 a2 a3 a4 a5 a6 a7 s0 s1 x0 x1 x2 x3".split()
INDEX, POINTERS, HASH, COUNTER, BASE = "s2", ["s3", "s4"], "s5", "s6", "s8"
QUEUES = [f"{hand}#{depth}" for hand in "tu" for depth in (1, 1, 1, 2, 2, 3, 4)]
WORDS = {
    "mod": ["", "", "", ".sw", ".uw", ".neg"],
    "logic": ["", "", "", ".sw", ".uw", ".not"],
    "order": ["", "", ".aq", ".rl", ".aqrl", ".aqrlf"],
    "level": ["", ".l1", ".l2", ".l3"],
    "float": ["fd", "fd", "fs", "fs", "fh", "fb"],
    "format": "fd fs tf32 hf32 fh bf16 e4m3 e5m2 e3m2 e2m3 e2m1 e1m2 e3m4".split(),
    "signed": ["sd", "sw", "sh", "sb"],
    "unsigned": ["ud", "uw", "uh", "ub"],
    "integer": "ud uw uh ub sd sw sh sb".split(),
    "free": FREE,
    "pointer": POINTERS,
    "hand": list("ttumn"),
    "tile": [f"{hand}#{depth}{use}" for hand in "ttumn" for depth in "111238" for use in ("", ".reuse")],
}


class Rng(random.Random):
    """Each program gets its own biases, so that what is rare in one is dense in another."""

    def __init__(self, seed: int, setting: Setting) -> None:
        super().__init__(f"code {seed}")
        self.setting = setting
        self.words = dict(WORDS)
        self.registers = self.sample(FREE, self.choice([2, 4, 8, len(FREE)]))
        self.queue_share = self.choice([0.05, 0.3, 0.3, 0.7])
        self.chain_share = self.choice([0.1, 0.3, 0.7])
        self.spread = self.choice([7, 15, 63, 63, 255, 1023])
        self.newest = "a0"
        self.labels = 0
        self.biases: dict[str, float] = defaultdict(lambda: self.choice([0.02, 0.5, 1, 1, 1, 2, 5]))

    def chance(self, share: float) -> bool:
        return self.random() < share

    def pick(self, options: Sequence[tuple[float, Callable[..., T]]]) -> Callable[..., T]:
        """One of the weighted functions, by this program's biases."""
        weights = [weight * self.biases[function.__name__] for weight, function in options]
        return self.choices(options, weights)[0][1]

    def label(self) -> str:
        self.labels += 1
        return f"L{self.labels}"

    def source(self) -> str:
        if self.chance(self.chain_share):
            return self.newest
        if self.chance(0.15):
            return self.choice(["zero", "sp", "ra", INDEX, HASH, HASH, HASH, COUNTER, BASE, *POINTERS])
        return self.choice(QUEUES if self.chance(self.queue_share) else self.registers)

    def destination(self) -> str:
        if self.chance(0.02):
            return self.choice(["zero", "r24"])
        name = self.choice("tu" if self.chance(self.queue_share) else self.registers)
        self.newest = name if name in FREE else f"{name}#1"
        return name

    def number(self, low: int, high: int) -> int:
        if self.chance(0.2):
            return self.choice([low, high])
        return self.randint(low, high) if self.chance(0.5) else self.randint(max(low, -8), min(high, 8))

    def operand(self, name: str) -> str:
        """`s` is a source, `d` a destination, `u5` and `i12` numbers, `1-8` a range and `a|b` a choice."""
        if name == "s":
            return self.source()
        if name == "d":
            return self.destination()
        if name in self.words:
            return self.choice(self.words[name])
        if "|" in name:
            return self.choice(name.split("|"))
        if name[0] == "u":
            return str(self.number(0, (1 << int(name[1:])) - 1))
        if name[0] == "i":
            return str(self.number(-1 << int(name[1:]) - 1, (1 << int(name[1:]) - 1) - 1))
        low, high = name.split("-")
        return str(self.randint(int(low), int(high)))

    def fill(self, pattern: str, **given: object) -> list[str]:
        """The lines of a pattern, which `;` separates, with each {placeholder} drawn anew unless given."""
        text = PLACEHOLDER.sub(lambda m: str(given[m[1]]) if m[1] in given else self.operand(m[1]), pattern)
        return [line.strip() for line in text.split(";") if line.strip()]
