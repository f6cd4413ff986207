"""Random loops of scalar and engine blocks, with the work that each holds, counted by arithmetic."""

from collections import Counter
from dataclasses import dataclass, field

BITS = {"FP64": 64, "FP32": 32, "FP16": 16, "BF16": 16, "FP8": 8, "FP4": 4,
        "INT64": 64, "INT32": 32, "INT16": 16, "INT8": 8, "INT4": 4}
TAU_CLASSES = {"TADD": "alu", "TMAX": "alu", "TMUL": "multiply", "TCVT": "convert", "TDIV": "divide",
               "TSQRT": "divide", "TEXP": "transcendental", "TROWSUM": "reduce", "TTRANSPOSE": "permute",
               "TGATHER": "gather"}
BINARY = {"TADD", "TMAX", "TMUL", "TDIV", "TGATHER"}
LINE = 64
BUFFER_BYTES = 4 << 20

# Each hart reads fresh lines at a0 and writes fresh lines at a1. u#1 and u#2 are 4 KiB of zeros.
PROGRAM = """
.include "check.inc"
.include "tile.inc"
function main
    C.BSTART.STD
        li 0, ->a0
function secondary_main
    FENTRY [ra ~ s3], sp!, 48
    C.BSTART.STD
        slli a0, 23, ->t
        li 0x1000000, ->t
        add t#1, t#2, ->a0
        hl.addi a0, {buffer_bytes}, ->a1
        li {turns}, ->s1
    tile_apply_scalar TEXPANDS, FP32, 32, 32, u, zero
    tile_apply_scalar TEXPANDS, FP32, 32, 32, u, zero
.Lturn:
{blocks}
    BSTART COND, .Lturn
        subi s1, 1, ->s1
        setc.ne s1, zero
    call hart_count
    call hart_barrier, a0
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s3], sp!, 48
{bodies}
"""


