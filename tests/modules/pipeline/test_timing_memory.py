"""Loads, stores, misses, forwarding and nukes. Every number is worked out from the contract."""

import itertools

import pytest
from timing import FIRST, FIRST_LOAD, MARKER, latency_beyond_four

CHASE = "ldi [a0, 0], ->a0"
SELF = {"setup": "c.movr warm, ->a0", "data": ".quad warm_memory"}
LOAD = "ldi [warm, 0], ->a1"
SLOW_ZERO = "div zero, zero, ->t"
SLOW = {"core.divide_latency": 60}
BLOCKER = "fadd.fd zero, zero, ->zero"  # with BLOCKED, nothing younger retires for a while
BLOCKED = {"core.float_latency": 100}
SUFFIX = {1: "b", 2: "h", 4: "w", 8: "d"}


def store(size, source, base, offset):
    return f"s{SUFFIX[size]}i{'.u' * (size > 1)} {source}, [{base}, {offset}]"


def load(size, base, offset):
    return f"l{SUFFIX[size]}{'u' * (size < 8)}i{'.u' * (size > 1)} [{base}, {offset}], ->a1"


@pytest.mark.parametrize("late", ["false", "true"], ids=["E4", "E5"])
def test_pointer_chase_takes_four_cycles_a_load(timeline, late):
    assert timeline([CHASE] * 40, {"lsu.miss_at_e5": late}, **SELF).gaps() == [4] * 39


@pytest.mark.parametrize("result, source", [("a1", "a1"), ("t", "t#1"), ("u", "u#1")], ids="PTU")
def test_a_load_wakes_at_e1_and_has_its_data_at_e4(timeline, result, source):
    steps = [f"ldi [warm, 0], ->{result}", f"addi {source}, 1, ->a2"]
    assert timeline(steps).retired == [FIRST_LOAD, FIRST + 4]


def test_loaded_operands_need_no_read_ports(timeline):
    result = timeline([LOAD, "add a1, a2, ->a3", "cmp.eq a1, a2, ->a4"])
    assert (result.retired[1:], result.counters["issue.port_losses"]) == ([FIRST + 4] * 2, 0)


def test_a_store_is_done_when_its_later_half_is(timeline):
    """The address takes a load's stages, and the data an ALU operation's."""
    assert timeline(["sdi zero, [warm, 0]"]).retired == [FIRST_LOAD]
    assert timeline([SLOW_ZERO, "sdi t#1, [warm, 0]"]).retired[1] == FIRST + 13
    assert timeline([SLOW_ZERO, "sd zero, [warm, t#1<<3]"]).retired[1] == FIRST_LOAD + 13


def test_store_data_takes_a_read_port(timeline):
    """The ADD takes two and the store's address the third."""
    losses = [timeline(["add a0, a1, ->a2", f"sdi {data}, [warm, 0]"]).counters["issue.port_losses"]
              for data in ("zero", "a0")]
    assert losses == [0, 1]


@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize("step", [LOAD, "sdi zero, [warm, 0]"], ids=["loads", "stores"])
def test_lsu_width(timeline, step, width):
    assert timeline([step] * 120, {"lsu.width": width, "lsu.stq_entries": 64}).pace() == 1 / width


def test_loads_and_stores_share_the_lsu(timeline):
    assert timeline([LOAD, "sdi zero, [warm, 64]"] * 60).pace() == 1


@pytest.mark.parametrize("late", [False, True], ids=["E4", "E5"])
@pytest.mark.parametrize("latency", [20, 21, 75])
def test_a_miss_costs_a_first_pass_and_the_memory_latency(timeline, latency, late):
    """The verdict and the request leave E3. With the answer the load is in E1 again, and hits."""
    steps = [f"ldi [cold, {64 * n}], ->a0" if n == 0 else f"ld [a{n}, a0], ->a0" for n in range(6)]
    setup = "; ".join(f"addi cold, {64 * n}, ->a{n}" for n in range(1, 6))
    result = timeline(steps, {"memory.latency": latency, "lsu.miss_at_e5": str(late)}, setup=setup)
    assert result.gaps() == [2 + late + latency + 4] * 5
    assert result.counters["dcache.misses"] == result.counters["lsu.replays"] == 6


