"""What each scalar form means, written from the LinxISA v0.4 manual, Sail model and conventions alone.

Where compiled programs contradict those, the programs win; docs/reference/isa.md lists the places.
A form is a function
that chooses the operands of a Case, and says what must come of them. Results wrap at 64 bits.
"""

import operator
from collections import defaultdict
from functools import partial

from meaning_program import FIRST_T, MASK, PUSH_T, RA, length_of, signed, unsigned

FAMILIES = defaultdict(dict)  # family -> form's name -> function of a Case
SIZES = {"b": 1, "h": 2, "w": 4, "d": 8}
LOWEST = 1 << 63
# Operands that every form with two plain registers meets: overflow, division by zero, and all signs.
CORNERS = [(LOWEST, -1), (0x80000000, 0xFFFFFFFF), (-7, 0), (0x180000005, 1 << 32), (-7, 2), (7, -2)]
CORNERS += [(-7, -2), (-1, -1), (LOWEST, LOWEST), (0xFFFFFFFE, 1)]


def define(family, name, function, *arguments, **keywords):
    assert name not in FAMILIES[family]
    FAMILIES[family][name] = partial(function, *arguments, **keywords)


def pair(case):
    if case.number < len(CORNERS):
        left, right = CORNERS[case.number]
        return case.source("SrcL", left, exact=True), case.source("SrcR", right, exact=True)
    return case.source("SrcL"), case.source("SrcR")


def modified(case, third, value=None):
    """The right operand after its modifier. `third` names code 2: "neg" or "not"."""
    right = case.source("SrcR", value)
    code = case.number % 4  # as the compiler numbers them
    case.field("SrcRType", code, [".sw", ".uw", f".{third}", ""][code])
    flipped = -right if third == "neg" else ~right
    return [signed(right, 32), unsigned(right, 32), flipped, right][code] & MASK


# Arithmetic and logic. A form that ends in w computes in 32 bits and extends the sign.

LOGIC = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}
ARITHMETIC = {"add": operator.add, "sub": operator.sub, **LOGIC}
SHIFTS = {
    "sll": lambda value, count, bits: value << count,
    "srl": lambda value, count, bits: unsigned(value, bits) >> count,
    "sra": lambda value, count, bits: signed(value, bits) >> count,
}


def with_register(name, bits, case):
    left = case.source("SrcL")
    right = modified(case, "not" if name in LOGIC else "neg") << case.immediate(5, name="shamt")
    case.run("{op} {SrcL}, {SrcR}{SrcRType}<<{shamt}", signed(ARITHMETIC[name](left, right), bits))


def with_immediate(name, bits, width, case):
    result = ARITHMETIC[name](case.source("SrcL"), case.immediate(width, name in LOGIC))
    case.run("{op} {SrcL}, {imm}", signed(result, bits))


def two_sources(function, case):
    result = function(*pair(case))
    case.run("{op} {SrcL}, {SrcR}", *(result if isinstance(result, tuple) else [result]))


def shift(name, bits, value, count):
    return signed(SHIFTS[name](value, count % bits, bits), bits)


def shift_immediate(name, bits, case):
    count = case.immediate(6 if bits == 64 else 5, name="shamt")
    case.run("{op} {SrcL}, {shamt}", shift(name, bits, case.source("SrcL"), count))


def divide(read, bits, part, left, right):
    """Rounds toward zero. A divisor of zero gives zero, and leaves the dividend as the remainder."""
    left, right = read(left, bits), read(right, bits)
    quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1) if right else 0
    return (signed(quotient, bits), signed(left - quotient * right, bits))[part]


def multiply(read, bits, left, right):
    return signed(read(left, bits) * read(right, bits), bits)


def multiply_wide(read, left, right):
    return read(left) * read(right), read(left) * read(right) >> 64


def multiply_add(bits, wide, case):
    left, right = pair(case)
    total = signed(left, bits) * signed(right, bits) + signed(case.source("SrcD"), bits)
    case.run("{op} {SrcL}, {SrcR}, {SrcD}", *([total, total >> 64] if wide else [signed(total, bits)]))


def scaled_add(sign, case):
    left, right = pair(case)
    case.run("{op} {SrcL}, {SrcR}, {imm}", left + sign * right * case.immediate(19))


def concatenate(bits, case):
    left, right = pair(case)
    both = (unsigned(left, bits) << bits | unsigned(right, bits)) >> case.immediate(7, name="shamt")
    case.run("{op} {SrcL}, {SrcR}, {shamt}", signed(both, bits), signed(both >> bits, bits))