def round_up(value, unit):
    return -(-value // unit) * unit


@dataclass
class Workload:
    """Each method adds blocks to the loop, and what one turn of them asks of one core to `work`."""

    rng: object
    machine: dict  # every parameter
    blocks: list = field(default_factory=list)
    bodies: list = field(default_factory=list)
    work: Counter = field(default_factory=Counter)

    def source(self, turns):
        return PROGRAM.format(turns=turns, buffer_bytes=BUFFER_BYTES, blocks="\n".join(self.blocks),
                              bodies="\n".join(self.bodies))

    def most_turns(self):
        return BUFFER_BYTES // max(1, self.work["span"])

    def step(self, register, size):
        self.blocks.append(f"C.BSTART.STD\n hl.addi {register}, {size}, ->{register}")
        self.work["span"] += size

    def additions(self):
        count = self.rng.randrange(60, 120)
        self.blocks += ["C.BSTART.STD", *(f"addi zero, {n}, ->a{2 + n % 4}" for n in range(count))]
        self.work.update(instructions=count)

    def scalar_loads(self):
        count = self.rng.randrange(40, 80)
        self.blocks += ["C.BSTART.STD", *["ldi [sp, 0], ->t"] * count]
        self.work.update(instructions=count, scalar_accesses=count)

    def tile_load(self):
        size = self.rng.choice([1024, 2048, 4096])
        self.blocks.append(f"tile_load INT32, 16, {size // 64}, t, a0")
        self.step("a0", size)
        self.count_transfer("read", size)
        self.work.update(tile_bytes_written=size)

    def tile_store(self):
        size = self.rng.choice([1024, 2048, 4096])
        self.blocks.append(f"tile_store INT32, 16, {size // 64}, u#1, a1")
        self.step("a1", size)
        self.count_transfer("write", size)
        self.work.update(tile_bytes_read=size)

    def count_transfer(self, direction, size):
        bursts = max(1, size // self.machine["engine.tma.burst_bytes"])
        self.work.update({"tma_bytes": size, f"tma_{direction}s": bursts, f"{direction}s": bursts,
                          f"{direction}_bytes": size})

    def product(self, data_type=None):
        data_type = data_type or self.rng.choice(list(BITS))
        largest = 22 if BITS[data_type] == 64 else 32
        m, n, k = (self.rng.randrange(8, largest + 1, 2) for _ in range(3))
        count = self.rng.randrange(1, 4)
        for function in ["TMATMUL", "TMATMUL.ACC", "TMATMUL.ACC"][:count]:
            self.blocks.append(f"tile_multiply {function}, {data_type}, {m}, {n}, {k}, u#1, u#2")
        padded = [round_up(size, self.machine[f"engine.cube.fractal_{name}"])
                  for name, size in zip("mnk", (m, n, k))]
        self.work[f"cube_{data_type.lower()}"] += count * padded[0] * padded[1] * padded[2]
        self.work.update(tile_bytes_read=count * (m + n) * k * BITS[data_type] // 8)
        return m, n

    def conversion(self):
        m, n = self.product("FP16")
        self.blocks.append(f"tile_from_accumulator FP32, {n}, {m}, m")
        self.work.update(cube_sums=m * n, tile_bytes_written=4 * m * n)

    def tile_operation(self, operation=None):
        operation = operation or self.rng.choice(list(TAU_CLASSES))
        sources = ["u#1", "u#2"][:1 + (operation in BINARY)]
        if operation == "TCVT":
            self.blocks.append("BSTART.TEPL TCVT, INT32\n tile_shape 32, 32\n B.ARG 1\n B.IOR [zero], []\n"
                               "B.IOTI [u#1], last ->n<4KB>")
        else:
            self.blocks.append(f"tile_apply {operation}, FP32, 32, 32, n, {', '.join(sources)}")
        self.work[f"tau_{TAU_CLASSES[operation]}"] += 1024
        self.work.update(tile_bytes_read=4096 * len(sources),
                         tile_bytes_written=128 if "ROW" in operation else 4096)

    def vector_block(self, kind, lanes, lines, operands):
        label = f"body{len(self.bodies)}"
        self.blocks.append(f"BSTART.{kind} 0\n B.TEXT {label}\n B.DIM zero, {lanes}, ->lb0\n {operands}")
        self.bodies.append("\n".join([f"{label}:", *lines, "C.BSTOP"]))
        self.work.update(lane_operations=lanes * len(lines))

    def tile_kernel(self):
        lanes = self.rng.randrange(256, 1025, 64)
        loads, sums, stores = (self.rng.randrange(1, 6) for _ in range(3))
        lines = ["v.lwi.local [ta, lc0<<2, 0], ->vt"] * loads + ["v.fadd vt#1.fs, vt#1.fs, ->vt.w"] * sums
        lines += ["v.swi.local vt#1, [to, lc0<<2, 0]"] * stores
        self.vector_block("VPAR", lanes, lines, "B.IOTI [u#1], last ->n<4KB>")
        self.work.update(vec_load_bytes=4 * lanes * loads, vec_store_bytes=4 * lanes * stores,
                         tile_bytes_read=4 * lanes, tile_bytes_written=4 * lanes)

    def memory_kernel(self):
        lanes = self.rng.randrange(512, 2049, 64)
        lines = ["v.lwi.brg [ri0, lc0<<2, 0], ->vt", "v.swi.brg vt#1, [ri1, lc0<<2, 0]"]
        self.vector_block("MPAR", lanes, lines, "B.IOR [a0, a1], []")
        size = 4 * lanes
        self.step("a0", size)
        self.step("a1", size)
        self.work.update(vec_load_bytes=size, vec_store_bytes=size, read_bytes=size, write_bytes=size,
                         reads=size // LINE, writes=size // LINE)


KINDS = [Workload.additions, Workload.scalar_loads, Workload.tile_load, Workload.tile_store, Workload.product,
         Workload.conversion, Workload.tile_operation, Workload.tile_kernel, Workload.memory_kernel]
