"""Every timing parameter changes some program's cycles, and no parameter changes its result."""

import kernels
import pytest
from firmware import FIRMWARE


def firmware(name, **symbols):
    return "".join(f".set {key}, {value}\n" for key, value in symbols.items()) + (FIRMWARE / name).read_text()


SORT = firmware("sort.s", SORT_COUNT=40)
MATRIX = firmware("matrix.s", MATRIX_SIZE=5)
LIST = firmware("list.s", LIST_NODES=40)
TILES = {engine: kernels.engine_kernel(engine) for engine in kernels.ENGINE_BLOCKS}
DYNAMIC, L2 = {"branch.dynamic": "true"}, {"l2.enabled": "true", "dcache.size": 512}
OWNING = {"dcache.ownership": "true", "soc.cores": 2}
NARROW_TILES = {"tile.bytes_per_cycle": 8}
FULL_HANDS = kernels.kernel(
    "tile_apply TADD, FP32, 32, 32, t, u#1, u#2", 16,
    before="\n".join(kernels.repeat(8, f"tile_load FP32, 32, 32, {hand}, s4") for hand in "tumn"))

# The parameter: another value, a program, and what else is set in both runs.
CASES = {
    "core.threads": (2, SORT, {"memory.bytes_per_cycle": 1}),
    "core.fetch_width": (1, SORT),
    "core.dispatch_width": (1, SORT),
    "core.issue_width": (1, SORT),
    "core.commit_width": (1, SORT),
    "core.ib_entries": (2, SORT),
    "core.rob_entries": (8, SORT),
    "core.brob_entries": (2, SORT),
    "core.bisq_entries": (1, TILES["tau"]),
    "core.p_tags": (28, SORT),
    "core.t_tags": (8, SORT),
    "core.u_tags": (8, kernels.ADDS),
    "core.mapq_entries": (4, SORT),
    "core.iq_entries": (4, SORT),
    "core.iq_write_ports": (1, SORT),
    "core.iq_picks": (2, SORT),
    "core.read_ports": (4, kernels.ADDS),
    "core.alu_latency": (2, SORT),
    "core.multiply_latency": (9, MATRIX),
    "core.divide_latency": (30, kernels.DIVIDES),
    "core.float_latency": (9, MATRIX),
    "core.float_divide_latency": (60, MATRIX),
    "branch.dynamic": ("true", SORT),
    "branch.redirect_at_resolve": ("true", SORT),
    "branch.counters": (1, SORT, DYNAMIC),
    "branch.history_bits": (0, SORT, DYNAMIC),
    "branch.btb_entries": (1, firmware("interpreter.s"), DYNAMIC),
    "branch.return_stack_entries": (1, SORT, DYNAMIC),
    "icache.size": (256, SORT),
    "icache.ways": (1, kernels.PAGES),
    "icache.line_bytes": (16, SORT),
    "icache.bundle_bytes": (8, SORT),
    "dcache.size": (512, LIST),
    "dcache.ways": (1, kernels.PAGES, {"dcache.size": 4096}),
    "dcache.misses": (1, kernels.PARALLEL_MISSES),
    "lsu.width": (2, SORT),
    "lsu.liq_entries": (4, kernels.PARALLEL_MISSES),
    "lsu.stq_entries": (4, kernels.STORES),
    "lsu.store_lines": (2, kernels.STORES),
    "lsu.store_merge_cycles": (0, kernels.SPARSE_STORES, {"memory.latency": 400}),
    "lsu.miss_at_e5": ("true", kernels.MISSES),
    "mmu.itlb_entries": (2, kernels.PAGES),
    "mmu.dtlb_entries": (2, kernels.PAGES),
    "bus.outstanding": (1, kernels.PARALLEL_MISSES),
    "tile.bytes_per_cycle": (16, TILES["tau"]),
    "tile.bus_latency": (50, TILES["tau"]),
    "tile.capacity": (139264, FULL_HANDS, {"engine.tau.latency": 500}),
    "tile.banks": (1, TILES["tau"], NARROW_TILES),
    "tile.read_ports": (2, TILES["tau"], NARROW_TILES),
    "tile.write_ports": (2, TILES["tau"], NARROW_TILES | {"tile.read_ports": 4}),
    "soc.cores": (2, SORT, {"memory.bytes_per_cycle": 1}),
    "soc.clock_mhz": (2000, kernels.SLEEP),
    "memory.latency": (100, kernels.MISSES),
    "memory.bytes_per_cycle": (4, kernels.PARALLEL_MISSES),
    "memory.jitter": (20, kernels.MISSES),
    "memory.seed": (2, kernels.MISSES, {"memory.jitter": 200}),
    "l2.enabled": ("true", kernels.MISSES),
    "l2.size": (512, LIST, L2),
    "l2.ways": (1, kernels.PAGES, L2 | {"l2.size": 4096, "dcache.size": 64, "dcache.ways": 1}),
    "l2.latency": (30, LIST, L2),
    "l2.ports": (1, TILES["tma"], L2 | {"engine.tma.throughput": 1024, "tile.bytes_per_cycle": 4096}),
    "l2.misses": (1, kernels.PARALLEL_MISSES, L2),
    "memory.burst_bytes": (64, kernels.STORES, {"memory.bytes_per_cycle": 4}),
    "memory.extra_write_latency": (100, kernels.STORES),
    "interconnect.bytes_per_cycle": (4, kernels.PARALLEL_MISSES),
    "dcache.ownership": ("true", kernels.ATOMICS),
    "dcache.transfer_latency": (90, firmware("multicore.s", ITERATIONS=10), OWNING),
    "lsu.selective_drain": ("true", kernels.TIMED_STORES),
}
for engine, source in TILES.items():
    key = f"engine.{engine}."
    CASES |= {
        key + "latency": (100, source),
        key + "throughput": (4, source),
        key + "issue_interval": (100, source),
        key + "queue_depth": (1, source, {key + "latency": 100}),
        key + "instances": (2, source, {key + "throughput": 4}),
        key + "jitter": (100, source),
        key + "seed": (2, source, {key + "jitter": 1000}),
    }


