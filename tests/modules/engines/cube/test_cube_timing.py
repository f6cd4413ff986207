"""CUBE's time in whole programs, and the accumulator that stays inside it."""

import numpy as np
import pytest
from engine_programs import Program, format_trap

WEAK = {"engine.cube.throughput": 64}


def products(function, name="FP16", m=32, n=32, k=64):
    """The keywords of a loop of four products on tiles that are already loaded."""
    product = f"tile_multiply {{}}, {name}, {m}, {n}, {k}, t#1, u#1\n"
    before = f"tile_load {name}, {k}, {m}, t, a0\ntile_load {name}, {n}, {k}, u, a1\n"
    before += product.format("TMATMUL")
    return {"body": 4 * product.format(function), "before": before}


@pytest.mark.parametrize("m, n, k, throughput", [(32, 32, 64, 4096), (32, 32, 32, 2048), (16, 32, 64, 512)])
def test_a_chain_of_products_runs_without_a_gap(slope, m, n, k, throughput):
    turn = slope(**products("TMATMUL.ACC", "FP16", m, n, k), settings={"engine.cube.throughput": throughput})
    assert turn.cycles == turn.counters["engine.cube.peak_cycles"] == 4 * m * n * k / throughput
    assert turn.counters["tmu.bytes"] == 4 * 2 * (m * k + k * n), "only A and B cross the tile file"


@pytest.mark.parametrize("setting", [{"latency": 200}, {"multiply_latency": 200}, {"instances": 3}])
def test_latency_and_further_instances_do_not_slow_a_chain(slope, setting):
    settings = {f"engine.cube.{name}": value for name, value in {"throughput": 1024, **setting}.items()}
    assert slope(**products("TMATMUL.ACC"), settings=settings).cycles == 4 * 64


def test_independent_chains_share_the_instances(slope):
    step = "tile_multiply {}, FP16, 32, 32, 64, t#1, u#1\n"
    chain = step.format("TMATMUL") + step.format("TMATMUL.ACC")
    turn = slope(2 * chain, {"engine.cube.throughput": 256, "engine.cube.instances": 2})
    assert turn.cycles == 2 * 256


@pytest.mark.parametrize("stages, sums_a_cycle", [(8, 256), (40, 256), (1, 16)])
def test_a_conversion_waits_for_the_array_to_drain(slope, stages, sums_a_cycle):
    keywords = products("TMATMUL.ACC")
    keywords["body"] += "tile_from_accumulator FP16, 32, 32, m"
    settings = {"engine.cube.throughput": 1024, "engine.cube.multiply_latency": stages,
                "engine.cube.convert_throughput": sums_a_cycle}
    assert slope(**keywords, settings=settings).cycles == 4 * 64 + stages - 1 + 1024 / sums_a_cycle


@pytest.mark.parametrize("name, times", [("FP64", 1 / 4), ("FP32", 1 / 2), ("FP16", 1), ("BF16", 1),
                                         ("FP8", 2), ("INT8", 1), ("FP4", 8)])
@pytest.mark.parametrize("k", [16, 32])
def test_a_type_runs_at_its_own_rate(slope, name, times, k):
    turn = slope(**products("TMATMUL", name, 16, 16, k), settings=WEAK, turns=(5, 10))
    assert turn.cycles == 4 * 16 * 16 * k / 64 / times


@pytest.mark.parametrize("m, n, k, fractals",
                         [(1, 32, 64, 8), (16, 32, 64, 8), (17, 32, 64, 16), (3, 5, 33, 3)])
def test_a_product_takes_whole_fractals(slope, m, n, k, fractals):
    turn = slope(**products("TMATMUL", "FP16", m, n, k), settings=WEAK, turns=(8, 24))
    assert turn.cycles == 4 * fractals * 4096 / 64
    assert turn.counters["engine.cube.work"] == 4 * m * n * k
    assert turn.counters["engine.cube.peak_cycles"] == pytest.approx(4 * m * n * k / 64, abs=0.1)


MACHINES = [
    {},
    {"engine.cube.throughput": 16, "engine.cube.instances": 3},
    {"engine.cube.latency": 0, "engine.cube.multiply_latency": 1, "tile.bus_latency": 9},
    {"engine.cube.jitter": 90, "engine.cube.queue_depth": 2, "engine.cube.instances": 2},
    {"engine.cube.throughput": 128, "engine.cube.jitter": 40, "branch.redirect_at_resolve": "true"},
]


@pytest.mark.parametrize("settings", MACHINES)
def test_the_accumulator_is_precise_across_wrong_paths_and_faults(run, settings):
    rng, program = np.random.default_rng(5), Program()
    a, b = rng.integers(-9, 10, (2, 16, 16), np.int32)
    program.load_tile(program.constant(a), "t", "1KB")
    program.load_tile(program.constant(b), "u", "1KB")
    operands = {"t#1, u#1": a @ b, "u#1, t#1": b @ a, "t#1, t#1": a @ a}
    total, expected, faults = a @ b, [], 0

    def product(function, sources, m=16):
        return [f"BSTART.{function} INT32", f"C.B.DIMI {m}, ->lb0", "C.B.DIMI 16, ->lb1",
                "C.B.DIMI 16, ->lb2", f"B.IOTI [{sources}], last ->acc<1KB>"]

    program.add(*product("TMATMUL", "t#1, u#1"))
    for step in rng.choice(["add", "add", "add", "skip", "skip", "restart", "fault", "read"], 120):
        sources = rng.choice(list(operands))
        if step == "add":
            program.add(*product("TMATMUL.ACC", sources))
            total = total + operands[sources]
        elif step == "restart":
            program.add(*product("TMATMUL", sources))
            total = operands[sources]
        elif step == "skip":
            # A forward branch is predicted not taken, so both products start on a wrong path.
            label = program.label()
            program.add(f"BSTART COND, {label}", "setc.eq zero, zero",
                        *product(rng.choice(["TMATMUL", "TMATMUL.ACC"]), sources),
                        *product("TMATMUL.ACC", sources), f"{label}:", "C.BSTART.STD")
        elif step == "fault":
            program.expect_trap(*product("TMATMUL.ACC", sources, m=8))
            faults += 1
        else:
            program.block(rng.choice(["ACCCVT INT32", "TMOV INT32"]), "B.IOTI [], last ->m<1KB>")
            expected.append((program.store_tile(1024, "m#1"), total))
    outcome = program.run(run, "check", settings)
    assert outcome.traps == [format_trap("dim", "conflict")] * faults
    assert outcome.stats["counters"]["bisq.cancels"] > 10
    for area, values in expected:
        assert area.of(outcome, np.int32).tolist() == values.ravel().tolist()
