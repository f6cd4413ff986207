"""Every CUBE and TAU operation in every type, from assembly text to memory, against numpy."""

import operator

import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

TILE = 1024
ROWS, COLUMNS = 7, 13


class Integer:
    """Values are Python integers in object arrays."""

    is_float = False

    def __init__(self, name, code, bits):
        self.name, self.code, self.bits = name, code, bits
        self.least = 0 if name[0] == "U" else -(1 << bits - 1)
        self.greatest = self.least + (1 << bits) - 1

    def fit(self, values):
        return (values - self.least) % (1 << self.bits) + self.least

    def decode(self, codes):
        return self.fit(codes.astype(object))

    def convert(self, values):
        def saturate(value):
            return 0 if value != value else round(min(max(value, self.least), self.greatest))

        return np.frompyfunc(saturate, 1, 1)(values)

    def edges(self):
        return [0, 1, 3, (1 << self.bits) - 1, 1 << self.bits - 1, (1 << self.bits - 1) - 1]


class Float:
    """Values are doubles. `specials` counts the magnitudes, from the top, that are no numbers."""

    is_float = True

    def __init__(self, name, code, bits, fraction, bias, specials):
        self.name, self.code, self.bits, self.specials = name, code, bits, specials
        self.fraction, self.bias = fraction, bias
        self.last = (1 << bits - 1) - 1 - specials
        self.largest = self.decode(np.array([self.last], np.uint64))[0]

    def decode(self, codes):
        magnitude = (codes & np.uint64((1 << self.bits - 1) - 1)).astype(np.int64)
        exponent = np.maximum(magnitude >> self.fraction, 1)
        value = np.ldexp(magnitude - (exponent - 1 << self.fraction), exponent - self.bias - self.fraction)
        value = np.where(magnitude > self.last, np.nan, value)
        value = np.where((magnitude - 1 == self.last) & (self.specials > 1), np.inf, value)
        return np.where(codes >> np.uint64(self.bits - 1), -value, value)

    def round(self, values):
        unit = np.maximum(np.frexp(values)[1] - 1, 1 - self.bias) - self.fraction
        return np.ldexp(np.rint(np.ldexp(values, -unit)), unit).astype(np.float64)

    def fit(self, values):
        rounded = self.round(values)
        beyond = {0: self.largest, 1: np.nan}.get(self.specials, np.inf)
        rounded = np.where(abs(rounded) > self.largest, np.copysign(beyond, rounded), rounded)
        return rounded if self.specials else np.nan_to_num(rounded)

    def convert(self, values):
        return self.fit(values.astype(np.longdouble))

    def edges(self):
        return [0, 1, self.last, self.last + 1, (1 << self.bits) - 1, self.bias << self.fraction]


TYPES = {
    kind.name: kind
    for kind in [
        Float("FP64", 0, 64, 52, 1023, 1 << 52),
        Float("FP32", 1, 32, 23, 127, 1 << 23),
        Float("FP16", 2, 16, 10, 15, 1 << 10),
        Float("FP8", 3, 8, 3, 7, 1),
        Float("BF16", 6, 16, 7, 127, 1 << 7),
        Float("FPL8", 7, 8, 2, 15, 4),
        Float("FP4", 11, 4, 1, 1, 0),
        Float("FPL4", 12, 4, 2, 1, 0),
        *(Integer(f"INT{64 >> i}", 16 + i, 64 >> i) for i in range(5)),
        *(Integer(f"UINT{64 >> i}", 24 + i, 64 >> i) for i in range(5)),
    ]
}


def pack(kind, codes):
    if kind.bits == 4:
        return (codes[0::2] | codes[1::2] << np.uint64(4)).astype(np.uint8).tobytes()
    return codes.astype(f"<u{kind.bits // 8}").tobytes()


def unpack(kind, data):
    if kind.bits == 4:
        pairs = np.frombuffer(data, np.uint8)
        return np.stack([pairs & 15, pairs >> 4], axis=1).ravel().astype(np.uint64)
    return np.frombuffer(data, f"<u{kind.bits // 8}").astype(np.uint64)