@pytest.mark.parametrize("late", ["false", "true"], ids=["E4", "E5"])
def test_a_miss_withdraws_its_dependents_once_and_holds_them_back(timeline, late):
    """They follow the second pass as they would a hit, and are not picked in between."""
    steps = ["ldi [cold, 0], ->a0", "addi a0, 1, ->t", "addi t#1, 1, ->u", "addi u#1, 1, ->a0",
             "addi a0, 1, ->a0"]
    short, long = (timeline(steps, {"memory.latency": latency, "lsu.miss_at_e5": late}, trace=True)
                   for latency in (20, 200))
    assert short.gaps()[1:] == long.gaps()[1:] == [1, 1, 1]
    assert short.written == long.written == [0, 3, 4]
    assert 0 < short.counters["issue.withdrawals"] == long.counters["issue.withdrawals"] <= 4


def test_a_consumer_that_arrives_during_a_miss_finds_the_table_clear(timeline):
    for distance in range(12):
        steps = ["ldi [cold, 0x1000], ->a0", *[MARKER] * distance, "addi a0, 1, ->a1"]
        result = timeline(steps, {"core.dispatch_width": 1}, trace=True)
        assert (result.written, result.counters["dcache.misses"]) == ([41, 42], 1)


def test_independent_work_goes_on_under_a_miss(timeline):
    """A chase that starts a cycle after the miss feeds a long operation at its usual time."""
    steps = ["ldi [cold, 0], ->a1", *[CHASE] * 6, "fadd.fd a0, zero, ->a2"]
    result = timeline(steps, {"memory.latency": 60} | BLOCKED, **SELF)
    assert result.retired[-1] == FIRST + 1 + 6 * 4 + latency_beyond_four(100)


@pytest.mark.parametrize("late", [False, True], ids=["E4", "E5"])
def test_a_pending_miss_suppresses_what_depends_on_a_load_in_e4(timeline, late):
    """Link n of a chain behind a hit is picked with the load in stage E(n + 1), so one link waits a cycle."""

    def end(first, links):
        steps = [first, SLOW_ZERO, "ld [warm, t#1], ->t", *["addi t#1, 1, ->t"] * (links - 1),
                 "fadd.fd t#1, zero, ->a1"]
        return timeline(steps, {"memory.latency": 60, "lsu.miss_at_e5": str(late)} | BLOCKED).retired[-1]

    waits = [end("ldi [cold, 0], ->a0", links) - end(LOAD, links) for links in range(1, 6)]
    assert waits == [int(links >= 3 + late) for links in range(1, 6)]


def test_misses_overlap_and_share_a_line(timeline):
    apart = [f"ldi [cold, {64 * n}], ->a1" for n in range(4)]
    assert timeline(apart).gaps() == [1, 1, 1]
    assert min(timeline(apart, {"dcache.misses": 1}).gaps()) >= 20
    together = timeline([f"ldi [cold, {8 * n}], ->a1" for n in range(4)])
    assert (together.gaps(), together.counters["dcache.misses"]) == ([1, 1, 1], 1)


@pytest.mark.parametrize("size", SUFFIX)
def test_forwarding_of_every_size_and_offset(timeline, size):
    """Stores lie before, across and after a line's end. Each load waits, and finds its store in the STQ."""
    memory, value = bytearray(range(128)), 0xF7E6D5C4B3A29180
    steps, expected = [], []
    for at, load_size in itertools.product(range(56, 66), SUFFIX):
        for start in range(at - load_size, at + size + 1):
            value = (value + 0x0101010101010101) % 2**64
            memory[at:at + size] = value.to_bytes(8, "little")[:size]
            expected.append(int.from_bytes(memory[start:start + load_size], "little"))
            steps.append(f"{BLOCKER}; add a0, a2, ->a0; {store(size, 'a0', 'warm', at)}; "
                         f"mul a0, zero, ->t; add t#1, warm, ->t; {load(load_size, 't#1', start)}")
    fill = "; ".join(f"li {int.from_bytes(bytes(range(n, n + 8)), 'little')}, ->t; sdi t#1, [warm, {n}]"
                     for n in range(0, 128, 8))
    result = timeline(["; ".join(steps)], {"core.float_latency": 30, "icache.size": 32768}, trace=True,
                      setup=f"{fill}; li 0xF7E6D5C4B3A29180, ->a0; li 0x0101010101010101, ->a2")
    assert result.loaded == expected
    assert result.counters["lsu.forwards"] >= len(steps) - 2 * 10 * len(SUFFIX)


