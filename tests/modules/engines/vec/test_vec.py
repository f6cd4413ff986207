"""VEC against references in Python and numpy, which follow docs/reference/vec.md."""

import operator
import re
from fractions import Fraction

import numpy as np
import pytest
from engine_programs import BODY_FETCH, ILLEGAL, UNMAPPED, UNTOUCHED, Program, format_trap

LANES = 64
BITS = {"b": 8, "h": 16, "w": 32, "d": 64}
INTEGER_TYPES = [sign + width for sign in "su" for width in BITS]
FLOAT_TYPES = {"fh": np.float16, "fs": np.float32, "fd": np.float64}


def low(value, bits):
    return value & ((1 << bits) - 1)


def signed(value, bits):
    return low(value, bits) - (low(value, bits) >> (bits - 1) << bits)


def typed(value, kind):
    return (signed if kind[0] == "s" else low)(int(value), BITS[kind[1]])


def integer_lanes(seed):
    """Three sources, whose first lanes cross the edge values of every width."""
    rng = np.random.default_rng(seed)
    edges = [0, 1, -1, 0x80, 0x8000, 1 << 31, 1 << 63]
    values = rng.integers(0, 1 << 64, (3, LANES), np.uint64)
    values[0, :49] = [low(a, 64) for a in edges for _ in edges]
    values[1, :49] = [low(b, 64) for _ in edges for b in edges]
    values[2, ::3] = 0
    return values


def float_lanes(kind, seed):
    dtype, rng = FLOAT_TYPES[kind], np.random.default_rng(seed)
    limits = np.finfo(dtype)
    edges = [0.0, -0.0, np.inf, np.nan, -limits.max, limits.smallest_subnormal]
    values = rng.normal(0, 3, (3, LANES)).astype(dtype)
    values[0, :36], values[1, :36] = np.repeat(edges, 6), np.tile(edges, 6)
    return values


def raw(values):
    return values.view(f"u{values.itemsize}").astype(np.uint64)


def check_lanes(run, mode, cases):
    """A case is an instruction from vt#1, vu#1 and vm#1 to vn, its sources, and what vn must then hold."""
    program, areas, stored = Program(), [], {}
    for instruction, sources, _ in cases:
        if sources.tobytes() not in stored:
            stored[sources.tobytes()] = program.constant(sources)
        areas.append(program.output(8 * LANES))
        loads = [f"v.ldi.brg [ri0, lc0<<3, {8 * LANES * n}], ->v{hand}" for n, hand in enumerate("tum")]
        body = program.body("\n".join([*loads, instruction, "v.sdi.brg vn#1, [ri1, lc0<<3, 0]"]))
        program.set(a0=stored[sources.tobytes()], a1=areas[-1])
        program.block("MPAR 0", f"B.TEXT {body}", "B.IOR [a0, a1], []", dims=[LANES])
    outcome = program.run(run, mode)
    for (instruction, _, expected), area in zip(cases, areas):
        assert area.of(outcome, np.uint64).tolist() == list(expected), instruction


def divide(a, b):
    return int(Fraction(a, b)) if b else 0


def field(a, bits, start, width):
    return [a >> (start + n) % bits & 1 for n in range(min(width, bits))]


def number(bits):
    return sum(bit << n for n, bit in enumerate(bits))


def field_mask(bits, start, width):
    return sum(1 << (start + n) % bits for n in range(min(width, bits)))


