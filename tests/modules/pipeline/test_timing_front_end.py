"""Fetch, prediction and redirects. Numbers are derived from the contract: docs/architects/timing.md."""

import pytest
from guest import bare, exit_with
from timing import CYCLE_OF, FIRST, MARKER, latency_beyond_four

ADDI = "addi zero, 1, ->a1"
TARGET = f".balign 64; 1: {MARKER}"
# F3 sees the block's end, and the next cycle is the target's F0.
TAKEN = CYCLE_OF["F3"] + 1 - CYCLE_OF["F0"]


def mispredicted(result):
    return result.counters["branch.conditional_mispredicted"]


@pytest.mark.parametrize("boundary", ["C.BSTOP", MARKER])
def test_a_misprediction_costs_the_whole_pipeline(timeline, boundary):
    result = timeline(["BSTART COND, 1f", "setc.eq zero, zero", boundary, TARGET, ADDI])
    assert (result.retired[1], result.retired[-1], mispredicted(result)) == (FIRST, 2 * FIRST, 1)


def test_the_redirect_waits_for_the_boundary_to_retire(timeline):
    """The condition is known at once, but a divide stands between it and the block's end."""
    steps = ["BSTART COND, 1f", "setc.eq zero, zero", "div zero, zero, ->a0", "C.BSTOP", TARGET, ADDI]
    divided = FIRST + latency_beyond_four(100)
    assert timeline(steps, {"core.divide_latency": 100}).retired[-1] == divided + FIRST
    early = {"core.divide_latency": 100, "branch.redirect_at_resolve": "true"}
    assert timeline(steps, early).gaps()[2:] == [0, 0, 0]


@pytest.mark.parametrize("slow, quick, taken", [("eq", "ne", False), ("ne", "eq", True)])
def test_the_last_setc_in_program_order_decides(timeline, slow, quick, taken):
    """The older one executes later."""
    steps = ["BSTART COND, 1f", "div zero, zero, ->t", f"setc.{slow} t#1, zero", f"setc.{quick} zero, zero",
             f"{MARKER}; {ADDI}", TARGET]
    assert timeline(steps, trace=True).written == ([] if taken else [1])


def test_forward_is_predicted_not_taken(timeline):
    result = timeline(["BSTART COND, 1f", "setc.ne zero, zero", MARKER, ADDI, f"1: {MARKER}"])
    assert (result.retired[3], mispredicted(result)) == (FIRST + 1, 0)


def test_backward_is_predicted_taken_and_costs_the_front_end_stages(timeline):
    def turns(count):
        steps = ["1: BSTART COND, 1b; c.addi a0, -1, ->t; c.movr t#1, ->a0; c.setc.ne a0, zero; C.BSTOP"]
        result = timeline(steps, {"core.fetch_width": 8}, setup=f"li {count}, ->a0")
        assert mispredicted(result) == 1
        return result.retired[0]

    assert turns(30) - turns(10) == 20 * TAKEN


@pytest.mark.parametrize("header", ["BSTART DIRECT, 1f", "BSTART CALL, 1f; c.setret 1f, ->ra"])
def test_direct_jumps_and_calls_are_followed_at_f3(timeline, header):
    assert timeline([header, "C.BSTOP", TARGET, ADDI]).retired[-1] == FIRST + TAKEN


@pytest.mark.parametrize("kind", ["IND", "RET"])
def test_static_prediction_knows_no_indirect_target(timeline, kind):
    steps = [f"C.BSTART.STD {kind}", "c.setc.tgt a0", "C.BSTOP", f".balign 64; .Lthere: {MARKER}", ADDI]
    assert timeline(steps, setup="la .Lthere, ->a0").retired[-1] == 2 * FIRST


