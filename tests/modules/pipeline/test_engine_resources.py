"""The tile file, register results, and what an engine block waits for. Expected values are arithmetic."""

import pytest
from engine_bench import SLOW_MEMORY, loop

TILE = 4096
FAST_TAU = {"engine.tau.throughput": 4096, "engine.tau.latency": 0, "core.bisq_entries": 64,
            "core.rob_entries": 256, "engine.tau.queue_depth": 64}
TWO_TILES = "tile_load FP32, 32, 32, u, a0\ntile_load FP32, 32, 32, u, a0"
ADD = "tile_apply TADD, FP32, 32, 32, t, u#1, u#2"
HOLDERS = ["operands", "queue", "array", "tile_file", "interconnect", "memory"]


@pytest.mark.parametrize("width", [32, 128])
@pytest.mark.parametrize("read_ports, write_ports, banks, tile_times", [
    (1, 1, 8, 2), (2, 1, 8, 1), (4, 1, 8, 1), (4, 2, 8, 0.5), (4, 2, 1, 3), (4, 2, 2, 1.5)])
def test_ports_and_banks_limit_two_reads_one_write(slope, width, read_ports, write_ports, banks, tile_times):
    settings = FAST_TAU | {"tile.bytes_per_cycle": width, "tile.read_ports": read_ports,
                           "tile.write_ports": write_ports, "tile.banks": banks}
    turn = slope(ADD, settings, before=TWO_TILES, turns=(128, 384))
    assert turn.cycles == pytest.approx(tile_times * TILE / width, rel=0.05)


@pytest.mark.parametrize("spare_tiles", [3, 6, 12])
def test_blocks_in_flight_are_as_many_as_the_tile_file_has_room_for(slope, spare_tiles):
    """All four hands are full, so each block in flight holds a spare tile for the engine's latency."""
    fill = "".join(f".rept 8\ntile_load FP32, 32, 32, {hand}, a0\n.endr\n" for hand in "tumn")
    latency = 3000
    settings = FAST_TAU | {"tile.capacity": (32 + spare_tiles) * TILE, "engine.tau.latency": latency}
    turn = slope(ADD, settings, before=fill, turns=(96, 192))
    assert turn.cycles == pytest.approx(latency / spare_tiles, rel=0.03)
    assert turn.counters["tmu.full_cycles"] == pytest.approx(turn.cycles, rel=0.03)


def test_a_tile_file_too_small_for_its_threads_is_refused(run):
    result = run(loop("", 1), settings={"tile.capacity": 200000, "core.threads": 2})
    assert result.code == 125 and "tile.capacity" in result.err and "139264" in result.err


def reduction(*registers):
    """A vector block that sums its 64 lanes' numbers, 2016, into each register."""
    names = "\n".join(f"B.IOR [], [{name}]" for name in registers)
    sums = "\n".join(f"v.rdadd lc0.uh, ->{name}" for name in registers)
    return f"BSTART.MPAR 0\nB.TEXT .Lsum\n{names}\nB.DIM zero, 64, ->lb0", f".Lsum:\n{sums}\nC.BSTOP"


@pytest.mark.parametrize("registers", [["a3"], ["a3", "a4"], ["a3", "a4", "a5", "a6"]])
def test_register_results_wake_their_dependents_with_no_flush(slope, registers):
    block, body = reduction(*registers)
    clear = "C.BSTART.STD\n" + "\n".join(f"li 0, ->{name}" for name in registers)
    checks = "\n".join(f"C.BSTART.STD\nli 2016, ->a7\nbranch ne, {name}, a7, .Lwrong" for name in registers)
    wrong = ".Lwrong:\ncall abort"
    turn = slope(f"{clear}\n{block}\n{checks}", {"core.check_invariants": "true"}, code=f"{body}\n{wrong}")
    assert turn.counters["flush.restarts"] == 0
    assert turn.counters["bisq.register_results"] == len(registers)


@pytest.mark.parametrize("named", [1, 2, 4])
def test_a_named_register_costs_one_cycle_of_the_cmd_queue(slope, named):
    """TDIV gives a register a value only for a division by zero, which is the case here."""
    def header(count):
        names = "\n".join(f"B.IOR [], [a{3 + n}]" for n in range(count))
        return f"BSTART.TEPL TDIV, INT32\nC.B.DIMI 8, ->lb0\n{names}\nB.IOTI [u#1, u#1], last ->t<512B>"

    before = "tile_load INT32, 8, 1, u, a0"
    plain, with_results = (slope(header(count), FAST_TAU, before=before, turns=(100, 200))
                           for count in (0, named))
    assert with_results.counters["flush.restarts"] == 0
    assert with_results.cycles <= plain.cycles + named + 1


def test_a_register_that_the_engine_leaves_alone_keeps_its_value(slope):
    block = "BSTART.TEPL TADD, INT32\nC.B.DIMI 8, ->lb0\nB.IOR [], [a3]\nB.IOTI [u#1, u#1], last ->t<512B>"
    body = f"C.BSTART.STD\naddi s1, 0, ->a3\n{block}\nbranch ne, a3, s1, .Lwrong"
    turn = slope(body, before="tile_load INT32, 8, 1, u, a0", code=".Lwrong:\ncall abort")
    assert turn.counters["flush.restarts"] == turn.counters["bisq.register_results"] == 0


LOAD = "tile_load FP32, 32, 32, t, a0"


@pytest.mark.parametrize("holder, body, settings", [
    ("array", ADD, {"engine.tau.throughput": 1}),
    ("tile_file", ADD, FAST_TAU | {"tile.bytes_per_cycle": 4}),
    ("interconnect", "tile_apply TADD, FP32, 32, 32, u, u#1, u#2", {"tile.bus_latency": 2000}),
    ("memory", LOAD, SLOW_MEMORY | {"memory.bytes_per_cycle": 2}),
])
def test_a_wait_goes_to_what_held_the_block(slope, holder, body, settings):
    turn = slope(body, settings, before=TWO_TILES, turns=(100, 200))
    waits = {name: turn.counters[f"wait.{name}"] for name in HOLDERS}
    lost = sum(value for name, value in turn.counters.items() if name.startswith("slots.engine_"))
    assert sum(waits.values()) == pytest.approx(lost, rel=1e-12)
    assert waits[holder] > 0.9 * 4 * turn.cycles


def test_a_chain_is_held_by_its_operands_and_independent_blocks_by_the_queue(slope):
    """Each of the 8 blocks in BISQ waits for the 7 before it, of 1024 cycles of work each."""
    settings = {"engine.tau.throughput": 1, "core.bisq_entries": 8}
    chain = slope("tile_apply TADD, FP32, 32, 32, u, u#1, u#2", settings, before=TWO_TILES).counters
    apart = slope(ADD, settings, before=TWO_TILES).counters
    assert chain["held.operands"] == pytest.approx(7 * 1024, rel=0.06)
    assert apart["held.queue"] == pytest.approx(7 * 1024, rel=0.06)
    assert apart["held.operands"] == 0 and chain["held.queue"] < 2