BINARY = {
    "add": operator.add, "sub": operator.sub, "mul": operator.mul,
    "and": operator.and_, "or": operator.or_, "xor": operator.xor,
    "div": divide, "rem": lambda a, b: a - divide(a, b) * b, "max": max, "min": min,
    "cmp.eq": lambda a, b: low(a, 64) == low(b, 64), "cmp.ne": lambda a, b: low(a, 64) != low(b, 64),
    "cmp.lt": lambda a, b: signed(a, 64) < signed(b, 64), "cmp.ge": lambda a,
    b: signed(a, 64) >= signed(b, 64),
    "cmp.ltu": lambda a, b: low(a, 64) < low(b, 64), "cmp.geu": lambda a, b: low(a, 64) >= low(b, 64),
    "cmp.and": lambda a, b: bool(a and b), "cmp.or": lambda a, b: bool(a or b),
}
IMMEDIATES = {
    "add": 4095, "sub": 77, "and": -86, "or": 0x155, "xor": -1, "cmp.eq": -1, "cmp.ne": 1, "cmp.lt": -128,
    "cmp.ge": 1, "cmp.ltu": 128, "cmp.geu": 128, "cmp.and": 2, "cmp.or": 0,
}
SHIFTS = {
    "sll": lambda a, n, bits: a << n, "srl": lambda a, n, bits: low(a, bits) >> n,
    "sra": lambda a, n, bits: signed(a, bits) >> n,
}
FIELDS = {
    "bxu": lambda a, *f: number(field(a, *f)),
    "bxs": lambda a, *f: signed(number(field(a, *f)), len(field(a, *f))),
    "bic": lambda a, *f: a & ~field_mask(*f),
    "bis": lambda a, *f: a | field_mask(*f),
    "bcnt": lambda a, *f: sum(field(a, *f)),
    "ctz": lambda a, *f: (field(a, *f) + [1]).index(1),
    "clz": lambda a, *f: (field(a, *f)[::-1] + [1]).index(1),
    "rev": lambda a,
    *f: int.from_bytes(number(field(a, *f)).to_bytes(len(field(a, *f)) // 8, "little"), "big"),
}


def integer_cases(kind):
    sources, bits, cases = integer_lanes(1), BITS[kind[1]], []
    a, b, c = (f"v{hand}#1.{kind}" for hand in "tum")

    def case(text, function):
        lanes = [[typed(value, kind) for value in lane] for lane in sources.T]
        cases.append((f"{text}, ->vn.{kind[1]}", sources,
                      [low(int(function(*lane)), bits) for lane in lanes]))

    for name, function in BINARY.items():
        case(f"v.{name} {a}, {b}", lambda x, y, z: function(x, y))
    for name, value in IMMEDIATES.items():
        case(f"v.{name}i {a}, {value}", lambda x, y, z: BINARY[name](x, value))
    for name, function in SHIFTS.items():
        case(f"v.{name} {a}, {b}", lambda x, y, z: function(x, y % 64, bits))
        case(f"v.{name}i {a}, 5", lambda x, y, z: function(x, 5, bits))
    for name, function in FIELDS.items():
        for start, width in [(3, 8), (bits - 5, 16)]:
            case(f"v.{name} {a}, {start}, {width}", lambda x, y, z: function(x, bits, start, width))
    case(f"v.add {a}, {b}.neg<<3", lambda x, y, z: x - 8 * y)
    case(f"v.and {a}, {b}.not<<1", lambda x, y, z: x & (~y << 1))
    case(f"v.madd {a}, {b}, {c}", lambda x, y, z: x * y + z)
    case(f"v.csel {c}, {a}, {b}.neg", lambda x, y, z: x if z else -y)
    return cases


def fused(a, b, c):
    wide = a.astype(np.longdouble) * b.astype(np.longdouble) + c.astype(np.longdouble)
    if a.dtype == np.float64:
        for n in np.flatnonzero(np.isfinite(wide.astype(np.float64))):
            wide[n] = float(Fraction(a[n]) * Fraction(b[n]) + Fraction(c[n]))
    return wide.astype(a.dtype)


def extreme(function, zero_is_negative):
    return lambda a, b: np.where((a == 0) & (b == 0), np.where(zero_is_negative(np.signbit(a), np.signbit(b)),
                                                               -0.0, 0.0), function(a, b)).astype(a.dtype)


FLOAT_OPERATIONS = {
    1: {"fabs": np.abs, "fsqrt": np.sqrt, "frecip": np.reciprocal,
        "fexp": lambda a: np.exp(a.astype(np.longdouble)).astype(a.dtype)},
    2: {"fadd": np.add, "fsub": np.subtract, "fmul": np.multiply, "fdiv": np.divide,
        "fmax": extreme(np.fmax, lambda a, b: False), "fmin": extreme(np.fmin, np.logical_or),
        **{name + suffix: function for suffix in ["", "s"] for name, function in
           [("feq", np.equal), ("fne", np.not_equal), ("flt", np.less), ("fge", np.greater_equal)]}},
    3: {"fmadd": fused, "fmsub": lambda a, b, c: fused(a, b, -c),
        "fnmadd": lambda a, b, c: fused(-a, b, -c), "fnmsub": lambda a, b, c: fused(-a, b, c)},
}


def canonical(values):
    if values.dtype != bool:
        values = np.where(np.isnan(values), values.dtype.type(np.nan), values)
    return raw(values).tolist()


@np.errstate(all="ignore")
def float_cases(kind):
    values, cases = float_lanes(kind, 2), []
    for count, operations in FLOAT_OPERATIONS.items():
        operands = ", ".join(f"v{hand}#1.{kind}" for hand in "tum"[:count])
        for name, function in operations.items():
            cases.append((f"v.{name} {operands}, ->vn.{kind}", raw(values),
                          canonical(function(*values[:count]))))
    return cases


def saturated(value, kind):
    bits = BITS[kind[1]]
    least, most = (-(1 << bits - 1), (1 << bits - 1) - 1) if kind[0] == "s" else (0, (1 << bits) - 1)
    if np.isnan(value):
        return 0
    return min(max(round(float(value)) if np.isfinite(value) else float(value), least), most)


@np.errstate(all="ignore")
def conversion_cases():
    integers, cases = integer_lanes(3), []
    for kind, dtype in FLOAT_TYPES.items():
        values = float_lanes(kind, 4) * dtype(50)
        for to, to_dtype in FLOAT_TYPES.items():
            cases.append((f"v.fcvt.{kind}2{to} vt#1, ->vn", raw(values),
                          canonical(values[0].astype(to_dtype))))
        for other in INTEGER_TYPES:
            expected = [low(saturated(value, other), 64) for value in values[0]]
            cases.append((f"v.fcvti.{kind}2{other} vt#1, ->vn", raw(values), expected))
            exact = np.array([typed(value, other) for value in integers[0]], np.longdouble)
            cases.append((f"v.icvtf.{other}2{kind} vt#1, ->vn", integers, canonical(exact.astype(dtype))))
    for kind in INTEGER_TYPES:
        for to in ["sb", "uh", "sw", "ud"]:
            expected = [low(typed(typed(value, kind), to), 64) for value in integers[0]]
            cases.append((f"v.icvt.{kind}2{to} vt#1, ->vn", integers, expected))
    return cases


def shuffle_cases():
    rng, cases = np.random.default_rng(5), []

    def other_lane(name, lane, segment, step):
        segment = segment or LANES
        first, step = lane // segment * segment, step % segment
        other = {"up": lane - step, "down": lane + step, "bfly": lane ^ step, "idx": first + step}[name]
        return other if first <= other < min(first + segment, LANES) else lane

    for name in ["up", "down", "bfly", "idx"]:
        for segment in [0] if name == "bfly" else [0, 8, 24]:
            sources = np.array([rng.integers(0, 1 << 32, LANES), [segment] * LANES,
                                rng.integers(0, 99, LANES)])
            operands = "vt#1" if name == "bfly" else "vt#1, vu#1"
            for form, last, steps in [("shfl", "vm#1", sources[2]), ("shfli", 13, [13] * LANES)]:
                expected = [sources[0, other_lane(name, n, segment, steps[n])] for n in range(LANES)]
                cases.append((f"v.{form}.{name} {operands}, {last}, ->vn", sources, expected))
    return cases


def mask_cases():
    """Lanes in which vm is 0 are switched off."""
    sources = integer_lanes(6)
    a, b, c = sources.tolist()
    mask, everyone = "v.cmp.ne vm#1.ud, zero, ->p\n", "\nv.ori zero, -1, ->p"
    merged = mask + "v.xor vt#1.ud, vu#1.ud, ->vn.d" + everyone
    return [
        ("v.add vu#1.ud, zero, ->vn.d\n" + merged, sources, [x ^ y if z else y for x, y, z in zip(a, b, c)]),
        (mask + "v.psel p, vt#1.ud, vu#1.ud, ->vn.d" + everyone, sources,
         [x if z else y for x, y, z in zip(a, b, c)]),
        (mask + "v.cmp.ltui lc0, 10, ->p\nv.or p, zero, ->t" + everyone + "\nv.or t#1, zero, ->vn.d", sources,
         [number([int(z != 0) for z in c[:10]])] * LANES),
    ]


REDUCTIONS = {"add": operator.add, "and": operator.and_, "or": operator.or_, "xor": operator.xor, "max": max,
              "min": min}


def reduction_cases():
    """Over lanes 40 and up, into T."""
    sources, cases = integer_lanes(7), []
    frame = "v.cmp.gei lc0, 40, ->p\nv.rd{} vt#1.{}, ->t\nv.ori zero, -1, ->p\nv.or t#1, zero, ->vn.d"
    for name, function in REDUCTIONS.items():
        for kind in INTEGER_TYPES:
            total, *rest = [typed(value, kind) for value in sources[0, 40:]]
            for value in rest:
                total = function(total, value)
            cases.append((frame.format(name, kind), sources, [low(total, 64)] * LANES))
    for kind in FLOAT_TYPES:
        values = float_lanes(kind, 8)
        for name, function in [("fadd", np.add), ("fmax", np.fmax), ("fmin", np.fmin)]:
            total = function.accumulate(values[0, 40:])[-1:]
            cases.append((frame.format(name, kind), raw(values), canonical(total) * LANES))
    return cases


LANE_CASES = {
    "integer": lambda: [case for kind in INTEGER_TYPES for case in integer_cases(kind)],
    "float": lambda: [case for kind in FLOAT_TYPES for case in float_cases(kind)],
    "conversion": conversion_cases, "shuffle": shuffle_cases, "mask": mask_cases,
    "reduction": reduction_cases,
}


@pytest.mark.parametrize("family", LANE_CASES)
def test_lane_operations_match_their_references(run, mode, family):
    check_lanes(run, mode, LANE_CASES[family]())


def access_forms():
    """(mnemonic without .brg, bytes, whether it is signed, whether it takes an immediate)"""
    for width, size in zip("bhwd", [1, 2, 4, 8]):
        unscaled = ["", ".u"] if size > 1 else [""]
        for sign in ["", "u"] if size < 8 else [""]:
            yield f"v.l{width}{sign}", size, not sign, False
            yield from ((f"v.l{width}{sign}i{suffix}", size, not sign, True) for suffix in unscaled)
        for suffix in unscaled:
            yield f"v.s{width}{suffix}", size, False, False
            yield f"v.s{width}i{suffix}", size, False, True


@pytest.mark.parametrize("space", ["brg", "local"])
def test_every_load_and_store(run, mode, space):
    data = np.random.default_rng(9).integers(0, 256, 4096, np.uint8)
    program, checks = Program(), []
    source = program.constant(data)
    program.load_tile(source, "u")
    for name, size, is_signed, has_immediate in access_forms():
        shift, is_load = size.bit_length() - 1, name[2] == "l"
        constant = 3 if name.endswith(".u") else 5 * size
        offset = str(constant) if has_immediate else f"lc0<<{shift}"
        places = [lane * size + (constant if has_immediate else lane * size) for lane in range(LANES)]
        base = {"brg": "ri0" if is_load else "ri1", "local": "ta" if is_load else "to"}[space]
        address = f"[{base}, lc0<<{shift}, {offset}]"
        expected = bytearray([UNTOUCHED if space == "brg" else 0] * 1024)
        if is_load:
            target = "ri1" if space == "brg" else "to"
            text = f"{name}.{space} {address}, ->vt.d\nv.sdi.{space} vt#1, [{target}, lc0<<3, 0]"
            values = [int.from_bytes(data[at:at + size], "little", signed=is_signed) for at in places]
            expected[:8 * LANES] = b"".join(low(value, 64).to_bytes(8, "little") for value in values)
        else:
            text = f"v.ldi.brg [ri0, lc0<<3, 0], ->vt\n{name}.{space} vt#1.ud, {address}"
            for lane, at in enumerate(places):
                expected[at:at + size] = data[8 * lane:8 * lane + size].tobytes()
        area = program.output(1024)
        program.set(a0=source, a1=area)
        program.block("MPAR 0", f"B.TEXT {program.body(text)}", "B.IOR [a0, a1], []",
                      "B.IOTI [u#1], last ->t<1KB>", dims=[LANES])
        checks.append((text, area if space == "brg" else program.store_tile(1024), expected))
    outcome = program.run(run, mode)
    for text, area, expected in checks:
        assert area.of(outcome).tobytes() == expected, text


def kernel(program, body, *descriptors, kind="MPAR", dims=(LANES,), **imports):
    program.set(**imports)
    names = list(imports)
    bindings = [f"B.IOR [{', '.join(names[at:at + 3])}], []" for at in range(0, len(names), 3)]
    program.block(f"{kind} 0", f"B.TEXT {program.body(body)}", *bindings, *descriptors, dims=dims)


ATOMICS = [(f"v.{access}{width}.{name}", width, name) for access in "ls" for width in "wd"
           for name in REDUCTIONS]


def test_atomics_act_lane_by_lane(run, mode):
    sources, program, checks = integer_lanes(10), Program(), []
    for mnemonic, width, name in ATOMICS:
        bits, returns = BITS[width], mnemonic[2] == "l"
        cells, olds = program.output(sources[2, 1:5]), program.output(8 * LANES)
        kernel(program, f"""v.ldi.brg [ri0, lc0<<3, 0], ->vt
                            v.andi lc0, 3, ->vu
                            v.add ri1.ud, vu#1<<3, ->vu.d
                            {mnemonic} [vu#1], vt#1.s{width}{", ->vn.d" if returns else ""}
                            v.sdi.brg vn#1, [ri2, lc0<<3, 0]""", a0=program.constant(sources[0]), a1=cells,
               a2=olds)
        memory, seen = sources[2, 1:5].tolist(), []
        for lane, value in enumerate(sources[0].tolist()):
            old = signed(memory[lane % 4], bits)
            seen.append(low(old, 64) if returns else 0)
            memory[lane % 4] += low(REDUCTIONS[name](old, signed(value, bits)), bits) - low(old, bits)
        checks.append((mnemonic, cells, olds, memory, seen))
    outcome = program.run(run, mode)
    for mnemonic, cells, olds, memory, seen in checks:
        assert cells.of(outcome, np.uint64).tolist() == memory, mnemonic
        assert olds.of(outcome, np.uint64).tolist() == seen, mnemonic


def test_queues_fill_and_empty(run, mode):
    program = Program()
    queue, results = program.output(np.array([2, 2, 4, 0, 0, 0, 0, 0], np.uint32)), program.output(40)
    kernel(program, """v.addi lc0, 70, ->vt
                       v.qpush ri0, vt#1, ->vt
                       v.qpop ri0, ->vu
                       v.swi.brg vt#1, [ri1, lc0<<2, 0]
                       v.swi.brg vu#1, [ri1, lc0<<2, 20]""", dims=[5], a0=queue, a1=results)
    outcome = program.run(run, mode)
    assert results.of(outcome, np.uint32).tolist() == [1, 1, 1, 0, 0, 70, 71, 72, 0, 0]
    assert queue.of(outcome, np.uint32).tolist() == [1, 1, 4, 0, 72, 0, 70, 71]


def test_the_tests_above_cover_every_form(root):
    catalog = set(re.findall(r'"(v\.[a-z.]+)"', (root / "modules/isa/table/forms64.inc").read_text()))
    texts = "\n".join(case[0] for family in LANE_CASES.values() for case in family())
    used = {re.sub(r"\.\w+2\w+$", "", word) for word in re.findall(r"\bv\.[\w.]+", texts)}
    used |= {form[0] + suffix for form in access_forms() for suffix in ["", ".brg"]}
    used |= {atomic[0] for atomic in ATOMICS} | {"v.qpush", "v.qpop"}
    assert len(catalog) == 184
    assert catalog - used == {"v.fclass"}  # which traps


@pytest.mark.parametrize("kind", ["MPAR", "MSEQ"])
@pytest.mark.parametrize("attributes", [[], ["B.ATTR DR"]])
def test_three_loops_cover_the_lane_space(run, mode, kind, attributes):
    program = Program()
    area = program.output(4 * 70 * 3 * 2 + 4)
    kernel(program, """v.madd lc2, lb1, lc1, ->vt
                       v.mul vt#1, lb0, ->vt
                       v.add lc0, lc1<<8, ->vu
                       v.add vu#1, lc2<<16, ->vu
                       v.sw.brg vu#1, [ri0, lc0<<2, vt#1<<2]""", *attributes, kind=kind, dims=[70, 3, 2],
           a0=area)
    expected = [x | y << 8 | z << 16 for z in range(2) for y in range(3) for x in range(70)]
    assert area.of(program.run(run, mode), np.uint32).tolist() == expected + [0x01010101 * UNTOUCHED]


@pytest.mark.parametrize("kind, dims, attributes, runs", [
    ("VPAR", [70, 3], [], 6), ("VPAR", [70, 3], ["B.ATTR DR"], 4), ("VSEQ", [70, 3], [], 210),
    ("MPAR", [], [], 1), ("MPAR", [0, 5], [], 0)])
def test_scalar_instructions_run_once_a_group(run, mode, kind, dims, attributes, runs):
    program = Program()
    program.set(a6=1000, a7=5)
    kernel(program, "add a6, a7, ->a6", *attributes, kind=kind, dims=dims)
    area = program.store_registers("a6", "a7")
    assert area.of(program.run(run, mode), np.uint64).tolist() == [1000 + 5 * runs, 5]


def test_a_sequential_kernel_sees_earlier_lanes(run, mode):
    values = np.random.default_rng(11).integers(0, 1000, 201, np.uint32)
    program = Program()
    area = program.output(values)
    kernel(program, """v.lwi.brg [ri0, lc0<<2, 0], ->vt
                       v.lwi.brg [ri0, lc0<<2, 4], ->vt
                       v.add vt#1, vt#2, ->vt
                       v.swi.brg vt#1, [ri0, lc0<<2, 4]""", kind="MSEQ", dims=[200], a0=area)
    assert area.of(program.run(run, mode), np.uint32).tolist() == np.cumsum(values).tolist()


def test_a_divergent_loop_and_a_reduction_over_groups(run, mode):
    """Counts the Collatz steps of 1 to 128."""
    program = Program()
    area = program.output(4 * 128)
    program.set(a5=1_000_000)
    kernel(program, """v.add lc0, lc1<<6, ->vn
                       v.addi vn#1, 1, ->vt
                   1:  v.cmp.nei vt#1, 1, ->p
                       b.z 2f
                       v.addi vm#1, 1, ->vm
                       v.andi vt#1, 1, ->vu
                       v.add vt#1, vt#1<<1, ->vu
                       v.addi vu#1, 1, ->vu
                       v.srli vt#1, 1, ->vu
                       v.csel vu#4, vu#2, vu#1, ->vt
                       j 1b
                   2:  v.ori zero, -1, ->p
                       v.sw.brg vm#1, [ri0, vn#1<<2]
                       v.rdadd vm#1, ->a5""", dims=[64, 2], a0=area)
    total = program.store_registers("a5")
    outcome = program.run(run, mode)

    def steps(n):
        return 0 if n == 1 else 1 + steps(3 * n + 1 if n % 2 else n // 2)

    expected = [steps(n) for n in range(1, 129)]
    assert area.of(outcome, np.uint32).tolist() == expected
    assert total.of(outcome, np.uint64)[0] == 1_000_000 + sum(expected)


def test_four_tiles_in_and_two_out(run, mode):
    tiles = np.random.default_rng(12).integers(0, 1 << 20, (4, 128), np.uint32)
    program = Program()
    for tile in tiles:
        program.load_tile(program.constant(tile), size="512B")
    loads = "\n".join(f"v.lwi.local [t{name}, lc0<<2, 0], ->vt" for name in "abcd")
    kernel(program, loads + """
                       v.sub vt#4, vt#3, ->vu
                       v.swi.local vu#1, [ts, lc0<<2, 0]
                       v.lwi.local [ts, lc0<<2, 0], ->vu
                       v.madd vt#2, vt#1, vu#1, ->vu
                       v.swi.local vu#1, [to, lc0<<2, 0]""",
           "B.IOTI [t#4, t#3] ->m<512B>", "B.IOTI [t#2, t#1], last ->n<512B>", kind="VPAR", dims=[128])
    first, second = program.store_tile(512, "m#1"), program.store_tile(512, "n#1")
    outcome = program.run(run, mode)
    assert (second.of(outcome, np.uint32) == tiles[0] - tiles[1]).all()
    assert (first.of(outcome, np.uint32) == tiles[2] * tiles[3] + tiles[0] - tiles[1]).all()


def test_a_device_sees_each_store_once_and_in_order(run, mode):
    program = Program()
    kernel(program, "v.addi lc0, 97, ->vt\nv.sbi.brg vt#1, [ri0, 0]", dims=[6], a0=0x10000000)
    assert program.run(run, mode, console=b"abcdef").traps == []


UNDEFINED = [
    ("MPAR", "v.fclass vt#1, ->vt"), ("MPAR", "v.fadd vt#1.fs, vt#1.fd, ->vt"),
    ("MPAR", "v.fabs vt#1.sw, ->vt"),
    ("MPAR", "v.fabs vt#1.fd, ->vt.w"), ("MPAR", "v.add vt#1, zero, ->a0"), ("MPAR", "v.add lc0, zero, ->p"),
    ("MPAR", "v.add ri1, zero, ->vt"), ("MPAR", "v.add ta, zero, ->vt"), ("MPAR", "v.rdadd vt#1, ->vt"),
    ("MPAR", "v.lwi.brg [vt#1, 0], ->vt"), ("MPAR", "v.lwi.local [ri0, 0], ->vt"),
    ("MPAR", "v.lwi.local [tb, 0], ->vt"), ("MPAR", "v.swi.local vt#1, [ta, 0]"),
    ("MPAR", "v.swi.local vt#1, [to, lc0<<2, 260]"), ("MPAR", "v.lwi.local [ta, -4], ->vt"),
    ("VPAR", "v.lwi.brg [ri0, 0], ->vt"), ("VSEQ", "v.lw.add [ri0], vt#1, ->vt"),
    ("MPAR", "ldi [a0, 0], ->t"), ("MPAR", "ssrget 0, ->t"), ("MPAR", "B.ARG 0"),
]


def test_what_is_undefined_traps_at_its_instruction(run, mode):
    program, places = Program(), []
    program.load_tile(program.constant(np.zeros(512, np.uint8)), size="512B")
    for kind, instruction in UNDEFINED:
        body = program.body(instruction)
        program.set(a0=body)
        places.append(program.store_registers("a0"))
        program.expect_trap(f"BSTART.{kind} 0", f"B.TEXT {body}", "C.B.DIMI 64, ->lb0", "B.IOR [a0], []",
                            "B.IOTI [t#1], last ->u<512B>")
    outcome = program.run(run, mode)
    assert outcome.traps == [(*ILLEGAL, place.of(outcome, np.uint64)[0], True) for place in places]


def test_a_faulting_kernel_leaves_no_trace(run, mode):
    program = Program()
    area = program.output(256)
    effects = "v.swi.brg lc0, [ri0, lc0<<2, 0]\nv.sw.add [ri0], lc0\naddi a7, 1, ->a7\n"
    program.set(a0=area, a1=UNMAPPED, a7=3)
    for fault in ["v.lwi.brg [ri1, 0], ->vt", "v.swi.brg lc0, [ri1, 0]", "jr a1, 0"]:
        program.expect_trap("BSTART.MPAR 0", f"B.TEXT {program.body(effects + fault)}", "C.B.DIMI 64, ->lb0",
                            "B.IOR [a0, a1], []")
    register = program.store_registers("a7")
    outcome = program.run(run, mode)
    assert outcome.traps == [(35, 0x40, UNMAPPED, True), (35, 0x41, UNMAPPED, True),
                             (*BODY_FETCH, UNMAPPED, True)]
    assert (area.of(outcome) == UNTOUCHED).all() and register.of(outcome, np.uint64)[0] == 3


def test_a_runaway_body_ends_at_the_limit(run):
    program = Program()
    program.expect_trap("BSTART.VPAR 0", "B.TEXT " + program.body("1: v.or zero, zero, ->vt\nj 1b"),
                        "C.B.DIMI 64, ->lb0")
    program.set(a0=0x10000000)
    program.expect_trap("BSTART.MPAR 0", "B.TEXT " + program.body("1: v.swi.brg lc0, [ri0, 0]\nj 1b"),
                        "C.B.DIMI 64, ->lb0", "B.IOR [a0], []")
    assert program.run(run, "fast").traps == [format_trap("text", "limit")] * 2


SHARED_COUNTER = """
.include "check.inc"
reserve counter, 8
reserve finished, 8

function _start
    C.BSTART.STD
        c.movr a0, ->s0
        la counter, ->s1
        la finished, ->s2
        li 20, ->s3
1:  BSTART.MPAR 0
        B.TEXT add_lanes
        B.IOR [s1], []
        C.B.DIMI 100, ->lb0
    BSTART COND, 1b
        li 1, ->a1
        ld.add [s1], a1, ->t
        subi s3, 1, ->s3
        setc.ne s3, zero
    C.BSTART.STD
        ld.add [s2], a1, ->t
    branch ne, s0, zero, 3f
2:  BSTART COND, 2b
        ldi [s2, 0], ->t
        setc.nei t#1, 4
    C.BSTART.STD
        ldi [s1, 0], ->a1
    check_value "the counter", a1, 4 * 20 * (4950 + 1)
    call exit, zero
3:  BSTART DIRECT, 3b
        bwi zero
        C.BSTOP

add_lanes:
    v.sd.add [ri0], lc0
    C.BSTOP
"""


@pytest.mark.parametrize("cores, threads", [(4, 1), (2, 2)])
def test_atomics_of_several_harts_lose_no_update(run, mode, cores, threads):
    settings = {"soc.cores": cores, "core.threads": threads, "engine.vec.jitter": 30,
                "engine.vec.queue_depth": 1}
    result = run(SHARED_COUNTER, "--max-cycles", 5_000_000, mode=mode, settings=settings)
    assert result.code == 0, result.out + result.err
