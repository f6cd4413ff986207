"""The limits of the memory system, each as the rate that arithmetic gives it, and what each level counts."""

import pytest
from pytest import approx

LINE, TILE = 64, 4096
PRESET = ["--preset", "accelerator"]
DCACHE_CYCLES, SERIAL_STEP_CYCLES = 4, 3
LOAD, STORE = "tile_load UINT8, 4096, 1, t, a0", "tile_store UINT8, 4096, 1, u#1, a0"
SYSTEM_MACROS = '.include "system.inc"'
A_TILE = "tile_load UINT8, 4096, 1, u, a1"

# Every hart runs the loop, with a0 at its own place. The region of interest lasts until all have finished.
ON_EVERY_HART = """
.include "check.inc"
.include "system.inc"
.include "tile.inc"
function main
    C.BSTART.STD
        li 0, ->a0
function secondary_main
    FENTRY [ra ~ s2], sp!, 32
    C.BSTART.STD
        c.movr a0, ->s0
        li {harts}, ->s2
    call hart_barrier, s2
    branch ne, s0, zero, 1f
    region_of_interest 1
1:  C.BSTART.STD
        li {apart}, ->t
        li 0x1000000, ->t
        madd s0, t#2, t#1, ->a0
        li {turns}, ->s1
2:  C.BSTART.STD
    {body}
    BSTART COND, 2b
        subi s1, 1, ->s1
        setc.ne s1, zero
    call hart_barrier, s2
    branch ne, s0, zero, 3f
    region_of_interest 0
3:  C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s2], sp!, 32
"""


@pytest.fixture
def shared_turn(run):
    """Cycles of a turn on the preset, when `cores` run the loop with their data `apart` bytes apart."""

    def measure(body, cores, apart, settings=None, turns=(20, 60)):
        cycles = []
        for count in turns:
            program = ON_EVERY_HART.format(harts=cores, apart=apart, turns=count, body=body)
            result = run(program, *PRESET, mode="check", settings={"soc.cores": cores, **(settings or {})})
            assert result.code == 0, result.err
            cycles.append(result.stats["cycles"])
        return (cycles[1] - cycles[0]) / (turns[1] - turns[0])

    return measure


