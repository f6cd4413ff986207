"""What loads, stores, prefetches and atomics mean, in the manner of meaning_forms.py."""

from functools import partial

from meaning_forms import ARITHMETIC, LOGIC, SIZES, define, modified
from meaning_program import CODE, FIRST_T, GPRS, PUSH_T, SCRATCH, signed, unsigned

LOADS = {"lb": 1, "lbu": 1, "lh": 2, "lhu": 2, "lw": 4, "lwu": 4, "ld": 8}

# Loads and stores. The address is chosen first, and the base is whatever leads there.


def somewhere(case, size, aligned=False):
    """An address near the end of a page, which is also the end of a line."""
    address = SCRATCH + 4096 * case.random.randrange(4) + case.random.randrange(-24, 8)
    return address & -size if aligned or case.random.random() < 0.5 else address


def register_offset(case):
    return "{SrcR}{SrcRType}<<{shamt}", modified(case, "neg") << case.immediate(5, name="shamt")


def store_index(scale, case):
    return "{SrcR}{SrcRType}" + f"<<{scale.bit_length() - 1}" * (scale > 1), modified(case, "neg") * scale


def immediate_offset(width, scale, case):
    return "{imm}", case.immediate(width, True, scale=scale)


def locate(case, base_field, offset, mode, size):
    """Returns the operand's syntax, the address accessed, and the sum of base and offset."""
    text, distance = offset(case)
    address = somewhere(case, size)
    base = case.source(base_field, address if mode == "po" else address - distance, exact=True)
    case.surround(address, size * (2 if mode == "pair" else 1))
    return f"[{{{base_field}}}, {text}]", address, base + distance


def loaded(case, kind, address):
    value = case.program.peek(address, LOADS[kind])
    return value if kind.endswith("u") else signed(value, 8 * LOADS[kind])


def load(kind, offset, mode, case):
    operand, address, moved = locate(case, "SrcL", offset, mode, LOADS[kind])
    second = [loaded(case, kind, address + LOADS[kind])] if mode == "pair" else [moved] if mode else []
    run = case.run_to_t if case.name.startswith("c.") else case.run
    run("{op} " + operand, loaded(case, kind, address), *second)


def store(size, offset, mode, case, base="SrcL", data="SrcD"):
    operand, address, moved = locate(case, base, offset, mode, size)
    names = [data, "SrcD1"] if mode == "pair" else [data]
    for n, name in enumerate(names):
        case.program.poke(address + n * size, size, case.source(name))
    sources = "".join(f"{{{name}}}, " for name in names)
    case.run("{op} " + sources + operand, *[moved] * (mode in ("pr", "po")))


def short_store(size, case):
    value = case.source("", code=FIRST_T)
    operand, address, _ = locate(case, "SrcL", partial(immediate_offset, 5, size), None, size)
    case.program.poke(address, size, value)
    case.run("{op} t#1, " + operand)


def relative(kind, size, case):
    """The offset counts bytes from the instruction. The data lies beside the program, never in it."""
    reach, room = (0xF00000, 0x100000) if case.name.startswith("hl.") else (0xFF00, 0xC000)
    below, above = (case.program.pc - reach, CODE - 32), (CODE + room, case.program.pc + reach)
    address = case.random.randrange(*(below if case.number % 2 else above))
    case.surround(address, size)
    if not kind:
        case.program.poke(address, size, case.source("SrcL"))
    case.field("imm", address - case.prepare(), address)
    if kind:
        case.run("{op} [{imm}]", loaded(case, kind, address))
    else:
        case.run("{op} {SrcL}, [{imm}]")


def prefetch(offset, gives_address, case):
    """Never faults, wherever it points."""
    text, distance = offset(case)
    address, level = case.source("SrcL") + distance, ""
    if case.name.startswith("hl."):
        level = f".l{case.field('model', case.number % 3) + 1}"
    else:
        case.field("RegDst", case.random.choice([0, PUSH_T]))  # in the encoding, but never written
    case.run(f"{{op}}{level} [{{SrcL}}, {text}]", *[address] * gives_address)


def scalings(size):
    return [("", size), ("u", 1)] if size > 1 else [("", 1)]


for kind, size in LOADS.items():
    indexed = partial(define, "indexed loads")
    indexed(kind, load, kind, register_offset, None)
    indexed(f"hl.{kind}p", load, kind, register_offset, "pair")
    for mode in "pr", "po":
        indexed(f"hl.{kind}.{mode}", load, kind, register_offset, mode)
    for u, scale in scalings(size):
        dot_u, offset = f".{u}" if u else "", partial(partial, immediate_offset)
        define("loads", f"{kind}i{dot_u}", load, kind, offset(12, scale), None)
        define("loads", f"hl.{kind}i{dot_u}", load, kind, offset(22, scale), None)
        define("loads", f"hl.{kind}ip{dot_u}", load, kind, offset(17, scale), "pair")
        for mode in "pr", "po":
            define("loads", f"hl.{kind}i.{u}{mode}", load, kind, offset(17, scale), mode)
    define("short relative loads", f"{kind}.pcr", relative, kind, size)
    define("relative", f"hl.{kind}.pcr", relative, kind, size)