def select(case):
    """A predicate that is not zero picks the right operand."""
    predicate = case.source("SrcP", 0 if case.number % 3 == 0 else None)
    left, right = case.source("SrcL"), modified(case, "neg")
    case.run("{op} {SrcP}, {SrcL}, {SrcR}{SrcRType}", right if predicate else left)


def queue(flags, results, case):
    """v0.4 gives the general queues no state, and every result is zero."""
    for flag in flags:
        case.field(flag, int(flag == "e"))
    pair(case)
    case.run("{op}.e {SrcL}" + ", {SrcR}" * (results == 1), *[0] * results)


def constant(width, is_signed, shifted, case):
    case.run("{op} {imm}", case.immediate(width, is_signed) << shifted, exclude=[RA] * (width == 5))


def page_address(width, case):
    case.run("{op} {imm}", (case.prepare() & ~0xFFF) + (case.immediate(width, True) << 12), exclude=[RA])


def return_address(width, is_signed, case):
    offset = 2 * case.immediate(width, is_signed)
    pc = case.prepare() + 4
    target = case.words["imm"] = pc + offset
    case.program.emit(f"BSTART.STD CALL, {pc + {5: 2, 20: 4, 32: 6}[width]}")
    case.outputs.append(RA)
    case.emit("{op} {imm}, ->ra")
    case.program.emit("C.BSTART.STD")
    case.finish(target)


def short_pair(name, case):
    case.run_to_t("{op} {SrcL}, {SrcR}", ARITHMETIC[name](*pair(case)))


def short_extend(read, bits, case):
    case.run_to_t("{op} {SrcL}", read(case.source("SrcL"), bits))


def short_add(case):
    case.run_to_t("{op} {SrcL}, {imm}", case.source("SrcL") + case.immediate(5, True))


def short_shift(name, case):
    case.run_to_t("{op} t#1, {imm}", shift(name, 64, case.source("", code=FIRST_T), case.immediate(5)))


integer = partial(define, "integer")
for w, bits in ("", 64), ("w", 32):
    for name in ARITHMETIC:
        integer(name + w, with_register, name, bits)
        integer(f"{name}i{w}", with_immediate, name, bits, 12)
        integer(f"hl.{name}i{w}", with_immediate, name, bits, 24)
    for name in SHIFTS:
        integer(name + w, two_sources, partial(shift, name, bits))
        integer(f"{name}i{w}", shift_immediate, name, bits)
    for u, read in ("", signed), ("u", unsigned):
        define("multiply", f"mul{u}{w}", two_sources, partial(multiply, read, bits))
        for part, name in enumerate(["div", "rem"]):
            define("multiply", name + u + w, two_sources, partial(divide, read, bits, part))
            define("multiply", f"hl.{name}{u}{w}", two_sources, partial(divide, read, bits, slice(2)))
    define("multiply", f"madd{w}", multiply_add, bits, False)
    define("multiply", f"hl.madd{w}", multiply_add, bits, True)
    define("bits", f"hl.ccat{w}", concatenate, bits)
for u, read in ("", signed), ("u", unsigned):
    define("multiply", f"hl.mul{u}", two_sources, partial(multiply_wide, read))
    integer(f"max{u}", two_sources, partial(max, key=read))
    integer(f"min{u}", two_sources, partial(min, key=read))
define("multiply", "hl.miadd", scaled_add, 1)
define("multiply", "hl.misub", scaled_add, -1)
integer("hl.qmt", queue, "eirs", 1)
integer("hl.qpush", queue, "ehr", 1)
integer("hl.qpop", queue, "er", 2)
integer("csel", select)
integer("lui", constant, 20, True, 12)
integer("hl.lui", constant, 32, True, 0)
integer("hl.lis", constant, 32, True, 0)
integer("hl.liu", constant, 32, False, 0)
integer("c.movi", constant, 5, True, 0)
integer("c.movr", lambda case: case.run("{op} {SrcL}", case.source("SrcL")))
integer("addtpc", page_address, 20)
integer("hl.addtpc", page_address, 32)
integer("c.setret", return_address, 5, False)
integer("setret", return_address, 20, False)
integer("hl.setret", return_address, 32, True)
integer("c.addi", short_add)
integer("c.slli", short_shift, "sll")
integer("c.srli", short_shift, "srl")
for name in "add", "sub", "and", "or":
    integer(f"c.{name}", short_pair, name)
for letter in "bhw":
    integer(f"c.sext.{letter}", short_extend, signed, 8 * SIZES[letter])
    integer(f"c.zext.{letter}", short_extend, unsigned, 8 * SIZES[letter])


# Bit fields, which wrap from bit 63 to bit 0. A field is a string of digits, the highest first.


def positions(start, width):
    return [(start + n) % 64 for n in range(width)]