def blocks(*lines):
    """A kernel whose time is that of these engine blocks, one after another."""
    return kernels.kernel("\n".join([*lines, "C.BSTART.SYS", "full_fence"]), 2)


STORE = "tile_store INT8, 32, 32, t#1, s3"
CASES |= {
    "engine.tma.burst_bytes": (16, TILES["tma"]),
    "engine.tma.reads_in_flight": (1, TILES["tma"]),
    "engine.tma.writes_in_flight": (1, blocks("tile_load INT8, 32, 32, t, s2", STORE)),
    "engine.tma.iotlb_entries": (0, kernels.IO_PAGES),
}


def product(data_type):
    return f"tile_multiply TMATMUL, {data_type}, 8, 8, 8, t#1, t#1"


for size in "mnk":
    CASES[f"engine.cube.fractal_{size}"] = (32, blocks(product("FP16")), {"engine.cube.throughput": 16})
for name in "FP64 FP32 BF16 FP8 FP4 INT64 INT32 INT16 INT8 INT4".split():
    CASES[f"engine.cube.{name.lower()}_rate"] = (1, blocks(product(name)))
CONVERTED = blocks(product("FP16"), "tile_from_accumulator FP16, 8, 8, t")
for name, value in [("multiply_latency", 100), ("convert_throughput", 1), ("convert_latency", 100)]:
    CASES[f"engine.cube.{name}"] = (value, CONVERTED)
TAU_CLASSES = {"alu": "TRELU", "multiply": "TMULS", "convert": "TCVT", "divide": "TSQRT",
               "transcendental": "TEXP", "reduce": "TROWSUM", "permute": "TTRANSPOSE", "gather": "TGATHER"}
for name, operation in TAU_CLASSES.items():
    sources = "t#1, t#1" if name == "gather" else "t#1"
    source = blocks(f"BSTART.TEPL {operation}, FP32; tile_shape 8, 8; B.ARG 1; B.IOR [zero], []",
                    f"B.IOTI [{sources}], last ->u<512B>")
    CASES |= {f"engine.tau.{name}_rate": (1, source), f"engine.tau.{name}_latency": (100, source)}
BODY = """
body:
    v.lwi.local [ta, lc0<<2, 0], ->vt
    v.icvtf.sw2fs vt#1, ->vt
    v.fadd vt#1.fs, vt#1.fs, ->vt.w
    v.fsqrt vt#1.fs, ->vt.w
    v.fabs vt#1.fs, ->vt.w
    v.swi.local vt#1, [to, lc0<<2, 0]
    C.BSTOP"""
VECTOR = blocks("tile_load INT8, 32, 32, u, s2",
                "BSTART.VPAR 0; B.TEXT body; B.IOTI [u#1], last ->t<1KB>; B.DIM zero, 256, ->lb0") + BODY
for name in ("alu", "convert", "fma", "divide"):
    CASES[f"engine.vec.{name}_latency"] = (100, VECTOR)
for name, value in [("groups_in_flight", 1), ("port_bytes", 8), ("load_ports", 1), ("store_ports", 2)]:
    CASES[f"engine.vec.{name}"] = (value, VECTOR, {"engine.vec.port_bytes": 4})

# The parameter: another value, and why it is not about timing.
UNTIMED = {
    "core.watchdog_cycles": (0, "it only ends a run that is stuck"),
    "core.check_invariants": ("true", "it only watches"),
    "core.strict_calls": ("true", "it decides which calls are legal"),
    "core.user_reaches_banks": ("true", "it decides which accesses are legal"),
    "icache.ecc_error_lookup": (10**9, "it injects a fault"),
    "bus.nonblocking": ("true", "it chooses how a transaction is carried, and the target sets the time"),
    "bus.dmi": ("false", "it chooses how the data of a cache hit is found"),
    "tile.strict": ("true", "it decides which headers are legal"),
    "soc.quantum": (7, "only fast mode runs ahead"),
    "soc.stack_size": (4096, "it places the stacks of further harts"),
    "memory.size": (2**26, "it is the extent of the address map"),
}


@pytest.fixture
def outcome(run):
    def cycles_and_output(source, settings, mode="check"):
        result = run(source, mode=mode, settings=settings)
        assert result.code == 0 and result.out, result.err
        return result.stats["cycles"], result.out

    return cycles_and_output


def test_every_parameter_has_a_case_or_a_reason(linxsim):
    """The policies, whose values are names, have tests of their own."""
    names = [line.split()[0] for line in linxsim("params").out.splitlines() if "(one of " not in line]
    assert sorted(names) == sorted([*CASES, *UNTIMED])


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_a_timing_parameter_changes_the_cycles_and_not_the_result(outcome, name):
    value, source, base = (*CASES[name], {})[:3]
    (before, expected), (after, output) = outcome(source, base), outcome(source, base | {name: value})
    assert before != after and output == expected


@pytest.mark.parametrize("name", UNTIMED)
def test_another_parameter_changes_neither(outcome, name):
    assert outcome(LIST, {name: UNTIMED[name][0]}) == outcome(LIST, {})
