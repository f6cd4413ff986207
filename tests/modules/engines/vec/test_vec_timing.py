"""VEC's timing on real programs, against arithmetic from docs/reference/vec.md."""

import pytest
from engine_bench import SLOW_MEMORY

ALU, CONVERT, FMA, DIVIDE = 1, 2, 4, 12
DIVIDE_STEP = "v.div vt#1.sw, vt#1.sw, ->vt.w"
START = "v.addi lc0.sw, 1, ->vt.w"
SAXPY = """v.lwi.brg [ri0, lc0<<2, 0], ->vt
           v.lwi.brg [ri1, lc0<<2, 0], ->vt
           v.fmadd ri2.fs, vt#2.fs, vt#1.fs, ->vt.w
           v.swi.brg vt#1, [ri1, lc0<<2, 0]"""


def repeat(count, *lines):
    return "\n".join(lines * count)


@pytest.fixture
def block(slope):
    """block(kind, lanes, line...): a turn of a loop of such blocks, which a tile chains together."""

    def measure(kind, lanes, *lines, settings=None, steps=(0, 0)):
        header = f"""BSTART.{kind} 0
                     B.TEXT body
                     B.IOR [a0, a1, a2], []
                     B.DIM zero, {lanes}, ->lb0
                     B.IOTI [t#1], last ->t<4KB>"""
        return slope(header, settings, turns=(3, 6), before="tile_load INT32, 32, 32, t, a0", steps=steps,
                     code="\n".join(["body:", *lines, "C.BSTOP"]))

    return measure


@pytest.fixture
def link(block):
    """link(line...): the cycles that one more repetition of the lines adds to one group."""

    def measure(*lines, kind="VPAR", lanes=64, settings=None):
        short, long = (block(kind, lanes, START, repeat(count, *lines), settings=settings)
                       for count in (20, 60))
        return (long.cycles - short.cycles) / 40

    return measure


@pytest.mark.parametrize("divides, latency", [(64, DIVIDE), (640, DIVIDE), (640, 30), (3000, 5)])
def test_dependent_divides_take_a_latency_each(block, divides, latency):
    settings = {"engine.vec.divide_latency": latency}
    empty = block("VSEQ", 1, START, settings=settings)
    turn = block("VSEQ", 1, START, repeat(divides, DIVIDE_STEP), settings=settings)
    assert turn.cycles - empty.cycles == pytest.approx(divides * latency, abs=1)


@pytest.mark.parametrize("kind, lanes, divides",
                         [("V", 64, 640), ("V", 8, 100), ("M", 64, 20), ("M", 200, 10)])
def test_a_sequential_block_runs_lane_after_lane(block, kind, lanes, divides):
    lane = ALU + divides * DIVIDE
    sequential, parallel = (block(kind + order, lanes, START, repeat(divides, DIVIDE_STEP))
                            for order in ("SEQ", "PAR"))
    assert sequential.cycles - parallel.cycles == pytest.approx((lanes - 1) * lane, abs=8)


@pytest.mark.parametrize("lines, cycles", [
    (["v.add vt#1.sw, vt#1.sw, ->vt.w"], ALU),
    (["v.mul vt#1.sw, vt#1.sw, ->vt.w"], FMA),
    (["v.fadd vt#1.fs, vt#1.fs, ->vt.w"], FMA),
    (["v.icvtf.sw2fs vt#1, ->vt"], CONVERT),
    (["v.fsqrt vt#1.fs, ->vt.w"], DIVIDE),
    (["v.div vt#1.sw, vt#1.sw, ->vu.w"], 1),  # independent
    (["v.div vt#2.sw, vt#2.sw, ->vt.w"], DIVIDE / 2),  # two chains in one queue
    (["div t#1, t#1, ->t"], DIVIDE),
    (["mul a3, a3, ->a3"], FMA),
    # Through the mask, which stays full.
    (["v.div lc0.sw, lc0.sw, ->vu.w", "v.cmp.eq vu#1.sw, vu#1.sw, ->p"], DIVIDE + ALU),
    # Through a tree of six levels, and T.
    (["v.rdfadd vt#1.fs, ->t", "v.fadd vt#1.fs, t#1.fs, ->vt.w"], 6 * FMA + FMA),
    # Through the output tile: a store and a load take a cycle each.
    ([DIVIDE_STEP, "v.swi.local vt#1, [to, lc0<<2, 0]", "v.lwi.local [to, lc0<<2, 0], ->vt"], DIVIDE + 2),
])
def test_latency_follows_real_dependences(link, lines, cycles):
    assert link(*lines) == pytest.approx(cycles, abs=0.05)


