"""TAU's time in whole programs."""

import pytest

# The operation: its sources, and its class's default rate in percent and stages.
OPERATIONS = {"TADD": (2, 100, 1), "TMUL": (2, 100, 4), "TDIV": (2, 25, 12), "TEXP": (1, 25, 16),
              "TTRANSPOSE": (1, 100, 2), "TGATHER": (2, 25, 4)}


def applied(operation, source, rows):
    sources = ", ".join([source] * OPERATIONS[operation][0])
    return {"body": 4 * f"tile_apply {operation}, FP32, 32, {rows}, t, {sources}\n",
            "before": f"tile_load FP32, 32, {rows}, t, a0\ntile_load FP32, 32, {rows}, u, a0",
            "turns": (8, 16)}


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("rows, throughput", [(32, 64), (12, 16)])
def test_independent_operations_run_at_the_rate_of_their_class(slope, operation, rows, throughput):
    turn = slope(**applied(operation, "u#1", rows), settings={"engine.tau.throughput": throughput})
    cycles = 4 * 32 * rows / (throughput * OPERATIONS[operation][1] / 100)
    assert turn.cycles == turn.counters["engine.tau.peak_cycles"] == cycles


@pytest.mark.parametrize("operation", ["TMUL", "TDIV"])
def test_a_chain_pays_the_stages_of_its_class(slope, operation):
    _, rate, stages = OPERATIONS[operation]
    more = slope(**applied(operation, "t#1", 32)).cycles - slope(**applied("TADD", "t#1", 32)).cycles
    assert more == 4 * (16 * 100 / rate - 16 + stages - 1)
