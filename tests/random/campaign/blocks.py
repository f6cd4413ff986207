"""Blocks and the control flow between them. Every item begins with a block start."""

from dataclasses import dataclass, replace

from .forms import with_layout
from .payload import FAR, TRAP_COST, arena_pointer, condition, payload, wild
from .program import Item
from .rng import COUNTER, Rng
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


def sequence(rng: Rng, scope: Scope, most: int = 3) -> list[Item]:
    inner = replace(scope, depth=scope.depth + 1)
    return [block(rng, inner) for _ in range(rng.randint(1, most))]


def landing(rng: Rng, label: str) -> list[str]:
    return rng.fill(f"{label}:; {FALL}")


def plain(rng: Rng, scope: Scope) -> Item:
    annotation = [rng.choice(ANNOTATIONS)] if rng.chance(0.03) else []
    return Item(rng.fill(FALL) + annotation, payload(rng), rng.fill(STOP))


def skipping(rng: Rng, scope: Scope) -> Item:
    """A forward branch, whose condition may be set twice or never."""
    label, inside = rng.label(), payload(rng)
    for _ in range(rng.choice([0, 1, 1, 1, 1, 1, 1, 2])):
        inside.insert(rng.randint(0, len(inside)), condition(rng))
    start = f"{LABELLED} COND, {label}"
    if rng.chance(0.1):
        start = f"c.bstart.std {{COND|DIRECT}}; la {label}, ->t; c.setc.tgt t#1"
    return Item(rng.fill(start), [Item([], inside), *sequence(rng, scope)], [f"{label}:", "c.bstart.std"])


def jumping(rng: Rng, scope: Scope) -> Item:
    """Leaves in the middle of a block."""
    label = rng.label()
    branch = f"{rng.choice(BRANCHES).mnemonic} {{s}}, {{s}}, {label}"
    jump = rng.choice([branch, branch, f"{{j|b.z|b.nz}} {label}", f"la {label} - 8, ->t; jr t#1, 8"])
    inside = [*payload(rng), Item(rng.fill(jump)), *payload(rng)]
    return Item(rng.fill(FALL), inside + sequence(rng, scope, 1), landing(rng, label))


def switching(rng: Rng, scope: Scope) -> Item:
    first, second, end = rng.label(), rng.label(), rng.label()
    start = (
        f"{{{SHORT}}} IND; andi {{s}}, 1, ->u; la {first}, ->u; la {second}, ->t; csel u#2, u#1, t#1, ->t;"
        "{c.setc.tgt|setc.tgt} t#1"
    )
    arms = [
        Item(rng.fill(f"{first}:; {LABELLED} DIRECT, {end}"), payload(rng)),
        Item(landing(rng, second), sequence(rng, scope, 2)),
    ]
    return Item(rng.fill(start), payload(rng) + arms, landing(rng, end))