def test_the_predictor_learns_nothing_from_a_wrong_path(timeline):
    """The first run reaches the indirect block only on a wrong path, where its target is soon known."""
    steps = ["BSTART COND, 2f", "div zero, zero, ->t", "setc.eq s8, zero",
             "C.BSTART.STD IND", "c.setc.tgt a0", "C.BSTOP", f".balign 64; .Lthere: {MARKER}", f"2: {MARKER}"]
    settings = {"branch.dynamic": "true", "core.divide_latency": 200, "branch.history_bits": 0}
    taught = timeline([*steps[:2], "setc.ne zero, zero", *steps[3:]], settings, setup="la .Lthere, ->a0")
    untaught = timeline(steps, settings, setup="la .Lthere, ->a0")
    name = "branch.indirect_mispredicted"
    assert untaught.counters[name] == taught.counters[name] + 1


@pytest.mark.parametrize("bundle, pace", [(8, 6 / 8), (16, 6 / 16), (32, 1 / 4)])
def test_f1_reads_a_bundle_a_cycle_and_stitching_is_free(timeline, bundle, pace):
    assert timeline(["HL.BSTART.STD FALL"] * 200, {"icache.bundle_bytes": bundle}).pace() == pace


@pytest.mark.parametrize("offset", [56, 58, 60, 62])
@pytest.mark.parametrize("step, length, value", [("addi zero, 0x789, ->a1", 4, 0x789),
                                                 ("hl.lis 0x12345678, ->a1", 6, 0x12345678)])
def test_an_instruction_across_two_lines_waits_for_the_second(timeline, step, length, value, offset):
    steps = ["BSTART DIRECT, 1f", "C.BSTOP", f".balign 64; .zero {offset - 2}; 1: C.BSTART.STD", step]
    result = timeline(steps, trace=True)
    assert (result.retired[-1], result.written) == (FIRST + TAKEN + (offset + length > 64), [value])


def test_an_instruction_cache_miss_stops_fetch_for_the_memory_latency(timeline):
    """A cache of one line misses on each. F1 asks as it misses and looks again as the answer comes."""

    def cycles_a_line(latency):
        settings = {"icache.size": 64, "icache.ways": 1, "memory.latency": latency}
        return timeline([MARKER] * 120, settings).pace() * 16

    assert cycles_a_line(20) == 20 + 4
    assert cycles_a_line(57) == 57 + 4


def test_a_template_goes_before_the_rest_of_its_bundle(timeline):
    steps = ["FENTRY [ra ~ s2], sp!, 32", "C.BSTART.STD", "c.ldi [sp, 0], ->t", "c.movr t#1, ->a0",
             "FEXIT [ra ~ s2], sp!, 32"]
    assert timeline(steps, setup="li 77, ->s2", trace=True).written[1] == 77


def two_threads(run, first, second, settings):
    """Hart 0 runs `first` in the region, while hart 1 repeats `second`."""
    source = bare(f"""
        li 2, ->s0
        branch ne, a0, zero, 3f
    2:  C.BSTART.STD
        li SYSTEM, ->u
        andi s0, 1, ->t
        swi t#1, [u#1, SYSTEM_REGION]
        {first}
        BSTART COND, 2b
        subi s0, 1, ->s0
        setc.ne s0, zero
        {exit_with('zero')}
        .balign 64
    3:  {second}
        BSTART DIRECT, 3b
        C.BSTOP
    """)
    result = run(source, mode="check", settings={"core.threads": 2} | settings)
    assert result.code == 0, result.err
    return result.stats["counters"]


def markers(count):
    return f".rept {count}\n{MARKER}\n.endr"


def test_f1_serves_one_thread_a_cycle(run):
    """A bundle holds two markers, so 400 more need 200 lookups, and the other thread takes every second."""
    settings = {"icache.bundle_bytes": 8, "memory.latency": 0, "icache.size": 16384}
    short, long = (two_threads(run, markers(count), markers(1200), settings) for count in (200, 600))
    assert long["cycles"] - short["cycles"] == pytest.approx(400, abs=4)
    assert long["icache.lookups"] <= long["cycles"]


