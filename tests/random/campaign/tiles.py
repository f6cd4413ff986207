"""Blocks for TMA, CUBE and TAU. Shapes fit the smallest tile, so any tile can be a source."""

from . import payload
from .program import Item
from .rng import Rng

INTEGERS = "INT64 INT32 INT16 INT8 INT4 UINT64 UINT32 UINT16 UINT8 UINT4".split()
FLOATS = "FP64 FP32 FP16 FP8 BF16 FPL8 FP4 FPL4".split()
FIXED_LAYOUTS = ["ND2ZN.normal, FP16, Null", "DN2ZN.normal, FP16, Null", "DN2NZ.normal, FP32, Null"]
# The operations' names, their source tiles and the types that they take.
TAU_OPERATIONS = [
    ("TADD TSUB TMUL TDIV TMAX TMIN TPRELU TGATHER TSCATTER", 2, INTEGERS + FLOATS),
    ("TAND TOR TXOR TSHL TSHR", 2, INTEGERS),
    ("TRELU TCVT TROWMAX TROWMIN TROWSUM TCOLMAX TCOLMIN TCOLSUM TRESHAPE TTRANSPOSE", 1, INTEGERS + FLOATS),
    ("TCOLEXPAND TROWEXPAND TADDS TSUBS TMULS TDIVS TMAXS TMINS", 1, INTEGERS + FLOATS),
    ("TEXP TLOG TSQRT TRSQRT TRECIP", 1, FLOATS),
    ("TANDS TORS TXORS TSHLS TSHRS", 1, INTEGERS),
    ("TEXPANDS", 0, INTEGERS + FLOATS),
]
ANNOTATIONS = ["b.hint BR.likely, TEMP.warm, 64", "b.hint TRACE.begin", "b.iod 1, 2, 3, ->4", "b.attr aq"]


class Header:
    """An engine block, and the scalar block before it that computes its operands."""

    def __init__(self, rng: Rng, start: str) -> None:
        self.rng, self.start = rng, start
        self.setup: list[str] = []
        self.descriptors = [rng.choice(ANNOTATIONS)] if rng.chance(0.15) else []
        self.spare = rng.sample(["x0", "x1", "x2", "x3", "a6", "a7", "s0"], 7)

    def register(self, value: int) -> str:
        """A register that receives the value, sometimes late."""
        name = self.spare.pop()
        late = "divu {s}, {s}, ->u; and u#1, zero, ->u; hl.addi u#1"
        start = late if self.rng.chance(0.3) else "hl.addi zero"
        self.setup += self.rng.fill(f"{start}, {value}, ->{name}")
        return name

    def pointer(self) -> str:
        self.setup += self.rng.fill(f"andi {{s}}, {self.rng.spread}, ->t; {{add|sub}} s8, t#1, ->t")
        return self.rng.choice(["t#1", "s3", "s4"])

    def shape(self, *sizes: int) -> None:
        for level, size in enumerate(sizes):
            style = self.rng.random()
            if style < 0.1:
                self.descriptors.append(f"c.b.dim {self.register(size)}, ->lb{level}")
            elif style < 0.2:
                self.descriptors.append(f"b.dim {self.register(size - 1)}, 1, ->lb{level}")
            else:
                self.descriptors.append(f"{'b.dim zero,' if style < 0.4 else 'c.b.dimi'} {size}, ->lb{level}")

    def finish(self, sources: int, hand: str = "{hand}", size: int = 0) -> Item:
        size = size or self.rng.choice([512] * 12 + [1024, 1024, 2048, 4096])
        kind, amount = ("b.iot", self.register(size)) if self.rng.chance(0.15) else ("b.ioti", f"{size}B")
        tiles = ["{tile}"] * sources
        if sources and self.rng.chance(0.2):
            self.descriptors.append(f"{kind} [{tiles.pop()}]")
        self.descriptors.append(f"{kind} [{', '.join(tiles)}], last ->{hand}<{amount}>")
        scalar = ["c.bstart.std", *self.setup] if self.setup else []
        return Item(scalar + self.rng.fill(";".join([self.start, *self.descriptors, "{||c.bstop|bstop}"])))


