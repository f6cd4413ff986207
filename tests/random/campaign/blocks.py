"""Blocks and the control flow between them. Every item begins with a block start."""

from dataclasses import dataclass, replace

from .dice import COUNTER, Dice
from .forms import with_layout
from .payload import FAR, TRAP_COST, arena_pointer, condition, payload, wild
from .program import Item
from .tiles import ANNOTATIONS, cube_block, faulting_block, tau_block, tma_block
from .vector import vector_block

FRAME_ORDER = "a0 a1 a2 a3 a4 a5 a6 a7 ra s0 s1 s2 s3 s4 s5 s6 s7 s8 x0 x1 x2 x3".split()
LONG = "bstart.std|bstart.fp|hl.bstart.std|hl.bstart.fp"
SHORT = "c.bstart.std|c.bstart.fp|bstart.std|bstart.fp"
FALL = f"{{c.bstart.std|c.bstart.fp|c.bstart.sys|bstart.sys|hl.bstart.sys|{LONG}}} FALL"
LABELLED = f"{{c.bstart|c.bstart|bstart|{LONG}}}"
STOP = "{||||c.bstop|bstop}"
BRANCHES = with_layout("branch")


@dataclass(frozen=True)
class Scope:
    callees: list[tuple[str, int]]  # with their costs
    depth: int = 0
    may_call: bool = True  # ra is free
    may_loop: bool = True  # the inner loop's counter is free


def sequence(dice: Dice, scope: Scope, most: int = 3) -> list[Item]:
    inner = replace(scope, depth=scope.depth + 1)
    return [block(dice, inner) for _ in range(dice.randint(1, most))]


def landing(dice: Dice, label: str) -> list[str]:
    return dice.fill(f"{label}:; {FALL}")


def plain(dice: Dice, scope: Scope) -> Item:
    annotation = [dice.choice(ANNOTATIONS)] if dice.chance(0.03) else []
    return Item(dice.fill(FALL) + annotation, payload(dice), dice.fill(STOP))


def skipping(dice: Dice, scope: Scope) -> Item:
    """A forward branch, whose condition may be set twice or never."""
    label, inside = dice.label(), payload(dice)
    for _ in range(dice.choice([0, 1, 1, 1, 1, 1, 1, 2])):
        inside.insert(dice.randint(0, len(inside)), condition(dice))
    start = f"{LABELLED} COND, {label}"
    if dice.chance(0.1):
        start = f"c.bstart.std {{COND|DIRECT}}; la {label}, ->t; c.setc.tgt t#1"
    return Item(dice.fill(start), [Item([], inside), *sequence(dice, scope)], [f"{label}:", "c.bstart.std"])


def jumping(dice: Dice, scope: Scope) -> Item:
    """Leaves in the middle of a block."""
    label = dice.label()
    branch = f"{dice.choice(BRANCHES).mnemonic} {{s}}, {{s}}, {label}"
    jump = dice.choice([branch, branch, f"{{j|b.z|b.nz}} {label}", f"la {label} - 8, ->t; jr t#1, 8"])
    inside = [*payload(dice), Item(dice.fill(jump)), *payload(dice)]
    return Item(dice.fill(FALL), inside + sequence(dice, scope, 1), landing(dice, label))


def switching(dice: Dice, scope: Scope) -> Item:
    first, second, end = dice.label(), dice.label(), dice.label()
    start = (
        f"{{{SHORT}}} IND; andi {{s}}, 1, ->u; la {first}, ->u; la {second}, ->t; csel u#2, u#1, t#1, ->t;"
        "{c.setc.tgt|setc.tgt} t#1"
    )
    arms = [
        Item(dice.fill(f"{first}:; {LABELLED} DIRECT, {end}"), payload(dice)),
        Item(landing(dice, second), sequence(dice, scope, 2)),
    ]
    return Item(dice.fill(start), payload(dice) + arms, landing(dice, end))


def wrong_path(dice: Dice, scope: Scope) -> Item:
    """A branch that is always taken, and resolves late, over code that must leave no trace."""
    label = dice.label()
    guard = dice.choice(
        [
            f"{LABELLED} COND, {label}; divu {{s}}, {{s}}, ->t; setc.geu t#1, zero",
            f"{LABELLED} COND, {label}; ldi [{{pointer}}, 0], ->t; setc.eq t#1, t#1",
            f"{{{SHORT}}} IND; la {label}, ->t; divu t#1, t#1, ->u; mul t#1, u#1, ->t; setc.tgt t#1",
        ]
    )
    ending = dice.choice(
        [
            "",
            "bstart.tstore INT8; b.ior [{s}], []; b.ioti [t#1], last",
            "bstart.tload INT8; b.ior [{s}], []; b.ioti [], last ->t<4KB>",
            "c.bstart.std IND; setc.tgt {s}",
            "mset [{free}, {free}, {free}]",
            "fret.stk [a0 ~ s8], sp!, 256",
            ".quad {u64}, {u64}, {u64}; .short 0, 0, 0, 0",
        ]
    )
    never = Item(["c.bstart.std"], [wild(dice) for _ in range(dice.randint(0, 5))] + sequence(dice, scope, 2))
    return Item(dice.fill(guard), [replace(never, repeats=0), Item(dice.fill(ending))], landing(dice, label))