def test_inactive_lanes_need_the_register_before(block):
    def cycles(mask):
        divides = repeat(50, "v.div lc0.sw, lc0.sw, ->vt.w")
        return block("VPAR", 64, f"v.ori zero, {mask}, ->p", divides).cycles

    assert cycles(1) - cycles(-1) == 49 * (DIVIDE - 1)


@pytest.mark.parametrize("kind, base, form", [("VPAR", "to", "local"), ("MPAR", "ri1", "brg")])
def test_a_group_waits_for_what_an_earlier_group_stores(block, kind, base, form):
    def cycles(groups, offset):
        return block(kind, 64 * groups, f"v.lwi.{form} [{base}, lc0<<2, 0], ->vt", repeat(5, DIVIDE_STEP),
                     f"v.swi.{form} vt#1, [{base}, lc0<<2, {offset}]", settings={"memory.latency": 1}).cycles

    # With the offset, each group loads what the one before it stored.
    assert cycles(8, 256) - cycles(8, 0) == pytest.approx(7 * (1 + 5 * DIVIDE + 1), rel=0.15)


@pytest.mark.parametrize("window, rounds", [(1, 12), (3, 4), (12, 1)])
def test_groups_overlap_up_to_the_window(link, window, rounds):
    assert link(DIVIDE_STEP, lanes=12 * 64, settings={"engine.vec.groups_in_flight": window}) == \
        pytest.approx(rounds * DIVIDE, rel=0.02)


@pytest.mark.parametrize("throughput", [8, 48, 64, 256])
def test_throughput_is_lane_operations_a_cycle(link, throughput):
    cycles = link("v.fadd vt#1.fs, vt#1.fs, ->vu.w", lanes=1024,
                  settings={"engine.vec.throughput": throughput})
    assert cycles == pytest.approx(1024 / throughput, rel=0.05)


@pytest.mark.parametrize("line, settings, cycles", [
    ("v.lwi.local [ta, lc0<<2, 0], ->vu", {"engine.vec.port_bytes": 32}, 256 / 32 / 2),
    ("v.lwi.local [ta, lc0<<2, 0], ->vu", {"engine.vec.port_bytes": 1, "engine.vec.load_ports": 4}, 256 / 4),
    ("v.swi.local vt#1, [to, lc0<<2, 0]", {"engine.vec.port_bytes": 32}, 256 / 32),
    ("v.swi.local vt#1, [to, lc0<<2, 4]", {}, 2),  # it straddles two lines
])
def test_ports_limit_accesses(link, line, settings, cycles):
    assert link(line, settings=settings) == pytest.approx(cycles, rel=0.02)


@pytest.mark.parametrize("lanes", [1024, 4096, 16384])
def test_saxpy_streams_from_slow_memory(block, lanes):
    turn = block("MPAR", lanes, SAXPY, settings=SLOW_MEMORY, steps=(4 * lanes, 4 * lanes))
    assert 12 <= 12 * lanes / turn.cycles <= 64 * 64 / 200


@pytest.mark.parametrize("latency", [50, 400])
def test_a_load_that_needs_a_load_waits_for_it(block, latency):
    def cycles(second_index):
        return block("MPAR", 16, "v.lwi.brg [ri0, lc0<<2, 0], ->vt",
                     f"v.lw.brg [ri1, lc0<<2, {second_index}], ->vu",
                     settings={"memory.latency": latency}).cycles

    assert cycles("vt#1.uw") - cycles("zero") == pytest.approx(latency, abs=3)