@pytest.mark.parametrize("rows, burst", [(1, None), (128, None), (128, 64), (32, 64), (4, 64), (2, 16)])
def test_each_row_of_a_gather_costs_whole_bursts(slope, rows, burst):
    settings = {"memory.bytes_per_cycle": 8, "bus.outstanding": 64}
    settings |= {"memory.burst_bytes": burst} if burst else {}
    burst = burst or 32
    requests, request_bytes = max(rows, 512 // LINE), min(512 // rows, LINE)
    bursts = requests * -(-request_bytes // burst)
    turn = slope(f"tile_load UINT8, {512 // rows}, {rows}, t, a0, a3", settings, steps=(512, 0),
                 before="C.BSTART.STD\nli 4096, ->a3")
    assert turn.cycles == approx(bursts * burst / 8, rel=0.02)
    assert (turn.counters["memory.bursts"], turn.counters["memory.bytes"]) == approx((bursts, 512), rel=0.02)


@pytest.mark.parametrize("bandwidth", [4, 16])
@pytest.mark.parametrize("l2", ["false", "true"])
def test_a_stream_of_stores_has_the_rams_bandwidth_with_or_without_the_l2(slope, l2, bandwidth):
    settings = {"memory.bytes_per_cycle": bandwidth, "l2.enabled": l2}
    turn = slope(STORE, settings, turns=(80, 160), before=A_TILE, steps=(TILE, 0))
    assert turn.cycles == approx(TILE / bandwidth, rel=0.02)
    assert turn.counters["memory.reads"] == approx(0, abs=0.2)
    assert turn.counters["l2.overwrites"] == approx(TILE / LINE * (l2 == "true"), rel=0.02)


def test_a_line_that_is_written_in_part_is_fetched(slope):
    settings = {"memory.bytes_per_cycle": 16, "l2.enabled": "true", "l2.size": 16384}
    turn = slope("tile_store UINT8, 32, 64, u#1, a0, a3", settings, steps=(TILE, 0),
                 before="tile_load UINT8, 32, 64, u, a1\nC.BSTART.STD\nli 64, ->a3")
    assert turn.cycles == approx(2 * TILE / 16, rel=0.02)
    assert (turn.counters["l2.misses"], turn.counters["l2.writebacks"]) == approx((64, 64), rel=0.02)


@pytest.mark.parametrize("cores, ports", [(8, 4), (8, 1), (2, 2), (3, 7)])
@pytest.mark.slow
def test_cores_share_the_l2s_ports(shared_turn, cores, ports):
    settings = {"engine.tma.throughput": 512, "bus.outstanding": 64, "l2.ports": ports}
    turn = shared_turn(LOAD, cores, 0x11000, settings, turns=(60, 120))
    assert cores * TILE / turn == approx(ports * LINE, rel=0.05)


@pytest.mark.parametrize("cores, bandwidth", [(1, 24), (4, 100), (8, 200)])
@pytest.mark.slow
def test_cores_share_the_interconnect(shared_turn, cores, bandwidth):
    turn = shared_turn(LOAD, cores, 0x11000, {"interconnect.bytes_per_cycle": bandwidth})
    assert cores * TILE / turn == approx(bandwidth, rel=0.05)


@pytest.mark.parametrize("entries, latency", [(64, 266), (4, 50), (16, 400)])
def test_the_l2s_misses_in_flight_obey_littles_law(slope, entries, latency):
    settings = {"l2.misses": entries, "memory.latency": latency}
    turn = slope(LOAD, settings, options=PRESET, steps=(TILE, 0))
    assert TILE / turn.cycles == approx(entries * LINE / (1 + latency), rel=0.02)


@pytest.mark.parametrize("extra", [22, 500])
def test_a_write_may_take_longer_than_a_read(slope, extra):
    body = "C.BSTART.SYS\nsdi s1, [a0, 0]\nfull_fence"
    slower = slope(body, {"memory.extra_write_latency": extra}, before=SYSTEM_MACROS)
    assert slower.cycles == slope(body, before=SYSTEM_MACROS).cycles + extra


@pytest.mark.parametrize("latency", [20, 200, 2000])
@pytest.mark.parametrize("l2", ["false", "true"])
def test_an_atomic_hits_in_a_line_that_its_core_owns(slope, l2, latency):
    settings = {"memory.latency": latency, "l2.enabled": l2}
    turn = slope("C.BSTART.STD\nld.add [a0], s1, ->t", settings, options=PRESET)
    assert turn.cycles == DCACHE_CYCLES + SERIAL_STEP_CYCLES
    assert turn.counters["dcache.atomic_hits"] == 1
    assert turn.counters["bus.reads"] == turn.counters["bus.writes"] == 0


@pytest.mark.parametrize("latency", [20, 200])
def test_an_atomic_that_misses_waits_for_one_refill(slope, latency):
    settings = {"memory.latency": latency, "dcache.ownership": "true"}
    turn = slope("C.BSTART.STD\nld.add [a0], s1, ->t", settings, steps=(LINE, 0))
    assert turn.cycles == latency + DCACHE_CYCLES + SERIAL_STEP_CYCLES
    assert (turn.counters["bus.bytes_read"], turn.counters["bus.bytes_written"]) == (LINE, 8)


@pytest.mark.parametrize("cores, transfer", [(8, 30), (2, 30), (3, 100)])
@pytest.mark.slow
def test_cores_take_turns_at_an_atomics_line(shared_turn, cores, transfer):
    body, settings = "ld.add [a0], s1, ->t", {"dcache.transfer_latency": transfer}
    assert shared_turn(body, cores, 0, settings) == approx(cores * (transfer + DCACHE_CYCLES), rel=0.02)
    apart = shared_turn(body, cores, LINE, settings, turns=(200, 800))
    assert apart == approx(DCACHE_CYCLES + SERIAL_STEP_CYCLES, rel=0.05)


@pytest.mark.parametrize("cores, transfer", [(2, 50), (4, 30)])
@pytest.mark.slow
def test_stores_to_different_words_of_one_line_take_turns(shared_turn, cores, transfer):
    body, settings = "sdi s1, [a0, 0]\nC.BSTART.SYS\nfull_fence", {"dcache.transfer_latency": transfer}
    assert shared_turn(body, cores, 8, settings) == approx(cores * transfer, rel=0.02)
    assert shared_turn(body, cores, LINE, settings, turns=(100, 300)) < transfer


@pytest.mark.parametrize(
    "operation, drains",
    [("ssrget CYCLE, ->t", False), ("ssrset s1, TP", False), ("bc.iall", False), ("full_fence", True),
     ("hl.ssrset zero, ACR1 + SSR_IOTTBR", True), ("tlb.iall", True), ("ld.add [a1], s1, ->t", True)])
@pytest.mark.slow
def test_only_an_operation_that_needs_older_stores_waits_for_them(slope, operation, drains):
    def turn(latency):
        settings = {"memory.latency": latency, "l2.enabled": "false", "lsu.store_lines": 128}
        return slope(f"C.BSTART.SYS\nsdi s1, [a0, 0]\n{operation}", settings, (200, 400), PRESET,
                     before=SYSTEM_MACROS).cycles

    assert turn(200) - turn(100) == approx(100 * drains, abs=0.5)


def test_each_level_counts_its_accesses_and_bytes(slope):
    """A turn misses on one line, reads 4 bytes of it, and writes 2 bytes of another."""
    body = "C.BSTART.SYS\nlwi [a0, 0], ->t\nshi t#1, [a1, 0]\nfull_fence"
    expected = {"dcache.misses": 1, "dcache.bytes_read": 4, "lsu.drains": 1, "dcache.bytes_written": 2,
                "interconnect.reads": 1, "interconnect.writes": 1, "interconnect.bytes": LINE + 2,
                "l2.reads": 1, "l2.writes": 1, "l2.bytes": LINE + 2, "l2.hits": 1, "l2.misses": 1,
                "memory.reads": 1, "memory.writes": 0, "memory.bytes": LINE, "memory.bursts": 2}
    counters = slope(body, {"l2.enabled": "true"}, before=SYSTEM_MACROS, steps=(LINE, 0)).counters
    assert {name: counters[name] for name in expected} == expected