def test_each_byte_comes_from_the_nearest_older_store(timeline):
    steps = [BLOCKER, store(8, "a2", "warm", 0), store(4, "a3", "warm", 2), store(1, "a4", "warm", 3),
             SLOW_ZERO,
             "ld [warm, t#1], ->a1", store(8, "zero", "warm", 0)]
    setup = "li 0x1111111111111111, ->a2; li 0x22222222, ->a3; li 0x33, ->a4"
    result = timeline(steps, BLOCKED, setup=setup, trace=True)
    assert result.loaded == [0x1111222233221111]
    assert (result.counters["lsu.forwards"], result.counters["flush.nukes"]) == (1, 0)


def test_a_forwarded_load_is_as_fast_as_a_hit(timeline):
    """Its line is not in the cache."""
    steps = [BLOCKER, "sdi cold, [cold, 0]", SLOW_ZERO, "ld [cold, t#1], ->a0", CHASE,
             "fadd.fd a0, zero, ->a1"]
    assert timeline(steps, BLOCKED).retired[-1] == FIRST + 13 + 2 * 4 + latency_beyond_four(100)


def test_a_load_waits_for_late_store_data_without_a_nuke(timeline):
    """The address goes ahead of the data, so the load knows what to wait for."""
    steps = ["div a2, a3, ->t", "sdi t#1, [warm, 0]", "mul zero, zero, ->u", "ld [warm, u#1], ->a1"]
    result = timeline(steps, SLOW, setup="addi s8, 20, ->a2; li 3, ->a3", trace=True)
    assert (result.loaded, result.counters["flush.nukes"]) == ([7], 0)


def late_store(offset=0, size=8):
    return [SLOW_ZERO, "add t#1, warm, ->t", store(size, "s8", "t#1", offset)]


def test_a_nuke_fetches_the_load_again_once_it_is_oldest(timeline):
    result = timeline([*late_store(), BLOCKER, LOAD], SLOW | BLOCKED, trace=True)
    assert result.retired[3] == FIRST + 1 + latency_beyond_four(100)
    assert result.retired[4] - result.retired[3] == FIRST_LOAD
    assert (result.loaded, result.counters["flush.nukes"]) == ([1], 1)


@pytest.mark.parametrize("start, size, nukes", [
    (58, 4, 0), (59, 4, 1), (63, 1, 1), (64, 1, 1), (65, 8, 1), (66, 8, 0), (62 + 64, 4, 0), (61, 1, 0),
])
def test_only_shared_bytes_nuke(timeline, start, size, nukes):
    """The store covers bytes 62 to 65, in two lines."""
    result = timeline([*late_store(62, 4), load(size, "warm", start)], SLOW)
    assert result.counters["flush.nukes"] == nukes


def test_an_older_load_is_not_nuked(timeline):
    result = timeline([BLOCKER, LOAD, *late_store()], SLOW | BLOCKED, trace=True)
    assert (result.loaded, result.counters["flush.nukes"]) == ([0], 0)


def test_the_oldest_of_several_nukes_wins(timeline):
    """The younger load is reported first, or last."""
    for first, second in [(0, 8), (8, 0)]:
        steps = [*late_store(first), "mul zero, zero, ->u", "add u#1, t#1, ->t",
                 store(8, "s8", "t#1", second),
                 BLOCKER, load(8, "warm", 0), load(8, "warm", 8)]
        result = timeline(steps, SLOW | BLOCKED, trace=True)
        assert (result.loaded, result.counters["flush.nukes"]) == ([1, 1], 1)