def reverse_bytes(digits):
    size, odd_bits = divmod(len(digits), 8)
    return 0 if odd_bits else int.from_bytes(int(digits, 2).to_bytes(size, "big"), "little")


BIT_FIELDS = {
    "bxu": lambda digits, value, mask: int(digits, 2),
    "bxs": lambda digits, value, mask: signed(int(digits, 2), len(digits)),
    "clz": lambda digits, value, mask: len(digits) - len(digits.lstrip("0")),
    "ctz": lambda digits, value, mask: len(digits) - len(digits.rstrip("0")),
    "bcnt": lambda digits, value, mask: digits.count("1"),
    "bic": lambda digits, value, mask: value & ~mask,
    "bis": lambda digits, value, mask: value | mask,
    "rev": lambda digits, value, mask: reverse_bytes(digits),
}


def bit_field(case):
    start = case.immediate(6, name="immr" if case.name == "rev" else "imms")
    width = 8 * (case.number // 2 % 8 + 1) if case.number % 2 else case.immediate(6, name="imml") + 1
    case.field("imml", width - 1, width)
    value, places = case.source("SrcL"), positions(start, width)
    digits = "".join(str(value >> place & 1) for place in reversed(places))
    result = BIT_FIELDS[case.name](digits, value, sum(1 << place for place in places))
    case.run(f"{{op}} {{SrcL}}, {start}, {width}", result)


def insert(case):
    result, field = case.source("SrcL"), case.source("SrcR")
    first, last = case.immediate(6, name="immr"), case.immediate(6, name="imms")
    for n, place in enumerate(positions(first, (last - first) % 64 + 1)):
        result = result & ~(1 << place) | (field >> n & 1) << place
    case.run("{op} {SrcL}, {SrcR}, {immr}, {imms}", result)


for name in BIT_FIELDS:
    define("bits", name, bit_field)
define("bits", "hl.bfi", insert)

# Comparisons. CMP writes 0 or 1, and SETC decides whether its block branches.

CONDITIONS = {
    "eq": operator.eq,
    "ne": operator.ne,
    "lt": lambda left, right: signed(left) < signed(right),
    "ge": lambda left, right: signed(left) >= signed(right),
    "ltu": operator.lt,
    "geu": operator.ge,
    "and": lambda left, right: left & right != 0,
    "or": lambda left, right: left | right != 0,
}


def decide(case, syntax, holds):
    if "cmp." in case.name:
        return case.run(syntax, int(holds))
    program = case.program
    program.emit(f"BSTART COND, {case.prepare() + 4 + length_of(case.name) + 6}")
    case.emit(syntax)
    program.emit("c.movi 1, ->t", "C.BSTART.STD", "c.movi 0, ->t", "C.BSTART.STD")
    for value in [1] if holds else [1, 0]:
        program.write(PUSH_T, value)
    case.finish()


def compare_registers(condition, case):
    empty = condition == "or" and case.random.random() < 0.5
    value = case.random.choice([0, -1, 1 << 32]) if empty else None
    right = modified(case, "not" if condition in LOGIC else "neg", value)
    left = case.source("SrcL", 0 if empty else case.near(right))
    decide(case, "{op} {SrcL}, {SrcR}{SrcRType}", CONDITIONS[condition](left, right))


def compare_immediate(condition, width, case):
    empty = condition == "or" and case.number < 2
    scale = 1 << case.immediate(5, name="shamt") if "setc." in case.name else 1
    right = case.field("imm", 0) if empty else case.immediate(width, not condition.endswith("u"), scale=scale)
    left = case.source("SrcL", case.number if empty else case.near(right))
    decide(case, "{op} {SrcL}, {imm}", CONDITIONS[condition](left, right & MASK))


def short_compare(condition, case):
    right = case.immediate(5, True) & MASK
    left = case.source("", case.near(right), code=FIRST_T)
    case.run_to_t("{op} t#1, {imm}", int(CONDITIONS[condition](left, right)))


def short_condition(condition, case):
    right = case.source("SrcR")
    decide(case, "{op} {SrcL}, {SrcR}", CONDITIONS[condition](case.source("SrcL", case.near(right)), right))


for condition in CONDITIONS:
    for family in "cmp", "setc":
        define(family, f"{family}.{condition}", compare_registers, condition)
        define(family, f"{family}.{condition}i", compare_immediate, condition, 12)
        define(family, f"hl.{family}.{condition}i", compare_immediate, condition, 24)
for condition in "eq", "ne":
    define("cmp", f"c.cmp.{condition}i", short_compare, condition)
    define("setc", f"c.setc.{condition}", short_condition, condition)
