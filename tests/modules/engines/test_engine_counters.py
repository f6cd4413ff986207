"""An engine's busy time and its share of its peak, over windows that cut its blocks."""

import re

import pytest
from engine_bench import loop

LONG_BLOCKS = {
    "tma": "tile_load INT8, 64, 64, m, a0",
    "cube": "tile_multiply TMATMUL, FP16, 16, 16, 16, t#1, t#1",
    "tau": "tile_apply TRELU, INT8, 64, 64, m, t#1",
    "vec": "BSTART.VPAR 0; B.TEXT body; B.DIM zero, 4096, ->lb0",
}
BODY = "body: v.add lc0, lc0, ->vt\nC.BSTOP"


@pytest.mark.parametrize("engine", LONG_BLOCKS)
def test_a_window_holds_only_its_own_part_of_a_block(run, engine):
    """Blocks of 4,096 cycles fill a queue of three, and the run stops inside the first or the second."""
    program = loop(LONG_BLOCKS[engine], 20, code=BODY)
    key = f"engine.{engine}."
    settings = {key + "throughput": 1, key + "queue_depth": 3}
    counters = [run(program, "--max-cycles", limit, mode="cycle", settings=settings).stats["counters"]
                for limit in (2000, 3000, 6000)]

    def growth(name, since, until):
        return counters[until][key + name] - counters[since][key + name]

    assert growth("busy_cycles", 0, 1) == growth("peak_cycles", 0, 1) == 1000
    assert growth("queue_wait_cycles", 0, 1) == 2 * 1000
    assert growth("busy_cycles", 1, 2) == pytest.approx(3000, abs=30)


def test_a_window_that_opens_inside_a_block(run):
    """The warm-up ends when the slow TAU block retires, long after the product has begun."""
    before = "tile_apply TRELU, INT8, 32, 32, u, t#1\nC.BSTART.STD\n" + "addi s0, 1, ->s0\n" * 16
    program = f"""
        .include "check.inc"
        .include "tile.inc"
        function _start
        {before}
        tile_multiply TMATMUL, FP16, 32, 32, 32, t#1, t#1
        call exit, zero"""
    settings = {"engine.cube.throughput": 1, "engine.tau.latency": 20000}
    stats = run(program, "--warmup", 10, mode="cycle", settings=settings).stats
    assert stats["counters"]["cycles"] == pytest.approx(32**3 - 20000, abs=300)
    for rate in ("utilization", "peak_share"):
        assert 0.97 < stats["rates"][f"engine.cube.{rate}"] <= 1


def test_padding_is_busy_time_but_no_work(run):
    program = loop("tile_multiply TMATMUL, FP16, 4, 16, 16, t#1, t#1", 50)
    result = run(program, mode="cycle", settings={"engine.cube.throughput": 4})
    assert result.stats["rates"]["engine.cube.peak_share"] == pytest.approx(0.25, abs=0.005)
    assert re.search(r"engines busy  cube (99\.\d|100\.0)%\n  share of peak cube 2[45]\.\d%\n", result.err)


def test_a_cancelled_block_is_no_work(slope):
    """Each turn's branch waits for TAU, while a long product starts on its wrong path."""
    body = """tile_apply TRELU, INT8, 32, 32, u, t#1
              BSTART COND, 1f
                  setc.eq zero, zero
              tile_multiply TMATMUL, FP16, 32, 32, 32, t#1, t#1
          1:  tile_multiply TMATMUL, FP16, 16, 16, 16, t#1, t#1"""
    turn = slope(body, {"engine.cube.throughput": 16, "engine.tau.latency": 500}, turns=(4, 8))
    assert turn.counters["engine.cube.cancelled_cycles"] > 200
    assert turn.counters["engine.cube.peak_cycles"] == 4096 / 16