def test_a_pending_nuke_freezes_fetch(timeline):
    """There is room for every marker, so only the freeze keeps a longer wait from fetching more."""
    steps = [*late_store(), BLOCKER, LOAD, "; ".join([MARKER] * 900)]
    roomy = {"core.rob_entries": 1024, "core.brob_entries": 1024}
    short, long = (timeline(steps, roomy | {"core.float_latency": wait}).counters for wait in (80, 160))
    assert short["uops.fetched"] == long["uops.fetched"] and long["flush.nukes"] == 1


def test_an_older_redirect_clears_a_pending_nuke(timeline):
    steps = ["BSTART COND, 1f", *late_store(), BLOCKER, "setc.eq zero, zero", f"{MARKER}; {LOAD}",
             f".balign 64; 1: {MARKER}", "addi zero, 1, ->a2"]
    result = timeline(steps, SLOW | BLOCKED)
    assert (result.retired[-1] - result.retired[4], result.counters["flush.nukes"]) == (FIRST, 0)


def test_a_nuke_keeps_its_blocks_condition_and_queues(timeline):
    steps = ["BSTART COND, 1f", "setc.eq zero, zero", *late_store(), "addi zero, 5, ->t",
             "addi zero, 6, ->u", LOAD,
             "add t#1, u#1, ->a2", "addi zero, 0, ->t", "addi zero, 0, ->u", f"{MARKER}; addi zero, 9, ->a2",
             f"1: {MARKER}"]
    result = timeline(steps, SLOW, trace=True)
    assert (result.written, result.counters["flush.nukes"]) == ([1, 11], 1)


@pytest.mark.parametrize("writer", ["ld.add [warm], a2, ->zero", "swapd [warm], a2, ->zero"])
def test_a_load_does_not_pass_an_older_atomic(timeline, writer):
    steps = [BLOCKER, writer, LOAD]
    assert timeline(steps, BLOCKED, setup="li 7, ->a2; sdi zero, [warm, 0]", trace=True).written == [7]


def test_a_device_is_read_only_by_the_oldest_instruction(timeline):
    """Each run reads a byte on a wrong path, and then one for real."""
    read = "lwi [a2, UART_DATA], ->a1"
    steps = ["BSTART COND, 1f", SLOW_ZERO, "setc.eq t#1, zero", f"{MARKER}; {read}", f"1: {MARKER}", read]
    assert timeline(steps, SLOW, setup="li UART, ->a2", trace=True, stdin="abcd").loaded == [ord("b")]


def test_a_device_access_does_not_overlap_older_work(timeline):
    steps = [BLOCKER, "lwi [x3, SYSTEM_HARTS], ->a1"]
    short, long = (timeline(steps, {"core.float_latency": wait}).gaps() for wait in (50, 200))
    assert short == long and long[0] > 0


@pytest.mark.parametrize("offsets, drains", [([0, 8, 16, 24], 1), ([0, 8, 64, 72], 2), ([0, 64, 8, 72], 4)])
def test_committed_stores_merge_only_into_the_youngest_line(timeline, offsets, drains):
    steps = [*(f"sdi zero, [warm, {offset}]" for offset in offsets), "C.BSTART.SYS", "full_fence"]
    counters = timeline(steps).counters
    assert (counters["lsu.drains"], counters["lsu.merges"]) == (drains, 4 - drains)


@pytest.mark.parametrize("words, misses", [(1, 1), (7, 1), (8, 0)])
def test_stores_allocate_a_line_only_by_filling_it(timeline, words, misses):
    steps = [*(f"sdi zero, [cold, {8 * n}]" for n in range(words)), SLOW_ZERO, "ld [cold, t#1], ->a0"]
    assert timeline(steps, {"core.divide_latency": 200}).counters["dcache.misses"] == misses


@pytest.mark.parametrize("barrier", ["full_fence", "ld.add [warm], zero, ->a1"])
def test_fences_and_atomics_wait_for_older_stores(timeline, barrier):
    def wait(latency):
        steps = ["C.BSTART.SYS", "sdi zero, [warm, 64]", barrier]
        return timeline(steps, {"memory.latency": latency}).gaps()[-1]

    assert wait(120) - wait(20) >= 100