def test_a_miss_stops_only_its_own_thread(run):
    """The other thread misses all the time, and 400 more markers still take 100 cycles."""
    settings = {"memory.latency": 1000, "icache.size": 16384}
    short, long = (two_threads(run, markers(count), markers(1200), settings) for count in (200, 600))
    assert long["cycles"] - short["cycles"] == pytest.approx(100, abs=4)


def test_an_ecc_error_is_a_fetch_fault_and_delivers_nothing(run):
    """The fourth hit reads the fourth bundle, which begins with the third store."""
    prints = "\n".join(f".balign 16\nC.BSTART.STD\naddi zero, {ord(letter)}, ->t\nswi t#1, [a1, 0]"
                       for letter in "abcd")
    source = bare(f"li UART, ->a1\n{prints}\n{exit_with('zero')}")
    assert run(source, mode="check").out == "abcd"
    result = run(source, mode="check", settings={"icache.ecc_error_lookup": 4})
    assert (result.code, result.out, result.stats["end"]["reason"]) == (125, "ab", "trap")
    assert "ECC" in result.err and "0x10030" in result.err


def test_each_thread_has_its_own_instruction_buffer(run):
    """The other thread's is always full, behind a divide. 400 more markers still take 100 cycles."""
    stuck = f"{MARKER}; div zero, zero, ->t; {markers(200)}"
    settings = {"core.divide_latency": 1000, "icache.size": 16384, "memory.latency": 0}
    short, long = (two_threads(run, markers(count), stuck, settings) for count in (200, 600))
    assert long["cycles"] - short["cycles"] == pytest.approx(100, abs=4)


def test_an_early_redirect_keeps_the_older_renames(timeline):
    """The wrong path renames the same register and queues again, and nothing retires before the flush."""
    steps = ["fence.i", "BSTART COND, 1f", "fadd.fd zero, zero, ->zero", "addi zero, 1, ->a0",
             "addi zero, 2, ->t",
             "addi zero, 3, ->u", "div zero, zero, ->a2", "setc.eq a2, zero",
             f"{MARKER}; addi zero, 9, ->a0; addi zero, 9, ->t; addi zero, 9, ->u", TARGET,
             "c.movr a0, ->a3", "c.movr t#1, ->a3", "c.movr u#1, ->a3"]
    result = timeline(steps, {"branch.redirect_at_resolve": "true", "core.float_latency": 100}, trace=True)
    assert result.written == [1, 0, 1, 2, 3] and result.retired[-1] - result.retired[2] < 4


WRONG_PATHS = {
    "register": "addi zero, 9, ->a0",
    "queues": "addi zero, 9, ->t; addi zero, 9, ->u",
    "store": "sdi a0, [warm, 0]",
    "atomic": "ld.add [warm], a0, ->a0",
    "system_register": "ssrset a0, SSR_TP",
    "wild_load": "ldi [a1, 0], ->a0",
    "illegal_instruction": ".long 0xffffffff, 0xffffffff",
    "device_store": "swi a0, [a2, UART_DATA]",
    "system_call": "acrc 1; C.BSTOP",
}


@pytest.mark.parametrize("wrong", WRONG_PATHS.values(), ids=WRONG_PATHS)
def test_a_wrong_path_leaves_no_trace(timeline, wrong):
    steps = ["BSTART COND, 1f", "addi zero, 1, ->a0", "addi zero, 2, ->t", "addi zero, 3, ->u",
             "div zero, zero, ->zero", "setc.eq zero, zero", f"C.BSTART.SYS; {wrong}", TARGET,
             "c.movr a0, ->a3", "c.movr t#1, ->a3", "c.movr u#1, ->a3", "ldi [warm, 0], ->a3",
             "ssrget SSR_TP, ->a3"]
    setup = "li 0x7000000000, ->a1; li UART, ->a2"
    result = timeline(steps, {"core.divide_latency": 100}, setup=setup, trace=True)
    assert (result.written, result.out) == ([1, 1, 2, 3, 0, 0], "")