def looping(dice: Dice, scope: Scope) -> Item:
    label, most = dice.label(), dice.choice([1, 3, 7])
    start = f"c.bstart.std; andi {{s}}, {most}, ->{COUNTER}; {label}:"
    end = f"{LABELLED} COND, {label}; subi {COUNTER}, 1, ->{COUNTER}; setc.ge {COUNTER}, zero"
    inside = sequence(dice, replace(scope, may_loop=False))
    return Item(dice.fill(start), inside, dice.fill(end), repeats=most // 2 + 1)


def calling(dice: Dice, scope: Scope) -> Item:
    (callee, cost), back = dice.choice(scope.callees), dice.label()
    setret = f"{{c.setret|setret|hl.setret}} {back}"
    start = dice.choice(
        [
            f"{{{LONG}}} CALL, {callee}; {setret}",
            f"{LABELLED} DIRECT, {callee}; {setret}",
            f"{{{SHORT}}} ICALL; {setret}; la {callee}, ->t; {{c.setc.tgt|setc.tgt}} t#1",
        ]
    )
    return Item(dice.fill(start), payload(dice), dice.fill(STOP) + landing(dice, back), unseen=cost)


def frame(dice: Dice, with_ra: bool) -> tuple[str, int]:
    """The operands of a frame template, and its size."""
    count = dice.choice([1, 2, 3, 5, 10, len(FRAME_ORDER)])
    first = FRAME_ORDER.index("ra") - dice.randrange(count) if with_ra else dice.randrange(len(FRAME_ORDER))
    low, high = (FRAME_ORDER[at % len(FRAME_ORDER)] for at in (first, first + count - 1))
    size = 8 * (count + dice.randint(0, 3))
    return f"[{low} ~ {high}], sp!, {size}", size


def framed(dice: Dice, scope: Scope) -> Item:
    operands, size = frame(dice, with_ra=False)
    others = f"[x{dice.randint(0, 3)} ~ a{dice.randint(0, 7)}], sp!, {size}"
    restored = operands if dice.chance(0.7) else others
    return Item([f"fentry {operands}"], sequence(dice, scope, 2), [f"fexit {restored}"])


def function(dice: Dice, name: str, callees: list[tuple[str, int]]) -> Item:
    style = dice.choice(["leaf", "fret.ra", "fret.stk", "fret.stk", "fexit"])
    saves_ra = style in ("fret.stk", "fexit")
    inside = sequence(dice, Scope(callees, depth=1, may_call=saves_ra, may_loop=False))
    operands, _ = frame(dice, with_ra=saves_ra)
    ret = f"{{{SHORT}}} RET; {{c.setc.tgt|setc.tgt}} ra; c.bstop"
    if style == "leaf":
        return Item([f"{name}:"], inside, dice.fill(ret))
    ending = f"{style} {operands}; {ret if style == 'fexit' else ''}"
    return Item([f"{name}:", f"fentry {operands}"], inside, dice.fill(ending))


def bulk(dice: Dice, scope: Scope) -> Item:
    target, source, length = dice.sample(["a0", "a3", "a5", "s0", "x1", "x3"], 3)
    lines = ["c.bstart.std"]
    for register in (target, source):
        setup, pointer = arena_pointer(dice)
        lines += [*setup, f"c.movr {pointer}, ->u"]
    if dice.chance(0.05):
        lines += ["hl.addi s8, 8170, ->u"]  # runs into the hole
    lines += dice.fill(f"andi {{s}}, {{7|31|127}}, ->{length}")
    lines += [f"c.movr u#1, ->{target}", f"c.movr u#2, ->{source}"]
    return Item(lines + dice.fill(f"{{mcopy|mset}} [{target}, {source}, {length}]"))


def out_of_line(dice: Dice, scope: Scope) -> Item:
    """A scalar block whose payload lies at B.TEXT."""
    body, label = dice.label(), dice.label()
    start = dice.choice([FALL, f"{LABELLED} {{COND|DIRECT}}, {label}"])
    aside = Item([f"{body}:"], [*payload(dice), condition(dice)], dice.fill("{c.bstop|bstop}"))
    lines = dice.fill(f"{start}; b.text {body}; {STOP}")
    return Item(lines, sequence(dice, scope, 1), landing(dice, label), aside, unseen=aside.cost())


def saving_tiles(dice: Dice, scope: Scope) -> Item:
    save = "c.bstart.sys; ssrget MY_IMAGE, ->x0; ssrget SSR_ESAVE_SIZE, ->x1; esave [x0, x1, zero]"
    restore = "c.bstart.sys; ssrget MY_IMAGE, ->x0; ldi [x0, 8], ->x1; ercov [x0, x1, zero]"
    return Item(dice.fill(save), sequence(dice, scope, 2), dice.fill(restore), unseen=200)


def reserving(dice: Dice, scope: Scope) -> Item:
    """Tries until it succeeds, and leaves no sign of how often that was."""
    label, width = dice.label(), dice.choice("bhwd")
    return Item(
        dice.fill(
            f"c.bstart.std; andi {{pointer}}, -8, ->x0; {label}:; bstart COND, {label};"
            f"lr.{width} [x0], ->x1; add x1, s5, ->x1; sc.{width} x1, [x0], ->x1; setc.ne x1, zero"
        )
    )


def sleeping(dice: Dice, scope: Scope) -> Item:
    """Waits for the timer with interrupts off, and clears the time out of T."""
    disarm = "" if dice.setting.interrupt_budget else "hl.ssrset zero, ACR1 + SSR_TIMECMP"
    return Item(
        dice.fill(
            "c.bstart.sys; ssrswap zero, SSR_CSTATE, ->u; ssrget SSR_TIME, ->t; addi t#1, {1-300}, ->t;"
            f"hl.ssrset t#1, ACR1 + SSR_TIMECMP; bwi zero; {disarm}; ssrset u#1, SSR_CSTATE"
            + "; c.movr {free}, ->t" * 4
        )
    )


def patching(dice: Dice, scope: Scope) -> Item:
    """Rewrites the top of an immediate just ahead."""
    label = dice.label()
    fence = "{fence.i|ic.iall|fence.d 8, 8|ic.iva t#1}"
    patch = f"c.bstart.sys; la {label}, ->t; sbi {{s}}, [t#1, 3]; {fence}"
    return Item(dice.fill(f"{patch}; {label}:; xori {{s}}, 1, ->{{d}}"))


def misbehaving(dice: Dice, scope: Scope) -> Item:
    """Traps that concern a block as a whole."""
    label = dice.label()
    patterns = [
        f"{LABELLED} DIRECT, {label}; c.bstart.std; {label}:; addi a0, 1, ->a0",
        f"c.bstart.std; b.ne {{s}}, {{s}}, {label}; addi a1, 1, ->a1; {label}:; addi a0, 1, ->a0",
        "c.bstart.std; c.bstop; addi {s}, 1, ->{d}",
        "c.bstart.std {IND|RET}; addi {s}, 1, ->{d}",
        "c.bstart.sys; acrc {0-2}; {c.bstop|bstop|c.bstop|c.movi 1, ->a0}",
        "c.bstart.sys; andi {s}, 1, ->t; assert t#1",
        f"bstart.sys FALL, {label}; bis s8, {{12|55}}, 1, ->t; lbi [t#1, 0], ->a0; {label}:",
    ]
    if scope.may_call:
        patterns += [
            f"c.bstart.std ICALL; setret {label}; {FAR}; setc.tgt t#1; {label}:",
            f"bstart.std CALL, {label}; addi a0, 1, ->a0; setret {label}; {label}:",
        ]
    return Item(dice.fill(dice.choice(patterns) + "; c.bstart.std"), unseen=TRAP_COST)


def engines(dice: Dice, scope: Scope) -> Item:
    kinds = [(4, tma_block), (2, cube_block), (3, tau_block), (3, vector_block), (0.3, faulting_block)]
    return Item([], [dice.pick(kinds)(dice) for _ in range(dice.choice([1, 1, 2, 3, 6]))])


def block(dice: Dice, scope: Scope) -> Item:
    nest = 0.5**scope.depth if scope.depth < 4 else 0
    return dice.pick(
        [
            (25, plain),
            (20 * nest, skipping),
            (5 * nest, jumping),
            (4 * nest, switching),
            (6 * nest, wrong_path),
            (4 * nest * scope.may_loop, looping),
            (8 * scope.may_call * bool(scope.callees), calling),
            (3 * nest, framed),
            (4, bulk),
            (4 * nest, out_of_line),
            (0.4 * nest, saving_tiles),
            (1 * (not dice.setting.debug_slots), reserving),  # a trap in its loop would never let it end
            (0.4 * (dice.setting.ring < 2), sleeping),
            (0.5 * (dice.setting.harts == 1), patching),
            (2, misbehaving),
            (9, engines),
        ]
    )(dice, scope)
