"""Allocation, rename capacity and retirement. Every number is worked out from the contract."""

import pytest
from guest import bare, exit_with, with_main
from timing import CYCLE_OF, FIRST, MARKER, latency_beyond_four, least_values

DIVIDE = "div zero, zero, ->zero"
FADD = "fadd.fd zero, zero, ->zero"
NOTHING = "addi zero, 0, ->zero"
LOAD, STORE = "ldi [warm, 0], ->zero", "sdi zero, [warm, 0]"
LONG = 400
BOTH_LONG = {"core.divide_latency": LONG, "core.float_latency": LONG}


@pytest.mark.parametrize("width", [1, 2, 3, 4, 8])
def test_commit_width(timeline, width):
    """All are done when the divide is."""
    steps = [DIVIDE, *["addi a0, 1, ->a1"] * 23]
    retired = timeline(steps, {"core.commit_width": width, "core.divide_latency": 50}).retired
    assert retired == [FIRST + latency_beyond_four(50) + n // width for n in range(24)]


@pytest.mark.parametrize("name", ["core.fetch_width", "core.dispatch_width", "core.commit_width"])
@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_each_width_limits_the_flow(timeline, name, width):
    assert timeline(["C.BSTART.STD"] * 200, {name: width}).pace() == 1 / width


def test_default_widths_are_four(timeline):
    names = ["core.fetch_width", "core.dispatch_width", "core.commit_width"]
    for narrow in names:
        assert timeline(["C.BSTART.STD"] * 200, {name: 8 for name in names if name != narrow}).pace() == 1 / 4


ROOMY = {"core.rob_entries": 256}


@pytest.mark.parametrize("filler, room, settings", [
    pytest.param(NOTHING, 64 - 2, {}, id="ROB"),
    pytest.param(MARKER, 128 - 1, ROOMY, id="BROB"),
    pytest.param("addi zero, 1, ->a0", 32, {}, id="MapQ"),
    pytest.param("addi zero, 1, ->a0", 64 - 24, {"core.mapq_entries": 64}, id="P"),
    pytest.param("addi zero, 1, ->t", 32 - 4, {"core.mapq_entries": 2, "core.p_tags": 26}, id="T"),
    pytest.param("addi zero, 1, ->u", 32 - 4, {"core.mapq_entries": 2, "core.t_tags": 6}, id="U"),
    pytest.param(LOAD, 32, {}, id="LIQ"),
    pytest.param(STORE, 32, {}, id="STQ"),
])
def test_capacity(timeline, filler, room, settings):
    """Two long operations overlap just while what lies between them fits behind the first."""

    def overlap(count):
        steps = [DIVIDE, *[filler] * count, FADD]
        retired = timeline(steps, BOTH_LONG | {"core.dispatch_width": 1} | settings).retired
        return retired[-1] - retired[0] < LONG / 2

    assert overlap(room) and not overlap(room + 1)


@pytest.mark.parametrize("name, filler, fits, tight", [
    ("core.rob_entries", NOTHING, 11, 10), ("lsu.liq_entries", LOAD, 9, 8), ("lsu.stq_entries", STORE, 9, 8),
    ("core.brob_entries", MARKER, 16, 8),
])
def test_a_group_is_allocated_whole_or_not_at_all(timeline, name, filler, fits, tight):
    """There is room for the FADD that leads the third group, but not for the group's last slot."""
    steps = [DIVIDE, *[filler] * 6, FADD, *[filler] * 3]
    whole, held = (timeline(steps, BOTH_LONG | {name: size}).retired for size in (fits, tight))
    assert whole[7] - whole[0] < LONG / 2 and held[7] - held[0] > LONG


def test_a_freed_rob_entry_is_used_in_the_next_cycle(timeline):
    """An entry lives from D1 to retirement, and D1 sees its release a cycle later."""
    settings = {"core.rob_entries": 2, "core.dispatch_width": 1}
    assert timeline([NOTHING] * 80, settings).pace() == (FIRST + 1 - CYCLE_OF["D1"]) / 2


def test_rename_follows_slot_order_inside_a_group(timeline):
    steps = ["addi zero, 1, ->a0", "addi a0, 2, ->a0", "addi a0, 4, ->a1",
             "addi zero, 8, ->t", "addi t#1, 16, ->t", "addi t#2, 32, ->u", "add t#1, u#1, ->a0"]
    assert timeline(steps, trace=True).written == [1, 3, 7, 24 + 40]


def test_an_instruction_with_two_results_is_two_micro_ops(timeline):
    def retired(step):
        counters = timeline([step] * 10).counters
        return counters["uops.retired"], counters["instructions"]

    uops, instructions = retired("ldi [warm, 0], ->a0")
    assert retired("hl.ldip [warm, 0], ->a0, a1") == (uops + 10, instructions)


RESOURCES = """
    core.fetch_width core.dispatch_width core.issue_width core.commit_width core.ib_entries core.rob_entries
    core.brob_entries core.bisq_entries core.p_tags core.t_tags core.u_tags core.mapq_entries core.iq_entries
    core.iq_write_ports icache.ways icache.line_bytes icache.bundle_bytes dcache.ways dcache.misses
    lsu.liq_entries lsu.stq_entries lsu.store_lines lsu.store_merge_cycles bus.outstanding
""".split()
EVERYTHING = """
.include "tile.inc"
    la text, ->s0
    la copy, ->s1
    li 16, ->s2
    MCOPY [s1, s0, s2]
    tile_load INT8, 16, 1, t, s1
    tile_apply TADD, INT8, 16, 1, t, t#1, t#1
    tile_store INT8, 16, 1, t#1, s1
    C.BSTART.STD
    hl.ldip [s1, 0], ->s3, s4
    hl.sdip s4, s3, [s1, 0]
    ld.add [s1], s2, ->s5
    ldi [s1, 0], ->s5
    lbui [s1, 9], ->s6
    div s5, s6, ->s6
    print "%lx %lx\\n", s5, s6
"""


@pytest.mark.parametrize("names", [[name] for name in RESOURCES] + [RESOURCES], ids=[*RESOURCES, "all"])
def test_every_resource_at_its_minimum_makes_progress(run, linxsim, names):
    least = least_values(linxsim)
    source = with_main(EVERYTHING,
                       ".balign 8\ntext: .quad 0x0807060504030201, 0x100f0e0d0c0b0a09\ncopy: .zero 16")
    result = run(source, mode="check", settings={name: least[name] for name in names})
    word = 2 * 0x100F0E0D0C0B0A09 + 16
    assert (result.code, result.out) == (0, f"{word:x} {word // 4:x}\n"), result.err


def test_the_watchdog_dumps_every_unit_and_the_oldest_instruction(run):
    source = bare(f"li 5, ->a0\ndiv a0, a0, ->a1\n{exit_with('zero')}")
    stuck = run(source, mode="cycle", settings={"core.divide_latency": 1000, "core.watchdog_cycles": 500})
    assert (stuck.code, stuck.stats["end"]["reason"]) == (125, "deadlock")
    assert 500 < stuck.stats["cycles"] < 600
    dump = " ".join(stuck.err.lower().split())
    assert "div a0, a0, ->a1" in dump
    for unit in ["fetch", "decode", "rename", "dispatch", "issue", "lsu", "rob", "brob"]:
        assert unit in dump
    slow = run(source, mode="cycle", settings={"core.divide_latency": 400, "core.watchdog_cycles": 500})
    assert slow.code == 0