def tma_block(rng: Rng) -> Item:
    function = rng.choice(["tload", "tload", "tload", "tstore", "tstore", "tmov"])
    fractal = rng.chance(0.25)
    kind = "FP16" if fractal else rng.choice(INTEGERS + FLOATS)
    header = Header(rng, f"{{bstart.{function}|bstart.tma {function},}} {kind}")
    columns = 2 * rng.randint(1, 4)
    header.shape(columns, rng.randint(1, 8), 16 if fractal else 8)
    layouts = [*FIXED_LAYOUTS, "ND2NZ.normal, Max"] if fractal else ["NORM.normal", "0", "NORM.normal, Min"]
    header.descriptors.append(f"b.arg {rng.choice(layouts)}")
    if function != "tmov":
        stride = header.register(rng.choice([0, 64, rng.randint(1, 200)]))
        header.descriptors.append(f"b.ior [{stride}, {header.pointer()}], []")
    return header.finish(function != "tload", size=512 if function == "tstore" else 0)


def cube_block(rng: Rng) -> Item:
    """Most blocks of a program agree on the accumulator's type and shape."""
    usual = rng.setting.data_seed if rng.chance(0.95) else rng.getrandbits(16)
    rows, columns, kind = usual % 8 + 1, usual // 8 % 8 + 1, (INTEGERS + FLOATS)[usual // 64 % 18]
    function = rng.choice(["tmatmul", "tmatmul.acc", "acccvt"])
    if function == "acccvt":
        kind = rng.choice(INTEGERS + FLOATS)
    header = Header(rng, f"{{bstart.{function}|bstart.cube {function},}} {kind}")
    if function == "acccvt":
        header.shape(rows, columns)
        header.descriptors += ["b.arg {0|1|NZ2DN.canon}", "b.ior [{free}, {free}], []"]
        return header.finish(0)
    header.shape(rows, columns, rng.randint(1, 8))
    header.descriptors.append("b.arg NORM.normal")
    return header.finish(2, "acc", 512)


def tau_block(rng: Rng) -> Item:
    names, sources, kinds = rng.choices(TAU_OPERATIONS, [len(row[0]) for row in TAU_OPERATIONS])[0]
    name = rng.choice(names.split())
    # With FP64, some operations have the bits of vector block starts.
    header = Header(rng, f"bstart.tepl {name}, {rng.choice([kind for kind in kinds if kind != 'FP64'])}")
    header.shape(2 * rng.randint(1, 4), rng.randint(1, 8))
    if name == "TCVT":
        header.descriptors += ["b.arg {1|2|17|27}", "b.ior [zero], []"]
    elif name.startswith("TDIV"):
        header.descriptors.append("b.ior [{free}], [{free}]")
    elif name.endswith("S"):
        header.descriptors.append("b.ior [{s5|a0|t#1|u#2}], []")
    return header.finish(sources)


def faulting_block(rng: Rng) -> Item:
    patterns = [
        "bstart.fixp {u5}, FP32; b.ioti [{tile}], last ->t<512B>",
        "{bstart.tma|bstart.cube} {9-31}, INT8; b.ioti [{tile}], last ->t<512B>",
        "bstart.tepl 0x3ff, FP32; b.ioti [{tile}], last ->t<512B>",
        "bstart.tmatmul INT8; b.ioti [{tile}], last ->acc<512B>",
        "bstart.tload INT8; c.b.dimi 8, ->lb0; addi a0, 1, ->a0",
        "c.bstart.std; bis s8, 55, 1, ->t; bstart.tload INT8; b.ior [t#1], []; b.ioti [], last ->u<512B>",
        "c.bstart.std; hl.addi s8, 8000, ->t; bstart.tstore INT8; b.ior [t#1], [];"
        "b.ioti [t#1], last ->t<512B>",
    ]
    return Item(rng.fill(rng.choice(patterns)), unseen=payload.TRAP_COST)
