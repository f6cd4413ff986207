"""What block markers and templates mean, in the manner of meaning_forms.py."""

from functools import partial

from meaning_forms import define
from meaning_memory import somewhere
from meaning_program import FIRST_T, GPRS, PUSH_T, RA, SP, unsigned

# Blocks. Each way out of the block under test leads to a pad, which pushes its own number.


class Pads:
    """Lays out a pad, the block under test, the pad that it falls into, and a pad further on."""

    FALL, BACK, AHEAD = 1, 2, 3

    def __init__(self, case, reach=0):
        self.case, self.program = case, case.program
        self.goal = self.BACK if case.number % 2 else self.AHEAD
        distance = min(reach, 0x50000) if case.number < 2 and reach else 2 * case.random.randrange(32, 200)
        self.back = self.program.pc + 0x400  # beyond the loading of operands
        self.start = self.back + (distance if self.goal == self.BACK else 8)
        self.ahead = self.start + (distance if self.goal == self.AHEAD else 64)
        self.target, self.decoy = (self.back, self.ahead)[:: 1 if self.goal == self.BACK else -1]

    def pad(self, number):
        self.program.emit(f"HL.BSTART.STD DIRECT, {self.ahead + 8}", f"c.movi {number}, ->t")

    def enter(self):
        self.case.prepare()
        self.program.emit(f"HL.BSTART.STD DIRECT, {self.start}", "C.BSTOP")
        self.program.skip_to(self.back)
        self.pad(self.BACK)
        self.program.skip_to(self.start)

    def leave(self, taken):
        self.pad(self.FALL)
        self.program.skip_to(self.ahead)
        self.pad(self.AHEAD)
        self.program.emit("C.BSTART.STD")
        self.program.write(PUSH_T, self.goal if taken else self.FALL)
        self.case.finish()


BRANCH_TYPES = ["FALL", "DIRECT", "COND", "CALL", "IND", "ICALL", "RET"]


