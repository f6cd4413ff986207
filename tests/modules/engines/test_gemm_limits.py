"""A whole FP16 product comes near the limit that its machine sets, and never passes it."""

import pytest
from firmware import FIRMWARE, defines

AMPLE = {"core.rob_entries": 512, "core.bisq_entries": 96, "engine.tma.queue_depth": 96,
         "bus.outstanding": 640, "engine.tma.throughput": 1024}


def cycles_of(run, size, reuse, settings):
    symbols = {"GEMM_M": size, "GEMM_N": size, "GEMM_K": size, "GEMM_REUSE": reuse, "GEMM_CHECK": 0}
    result = run(FIRMWARE / "gemm_float.s", *defines(symbols), mode="cycle", settings=settings)
    assert result.code == 0, result.err
    return result.stats["counters"]["cycles"]


@pytest.mark.parametrize("size, reuse", [(512, 1), (256, 0)])
def test_cube_is_the_limit_when_memory_and_the_window_are_ample(run, size, reuse):
    assert 0.7 <= size**3 / 4096 / cycles_of(run, size, reuse, AMPLE) <= 1


@pytest.mark.parametrize("size, reuse", [(512, 1), (256, 1), (256, 0)])
def test_a_narrow_memory_is_the_limit(run, size, reuse):
    """With reuse, A is read once and B once for 64 rows. Without, each once for 32 rows or columns."""
    passes = 1 + size // 64 if reuse else 2 * size // 32
    moved = (passes + 1) * size * size * 2
    assert 0.85 <= moved / 16 / cycles_of(run, size, reuse, {"memory.bytes_per_cycle": 16}) <= 1
