"""Every retire slot has exactly one cause, and the largest cause is the bottleneck."""

import kernels
import pytest
from firmware import FIRMWARE, defines

PROGRAMS = sorted([*FIRMWARE.glob("*.s"), FIRMWARE / "kernel" / "kernel.s"])
SMALL = defines({"SORT_COUNT": 60, "CRC_BYTES": 32, "LIST_NODES": 60, "MATRIX_SIZE": 6, "ITERATIONS": 1,
                 "GEMM_M": 64, "GEMM_N": 32, "GEMM_K": 64, "QUERIES": 16, "KEYS": 16})
HARTS = {"multicore": {"soc.cores": 2, "core.threads": 2}, "litmus": {"soc.cores": 4}}


def slots(counters):
    return {name[len("slots."):]: value for name, value in counters.items() if name.startswith("slots.")}


@pytest.mark.parametrize("preset", ["default", "wide"])
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_the_slots_sum_to_cycles_times_width(run, program, preset):
    result = run(program, *SMALL, "--preset", preset, mode="cycle", settings=HARTS.get(program.stem))
    assert result.code == 0, result.err
    width = result.stats["config"]["core.commit_width"]
    for core in result.stats["cores"]:
        counters = core["counters"]
        assert sum(slots(counters).values()) == width * counters["pipeline.cycles"] > 0
        assert slots(counters)["retiring"] == counters["uops.retired"]
    if len(result.stats["cores"]) == 1:
        assert result.stats["counters"]["pipeline.cycles"] == result.stats["counters"]["cycles"]


BOTTLENECKS = {
    "taken_jumps": (kernels.JUMPS, "front_end"),
    "instruction_misses": (kernels.STRAIGHT_CODE, "front_end"),
    "mispredictions": (kernels.FORWARD_BRANCHES, "bad_speculation"),
    "nukes": (kernels.NUKES, "bad_speculation"),
    "divides": (kernels.DIVIDES, "core"),
    "float_chain": (kernels.FLOAT_CHAIN, "core"),
    "alu_chain": (kernels.kernel(kernels.repeat(64, "addi s1, 1, ->s1"), 30), "core"),
    "read_ports": (kernels.ADDS, "core"),
    "load_misses": (kernels.MISSES, "memory"),
    "pointer_chase": (kernels.HITS, "memory"),
    "sleep": (kernels.SLEEP, "idle"),
    **{engine: (kernels.engine_kernel(engine), f"engine_{engine}") for engine in kernels.ENGINE_BLOCKS},
}


def diagnosis(run, source, settings=None):
    """The largest cause, if it has more than half of all slots."""
    result = run(source, mode="cycle", settings=settings)
    assert result.code == 0, result.err
    causes = slots(result.stats["counters"])
    largest = max(causes, key=causes.get)
    return largest if 2 * causes[largest] > sum(causes.values()) else causes


@pytest.mark.parametrize("source, cause", BOTTLENECKS.values(), ids=BOTTLENECKS)
def test_a_kernel_is_diagnosed_as_it_was_built(run, source, cause):
    slower = {f"{cause.replace('_', '.')}.issue_interval": 50} if cause.startswith("engine") else {}
    assert diagnosis(run, source, slower) == cause


def test_stores_that_outrun_memory_are_a_memory_bottleneck(run):
    assert diagnosis(run, kernels.STORES, {"memory.latency": 200}) == "memory"


def test_a_kernel_without_a_bottleneck_is_retiring(run):
    body = kernels.repeat(60, "addi s1, 1, ->t; C.BSTART.STD; cmp.eq zero, zero, ->a0; C.BSTART.STD")
    assert diagnosis(run, kernels.kernel(body, 60)) == "retiring"


def test_removing_the_bottleneck_removes_its_share(run):
    def lost(settings):
        return run(kernels.FORWARD_BRANCHES, mode="cycle", settings=settings).stats["counters"]

    static, dynamic = lost({}), lost({"branch.dynamic": "true", "branch.history_bits": 0})
    assert dynamic["slots.bad_speculation"] < static["slots.bad_speculation"] / 10