def header(kind, width, case):
    """A header says how its own block ends, counts from its own address, and never writes ra."""
    program, indirect = case.program, kind in ("IND", "ICALL", "RET")
    pads = Pads(case, (1 << width) - 2 if width else 0)
    case.source("", pads.decoy, code=RA)
    if width:  # halfwords, but the catalog gives the 48-bit field in bytes
        unit = 1 if case.name.startswith("HL.") else 2
        case.field("imm", (pads.target - pads.start) // unit, pads.target)
    elif case.name.split()[0] in ("C.BSTART.STD", "C.BSTART.FP"):
        case.field("BrType", BRANCH_TYPES.index(kind) + 1)
    elif indirect:
        case.field("reserve", 0)
    case.source("", pads.target, code=2)
    pads.enter()
    case.emit("{op}, {imm}" if width else "{op}")
    # The condition starts false, and the last SETC decides.
    conditions = [[1], [1], [0, 1], [], [1, 0], [0]][case.number % 6] if kind == "COND" else []
    program.emit(*(f"c.setc.{'eq' if holds else 'ne'} zero, zero" for holds in conditions))
    program.emit(*["c.setc.tgt a0"] * indirect, *case.random.choice([[], ["BSTOP"], ["C.BSTOP"]]))
    pads.leave(conditions[-1:] == [1] if kind == "COND" else kind != "FALL")


def fused_call(width, case):
    """The bits are those of a shorter DIRECT header and a C.SETRET, which counts from its own address."""
    pads, short = Pads(case), width == 12
    case.field(f"simm{width}", (pads.target - pads.start) // 2)
    back = pads.start + (2 if short else 4) + 2 * case.immediate(5, name="uimm5")
    case.source("", code=RA)
    pads.enter()
    case.emit(f"{'C.' * short}BSTART DIRECT, {pads.target};c.setret {back}, ->ra")
    case.program.write(RA, back)
    pads.leave(True)


def set_target(case):
    """Takes the value that the register has at that moment."""
    pads = Pads(case)
    case.source("SrcL", pads.target, exact=True)
    pads.enter()
    case.program.emit("C.BSTART.STD IND")
    case.emit("{op} {SrcL}")
    case.program.load(case.fields["SrcL"] if case.fields["SrcL"] < FIRST_T else PUSH_T, pads.decoy)
    pads.leave(True)


def stop(case):
    """A taken block ends here, and what follows is not run."""
    pads = Pads(case)
    pads.enter()
    case.program.emit(f"BSTART DIRECT, {pads.target}")
    case.emit("{op}")
    case.program.emit("c.movi 9, ->u")
    pads.leave(True)


block = partial(define, "blocks")
for kind in "DIRECT", "COND":
    block(f"C.BSTART {kind}", header, kind, 12)
    block(f"BSTART {kind}", header, kind, 25)
for unit in "STD", "FP":
    for kind in "FALL", "IND", "ICALL", "RET":
        block(f"C.BSTART.{unit} {kind}", header, kind, 0)
    for kind in BRANCH_TYPES:
        block(f"BSTART.{unit} {kind}", header, kind, 17 if kind in BRANCH_TYPES[:4] else 0)
    for kind in BRANCH_TYPES[:4]:
        block(f"HL.BSTART.{unit} {kind}", header, kind, 29)
block("C.BSTART.SYS FALL", header, "FALL", 0)
block("BSTART.SYS FALL", header, "FALL", 17)
block("HL.BSTART.SYS FALL", header, "FALL", 29)
block("BSTART CALL", fused_call, 12)
block("HL.BSTART CALL", fused_call, 25)
block("setc.tgt", set_target)
block("c.setc.tgt", set_target)
block("BSTOP", stop)
block("C.BSTOP", stop)


# Templates. The immediate is the whole frame, and the first register lies highest. A range wraps to a0.


def frame(case):
    program, entering = case.program, case.name == "FENTRY"
    first = RA if case.number % 3 else case.random.randrange(2, FIRST_T)
    last = case.random.randrange(first if case.number % 4 else 2, FIRST_T)
    for name, code in ("Begin", first), ("End", last):
        case.field(("Src" if entering else "Dst") + name, code)
    size = case.field("imm", 8 * case.immediate(12))
    saved = range(first, last + 1) if first <= last else [*range(first, FIRST_T), *range(2, last + 1)]
    top = somewhere(case, 8, aligned=True)
    slots = {code: top - 8 * (n + 1) for n, code in enumerate(saved)}
    case.surround(slots[last], 8 * len(saved))
    pads = Pads(case)
    case.source("", top if entering else top - size, code=SP)
    from_stack = case.name == "FRET.STK" and RA in saved
    case.source("", pads.decoy if from_stack else pads.target, code=RA)
    if RA in saved:
        program.fill(slots[RA], pads.target if from_stack else pads.decoy)
    for code in saved:
        case.source("", code=code)
    pads.enter()
    case.emit(f"{{op}} [{GPRS[first]} ~ {GPRS[last]}], sp!, {size}")
    program.write(SP, top - size if entering else top)
    for code, slot in slots.items():
        if entering:
            program.poke(slot, 8, program.registers[code])
        else:
            program.write(code, program.peek(slot, 8))
    pads.leave(case.name.startswith("FRET"))


def bulk(case):
    """One byte at a time, upwards, so that a copy onto its own source repeats. No register changes."""
    program = case.program
    target = case.source("RegSrc0", somewhere(case, 8), exact=True)
    length = case.number if case.number < 10 else case.random.randrange(100)
    case.source("RegSrc2", length, exact=True)
    case.surround(target, length)
    if case.name == "MSET":
        program.poke(target, length, unsigned(case.source("RegSrc1"), 8) * (256**length // 255))
    else:
        apart = case.random.choice([0x8000, 0x8003, *range(-9, 4), 8])
        origin = case.source("RegSrc1", target + apart, exact=True)
        case.surround(origin, length)
        for n in range(length):
            program.poke(target + n, 1, program.peek(origin + n, 1))
    case.emit("{op} [{RegSrc0}, {RegSrc1}, {RegSrc2}]")
    program.emit("C.BSTART.STD")
    case.finish()


for name in "FENTRY", "FEXIT", "FRET.RA", "FRET.STK":
    define("templates", name, frame)
define("templates", "MCOPY", bulk)
define("templates", "MSET", bulk)