class Program:
    """Loads sources into hand t, and prints each result, which is pushed on hand u."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.text, self.data, self.expected = [], [], []

    def transfer(self, function, address, source):
        self.text += ["C.BSTART.STD", f"la {address}, ->a0", f"BSTART.{function} UINT8", "B.IOR [a0],[]"]
        self.text.append(f"B.IOTI [{source}], last ->t<1KB>")

    def load_codes(self, kind, codes):
        self.transfer("TLOAD", f"sources + {len(self.data) * TILE}", "")
        self.data.append(pack(kind, codes).ljust(TILE, b"\0"))

    def load(self, kind, shape=(ROWS, COLUMNS), edges=0.1):
        """A random tile; floating-point values lie near 1, but for a share of edge values."""
        count = 8 * TILE // kind.bits
        codes = unpack(kind, self.random.bytes(TILE))
        if kind.is_float and kind.bits > 8:
            exponents = self.random.integers(kind.bias - 4, kind.bias + 4, count, np.uint64)
            codes &= np.uint64(1 << kind.bits - 1 | (1 << kind.fraction) - 1)
            codes |= exponents << np.uint64(kind.fraction)
        chosen = self.random.choice(np.array(kind.edges(), np.uint64), count)
        codes = np.where(self.random.random(count) < edges, chosen, codes)
        self.load_codes(kind, codes)
        self.last_codes = codes
        return kind.decode(codes[: np.prod(shape)]).reshape(shape)

    def block(self, name, kind, dimensions, sources, hand="u", scalars=(), argument=None):
        self.text += ["C.BSTART.STD", *(f"li {value:#x}, ->a{i}" for i, value in enumerate(scalars))]
        self.text.append(f"BSTART.{name} {kind.name}")
        self.text += [f"C.B.DIMI {size}, ->lb{i}" for i, size in enumerate(dimensions)]
        if argument is not None:
            self.text.append(f"B.ARG {argument}")
        if scalars:
            self.text.append(f"B.IOR [{', '.join(f'a{i}' for i in range(len(scalars)))}],[]")
        self.text.append(f"B.IOTI [{sources}], last ->{hand}<1KB>")

    def expect(self, name, kind, values):
        self.transfer("TSTORE", f"results + {len(self.expected) * TILE}", "u#1")
        self.expected.append((name, kind, np.ravel(values)))

    def tepl(self, name, kind, sources, values, **descriptors):
        if kind.name == "FP64" and name in ("TADD", "TSUB", "TMAX", "TMIN"):
            return  # these encodings are vector block starts
        self.block(name, kind, (COLUMNS, ROWS), sources, **descriptors)
        self.expect(name, kind, values)

    def check(self, run, mode):
        size = len(self.expected) * TILE
        lines = ['.include "linx.inc"', ".globl _start", "_start:", *self.text]
        lines += ["C.BSTART.STD", "li 1, ->a0", "la results, ->a1", f"li {size}, ->a2", "li 64, ->a7"]
        lines += ["ACRC 1", "C.BSTOP", "C.BSTART.STD", "li 0, ->a0", "li 94, ->a7", "ACRC 1", "C.BSTOP"]
        lines += [".data", ".balign 64", "sources:"]
        lines += [".quad " + ", ".join(map(hex, np.frombuffer(tile, "<u8"))) for tile in self.data]
        result = run("\n".join([*lines, f"results: .zero {size}"]), mode=mode)
        assert (result.code, len(result.raw)) == (0, size), result.err
        for (name, kind, values), tile in zip(self.expected, np.frombuffer(result.raw, f"V{TILE}")):
            got = kind.decode(unpack(kind, tile.tobytes()))
            wanted = np.concatenate([values, np.zeros(len(got) - len(values), values.dtype)])
            if kind.name == "FP64" and name in ("TEXP", "TLOG"):  # numpy's are not correctly rounded
                np.testing.assert_allclose(got, wanted, rtol=3e-16, err_msg=name)
            else:
                np.testing.assert_array_equal(got, wanted, err_msg=f"{name} {kind.name}")


def divide(kind, a, b):
    if kind.is_float:
        quotient = a / b
        overflows = np.isfinite(a) & (abs(kind.round(quotient)) > kind.largest)
        return np.where((b == 0) | overflows, 0, quotient)
    quotient = abs(a) // np.where(b == 0, 1, abs(b)) * np.where((a < 0) == (b < 0), 1, -1).astype(object)
    return np.where((b == 0) | (quotient > kind.greatest), 0, quotient)


def binary_functions(kind):
    functions = {"ADD": operator.add, "SUB": operator.sub, "MUL": operator.mul}
    functions["DIV"] = lambda a, b: divide(kind, a, b)
    if kind.is_float:
        return {**functions, "MAX": np.fmax, "MIN": np.fmin}
    functions.update(MAX=np.maximum, MIN=np.minimum, AND=operator.and_, OR=operator.or_, XOR=operator.xor)
    return {**functions, "SHL": lambda a, b: a << b % kind.bits, "SHR": lambda a, b: a >> b % kind.bits}


def add_arithmetic(program, kind):
    functions = binary_functions(kind)
    for name, function in functions.items():
        a, b = program.load(kind), program.load(kind)
        program.tepl(f"T{name}", kind, "t#2, t#1", kind.fit(function(a, b)))
        scalar = np.full_like(a, b[0, 0])
        bits = int(program.last_codes[0])
        program.tepl(f"T{name}S", kind, "t#2", kind.fit(function(a, scalar)), scalars=[bits])
    program.tepl("TEXPANDS", kind, "", scalar, scalars=[bits])
    program.tepl("TRELU", kind, "t#2", np.where(a > 0, a, 0))
    program.tepl("TPRELU", kind, "t#2, t#1", np.where(a > 0, a, kind.fit(a * b)))
    unary = {"EXP": np.exp, "LOG": np.log, "SQRT": np.sqrt, "RSQRT": lambda x: 1 / np.sqrt(x)}
    for name, function in {**unary, "RECIP": np.reciprocal}.items() if kind.is_float else ():
        program.tepl(f"T{name}", kind, "t#2", kind.fit(function(a)))
    for name, function in (("MAX", functions["MAX"]), ("MIN", functions["MIN"]), ("SUM", operator.add)):
        for direction, lines in (("ROW", a.T), ("COL", a)):
            total = lines[0]
            for line in lines[1:]:
                total = kind.fit(function(total, line))
            program.tepl(f"T{direction}{name}", kind, "t#2", total)


def add_moves(program, kind):
    a = program.load(kind)
    order = program.random.permutation(a.size)
    program.load_codes(TYPES["UINT32"], order)
    program.tepl("TGATHER", kind, "t#2, t#1", a.ravel()[order])
    program.tepl("TSCATTER", kind, "t#2, t#1", a.ravel()[np.argsort(order)])
    program.tepl("TRESHAPE", kind, "t#2", a)
    program.tepl("TTRANSPOSE", kind, "t#2", a.T)
    program.tepl("TROWEXPAND", kind, "t#2", np.repeat(a.ravel()[:ROWS], COLUMNS))
    program.tepl("TCOLEXPAND", kind, "t#2", np.tile(a[0], ROWS))
    for target in TYPES.values():
        program.tepl("TCVT", target, "t#2", target.convert(a), argument=kind.code, scalars=[0])


def add_products(program, kind):
    m, n, k = 9, 11, 10
    wide = kind if kind.bits == 64 else TYPES["FP32" if kind.is_float else kind.name.split("T")[0] + "T32"]
    sums = wide.decode(np.zeros((m, n), np.uint64))
    for name in ("TMATMUL", "TMATMUL.ACC"):
        a, b = program.load(kind, (m, k), edges=0.01), program.load(kind, (k, n), edges=0.01)
        for step in range(k):
            sums = wide.fit(sums + wide.fit(np.outer(a[:, step], b[step])))
        program.block(name, kind, (m, n, k), "t#2, t#1", hand="acc")
        program.block("ACCCVT", wide, (), "")
        program.expect(name, wide, sums)
    program.block("ACCCVT", kind, (m, n), "", argument="NZ2DN.canon")
    program.expect("ACCCVT", kind, kind.convert(sums.T))
    program.block("ACCCVT", TYPES["INT8"], (m, n), "", argument=1, scalars=[0x3E000000, 5])
    whole = TYPES["INT64"].convert(sums.astype(np.float64) / 8)
    program.expect("quantised", TYPES["INT8"], TYPES["INT8"].convert(whole + 5))


@pytest.mark.parametrize("name", TYPES)
def test_every_operation(run, mode, name):
    kind = TYPES[name]
    program = Program(kind.code)
    for add in (add_arithmetic, add_moves, add_products):
        add(program, kind)
    program.check(run, mode)


def test_division_status_reaches_its_register(run, mode):
    # A tile of the least INT32, divided by -1: bit 1, overflow.
    source = """
    .include "linx.inc"
    .globl _start
    _start:
    C.BSTART.STD
        li 0x80000000, ->a1
        li -1, ->a2
    BSTART.TEXPANDS INT32
        B.IOR [a1],[]
        B.IOTI [], last ->t<512B>
    BSTART.TDIVS INT32
        B.IOR [a2],[a0]
        B.IOTI [t#1], last ->t<512B>
    C.BSTART.STD
        li 94, ->a7
        ACRC 1
    C.BSTOP
    """
    assert run(source, mode=mode).code == 2