def wrong_path(rng: Rng, scope: Scope) -> Item:
    """A branch that is always taken, and resolves late, over code that must leave no trace."""
    label = rng.label()
    guard = rng.choice(
        [
            f"{LABELLED} COND, {label}; divu {{s}}, {{s}}, ->t; setc.geu t#1, zero",
            f"{LABELLED} COND, {label}; ldi [{{pointer}}, 0], ->t; setc.eq t#1, t#1",
            f"{{{SHORT}}} IND; la {label}, ->t; divu t#1, t#1, ->u; mul t#1, u#1, ->t; setc.tgt t#1",
        ]
    )
    ending = rng.choice(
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
    never = Item(["c.bstart.std"], [wild(rng) for _ in range(rng.randint(0, 5))] + sequence(rng, scope, 2))
    return Item(rng.fill(guard), [replace(never, repeats=0), Item(rng.fill(ending))], landing(rng, label))


def looping(rng: Rng, scope: Scope) -> Item:
    label, most = rng.label(), rng.choice([1, 3, 7])
    start = f"c.bstart.std; andi {{s}}, {most}, ->{COUNTER}; {label}:"
    end = f"{LABELLED} COND, {label}; subi {COUNTER}, 1, ->{COUNTER}; setc.ge {COUNTER}, zero"
    inside = sequence(rng, replace(scope, may_loop=False))
    return Item(rng.fill(start), inside, rng.fill(end), repeats=most // 2 + 1)


def calling(rng: Rng, scope: Scope) -> Item:
    (callee, cost), back = rng.choice(scope.callees), rng.label()
    setret = f"{{c.setret|setret|hl.setret}} {back}"
    start = rng.choice(
        [
            f"{{{LONG}}} CALL, {callee}; {setret}",
            f"{{{SHORT}}} ICALL; {setret}; la {callee}, ->t; {{c.setc.tgt|setc.tgt}} t#1",
        ]
    )
    return Item(rng.fill(start), payload(rng), rng.fill(STOP) + landing(rng, back), unseen=cost)


def frame(rng: Rng, with_ra: bool) -> tuple[str, int]:
    """The operands of a frame template, and its size."""
    count = rng.choice([1, 2, 3, 5, 10, len(FRAME_ORDER)])
    first = FRAME_ORDER.index("ra") - rng.randrange(count) if with_ra else rng.randrange(len(FRAME_ORDER))
    low, high = (FRAME_ORDER[at % len(FRAME_ORDER)] for at in (first, first + count - 1))
    size = 8 * (count + rng.randint(0, 3))
    return f"[{low} ~ {high}], sp!, {size}", size


def framed(rng: Rng, scope: Scope) -> Item:
    operands, size = frame(rng, with_ra=False)
    others = f"[x{rng.randint(0, 3)} ~ a{rng.randint(0, 7)}], sp!, {size}"
    restored = operands if rng.chance(0.7) else others
    return Item([f"fentry {operands}"], sequence(rng, scope, 2), [f"fexit {restored}"])


def function(rng: Rng, name: str, callees: list[tuple[str, int]]) -> Item:
    style = rng.choice(["leaf", "fret.ra", "fret.stk", "fret.stk", "fexit"])
    saves_ra = style in ("fret.stk", "fexit")
    inside = sequence(rng, Scope(callees, depth=1, may_call=saves_ra, may_loop=False))
    operands, _ = frame(rng, with_ra=saves_ra)
    ret = f"{{{SHORT}}} RET; {{c.setc.tgt|setc.tgt}} ra; c.bstop"
    if style == "leaf":
        return Item([f"{name}:"], inside, rng.fill(ret))
    ending = f"{style} {operands}; {ret if style == 'fexit' else ''}"
    return Item([f"{name}:", f"fentry {operands}"], inside, rng.fill(ending))


def bulk(rng: Rng, scope: Scope) -> Item:
    target, source, length = rng.sample(["a0", "a3", "a5", "s0", "x1", "x3"], 3)
    lines = ["c.bstart.std"]
    for register in (target, source):
        setup, pointer = arena_pointer(rng)
        lines += [*setup, f"c.movr {pointer}, ->u"]
    if rng.chance(0.05):
        lines += ["hl.addi s8, 8170, ->u"]  # runs into the hole
    lines += rng.fill(f"andi {{s}}, {{7|31|127}}, ->{length}")
    lines += [f"c.movr u#1, ->{target}", f"c.movr u#2, ->{source}"]
    return Item(lines + rng.fill(f"{{mcopy|mset}} [{target}, {source}, {length}]"))


def out_of_line(rng: Rng, scope: Scope) -> Item:
    """A scalar block whose payload lies at B.TEXT."""
    body, label = rng.label(), rng.label()
    start = rng.choice([FALL, f"{LABELLED} {{COND|DIRECT}}, {label}"])
    aside = Item([f"{body}:"], [*payload(rng), condition(rng)], rng.fill("{c.bstop|bstop}"))
    lines = rng.fill(f"{start}; b.text {body}; {STOP}")
    return Item(lines, sequence(rng, scope, 1), landing(rng, label), aside, unseen=aside.cost())


def saving_tiles(rng: Rng, scope: Scope) -> Item:
    save = "c.bstart.sys; ssrget MY_IMAGE, ->x0; ssrget SSR_ESAVE_SIZE, ->x1; esave [x0, x1, zero]"
    restore = "c.bstart.sys; ssrget MY_IMAGE, ->x0; ldi [x0, 8], ->x1; ercov [x0, x1, zero]"
    return Item(rng.fill(save), sequence(rng, scope, 2), rng.fill(restore), unseen=200)


def reserving(rng: Rng, scope: Scope) -> Item:
    """Tries until it succeeds, and leaves no sign of how often that was."""
    label, width = rng.label(), rng.choice("bhwd")
    return Item(
        rng.fill(
            f"c.bstart.std; andi {{pointer}}, -8, ->x0; {label}:; bstart COND, {label};"
            f"lr.{width} [x0], ->x1; add x1, s5, ->x1; sc.{width} x1, [x0], ->x1; setc.ne x1, zero"
        )
    )


def sleeping(rng: Rng, scope: Scope) -> Item:
    """Waits for the timer with interrupts off, and clears the time out of T."""
    disarm = "" if rng.setting.interrupt_budget else "hl.ssrset zero, ACR1 + SSR_TIMECMP"
    return Item(
        rng.fill(
            "c.bstart.sys; ssrswap zero, SSR_CSTATE, ->u; ssrget SSR_TIME, ->t; addi t#1, {1-300}, ->t;"
            f"hl.ssrset t#1, ACR1 + SSR_TIMECMP; bwi zero; {disarm}; ssrset u#1, SSR_CSTATE"
            + "; c.movr {free}, ->t" * 4
        )
    )


def patching(rng: Rng, scope: Scope) -> Item:
    """Rewrites the top of an immediate just ahead."""
    label = rng.label()
    fence = "{fence.i|ic.iall|fence.d 8, 8|ic.iva t#1}"
    patch = f"c.bstart.sys; la {label}, ->t; sbi {{s}}, [t#1, 3]; {fence}"
    return Item(rng.fill(f"{patch}; {label}:; xori {{s}}, 1, ->{{d}}"))


def misbehaving(rng: Rng, scope: Scope) -> Item:
    """Traps that concern a block as a whole."""
    label = rng.label()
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
    return Item(rng.fill(rng.choice(patterns) + "; c.bstart.std"), unseen=TRAP_COST)


def engines(rng: Rng, scope: Scope) -> Item:
    kinds = [(4, tma_block), (2, cube_block), (3, tau_block), (3, vector_block), (0.3, faulting_block)]
    return Item([], [rng.pick(kinds)(rng) for _ in range(rng.choice([1, 1, 2, 3, 6]))])


def block(rng: Rng, scope: Scope) -> Item:
    nest = 0.5**scope.depth if scope.depth < 4 else 0
    return rng.pick(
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
            (1 * (not rng.setting.debug_slots), reserving),  # a trap in its loop would never let it end
            (0.4 * (rng.setting.ring < 2), sleeping),
            (0.5 * (rng.setting.harts == 1), patching),
            (2, misbehaving),
            (9, engines),
        ]
    )(rng, scope)