for letter, size in SIZES.items():
    for u, scale in scalings(size):
        dot_u, index = f".{u}" if u else "", partial(store_index, scale)
        offset, stores = partial(partial, immediate_offset), partial(define, "stores", base="SrcR")
        define("indexed stores", f"s{letter}{dot_u}", store, size, index, None)
        define("indexed stores", f"hl.s{letter}p{dot_u}", store, size, index, "pair")
        stores(f"s{letter}i{dot_u}", store, size, offset(12, scale), None, data="SrcL")
        stores(f"hl.s{letter}i{dot_u}", store, size, offset(22, scale), None)
        stores(f"hl.s{letter}ip{dot_u}", store, size, offset(17, scale), "pair")
        for mode in "pr", "po":
            # Sail scales the index of .upr and .upo; the manual and the catalog's syntax do not.
            define("indexed stores", f"hl.s{letter}.{u}{mode}", store, size, index, mode)
            stores(f"hl.s{letter}i.{u}{mode}", store, size, offset(17, scale), mode)
    define("short relative stores", f"s{letter}.pcr", relative, None, size)
    define("relative", f"hl.s{letter}.pcr", relative, None, size)
for letter in "wd":
    define("loads", f"c.l{letter}i", load, f"l{letter}", partial(immediate_offset, 5, SIZES[letter]), None)
    define("stores", f"c.s{letter}i", short_store, SIZES[letter])
define("loads", "prf", prefetch, register_offset, False)
define("loads", "hl.prf", prefetch, register_offset, False)
define("loads", "hl.prf.a", prefetch, register_offset, True)
define("loads", "prfi.u", prefetch, partial(immediate_offset, 12, 1), False)
define("loads", "hl.prfi.u", prefetch, partial(immediate_offset, 17, 1), False)
define("loads", "hl.prfi.ua", prefetch, partial(immediate_offset, 17, 1), True)

# Atomics. The old value of a word has its sign extended; that of a byte or halfword does not.

UPDATES = {name: lambda old, new, bits, name=name: ARITHMETIC[name](old, new) for name in ("add", *LOGIC)}
for prefix, read in ("s", signed), ("u", unsigned):
    for pick in min, max:
        UPDATES[prefix + pick.__name__] = lambda old, new, bits, pick=pick, read=read: pick(
            read(old, bits), read(new, bits)
        )


def atomic(case, size, field="SrcL", acquires=True):
    """Returns the mnemonic with an ordering, the address and the old value."""
    flags = [("aq", "aq")] * acquires + [("rl", "rl"), ("far", "f")]
    ordering = "".join(text for name, text in flags if case.field(name, case.random.getrandbits(1)))
    address = case.source(field, somewhere(case, size, aligned=True), exact=True)
    case.surround(address, size)
    old = case.program.peek(address, size)
    return "{op}" + f".{ordering}" * bool(ordering), address, signed(old, 32) if size == 4 else old


def update(function, size, returns, case):
    mnemonic, address, old = atomic(case, size, acquires=returns)
    case.program.poke(address, size, function(old, case.source("SrcR"), 8 * size))
    case.run(mnemonic + " [{SrcL}], {SrcR}", *[old] * returns)


def compare_and_swap(size, case):
    mnemonic, address, old = atomic(case, size)
    flip = case.random.choice([0, 1, 1 << 8 * size - 1, 1 << 8 * size, -1 << 8 * size])
    guess, new = case.source("SrcR", old ^ flip), case.source("SrcD")
    if unsigned(guess ^ old, 8 * size) == 0:
        case.program.poke(address, size, new)
    case.run(mnemonic + " [{SrcL}], {SrcR}, {SrcD}", old)


def load_reserved(size, case):
    mnemonic, _, old = atomic(case, size)
    case.field("SrcZero", 0)
    case.run(mnemonic + " [{SrcL}]", old)


def store_conditional(size, case):
    """Gives 0 if the 64-byte line is reserved. Any SC ends the reservation, and a later LR moves it."""
    mnemonic, address, _ = atomic(case, size, "SrcR")
    value, base, program = case.source("SrcL"), case.words["SrcR"], case.program
    same_line, other_line = address & ~7 ^ 32, address & ~7 ^ 64
    steps, succeeds = [
        ([("lr", address)], True),
        ([("lr", same_line)], True),
        ([("lr", other_line), ("lr", address)], True),
        ([("lr", other_line)], False),
        ([("lr", address), ("lr", other_line)], False),
        ([("lr", address), ("sc", other_line)], False),
    ][case.number % 6]
    spare = next(code for code in range(2, FIRST_T) if code not in case.inputs)
    for step, place in steps:
        program.load(spare, place)
        operands = f"{'zero, ' * (step == 'sc')}[{GPRS[spare]}]"
        program.emit(f"{step}.{case.name[-1]} {operands}, ->zero")
    if succeeds:
        program.poke(address, size, value)
    case.run(f"{mnemonic} {{SrcL}}, [{base}]", int(not succeeds))


for letter, size in SIZES.items():
    define("atomics", f"swap{letter}", update, lambda old, new, bits: new, size, True)
    define("atomics", f"hl.cas{letter}", compare_and_swap, size)
    define("atomics", f"lr.{letter}", load_reserved, size)
    define("atomics", f"sc.{letter}", store_conditional, size)
    for name, function in UPDATES.items() if size >= 4 else ():
        define("atomics", f"l{letter}.{name}", update, function, size, True)
        define("atomics", f"s{letter}.{name}", update, function, size, False)
