"""Blocks, engines, traps and retirement under speculation."""

import json
from itertools import dropwhile

import pytest
from guest import bare, exit_with
from timing import CYCLE_OF, FIRST, MARKER, program

BLOCKER = "fadd.fd zero, zero, ->zero"  # with BLOCKED, nothing younger retires for a while
BLOCKED = {"core.float_latency": 100}
WILD = 0x7000000000
TILE = "BSTART.TEPL TADD, INT8; C.B.DIMI 8, ->lb0; B.IOTI [u#1, u#1], last ->t<512B>; C.BSTOP"


@pytest.fixture
def launches(run):
    """The measured run's engine blocks."""

    def timeline_of_blocks(steps, settings=None):
        result = run(program(steps), mode="check", settings=settings)
        assert result.code == 0, result.err
        return result.stats["blocks"]["launches"]

    return timeline_of_blocks


@pytest.mark.parametrize("entries", [8, 128])
def test_a_bid_is_a_slot_under_a_count_that_grows(launches, entries):
    """The engine block and two markers take three slots, and the upper bits count the wraps."""
    bids = [each["bid"] for each in launches([TILE, MARKER, MARKER] * 50, {"core.brob_entries": entries})]
    assert bids == list(range(bids[0], bids[0] + 150, 3))


def test_a_flush_frees_the_younger_slots_and_no_bid_comes_twice(launches):
    steps = [TILE, "BSTART COND, 1f", BLOCKER, "setc.eq zero, zero", TILE, TILE, f"1: {TILE}"]
    kept, *wrong, after = launches(steps, BLOCKED)
    assert [each["flushed"] for each in (kept, *wrong, after)] == [False, True, True, True, False]
    assert after["bid"] % 128 == wrong[0]["bid"] % 128 == (kept["bid"] + 2) % 128
    assert after["bid"] // 128 > wrong[-1]["bid"] // 128


def test_an_early_redirect_keeps_the_older_blocks_in_flight(launches):
    """The fence keeps the steps from starting before the measurement does."""
    steps = ["fence.i", TILE, "BSTART COND, 1f", "div zero, zero, ->t", "setc.eq t#1, zero", TILE,
             f"1: {TILE}"]
    settings = {"branch.redirect_at_resolve": "true", "engine.tau.latency": 300, "core.divide_latency": 60}
    kept, *wrong, after = list(dropwhile(lambda each: each["flushed"], launches(steps, settings)))[:4]
    assert all(each["flushed"] and each["ended"] < kept["responded"] for each in wrong)
    assert (kept["symbol"], after["flushed"]) == ("step1", False)


def test_a_nuke_kills_only_younger_blocks(launches):
    steps = [TILE, MARKER, "div zero, zero, ->t", "sd s8, [warm, t#1<<3]", "ldi [warm, 0], ->a0", TILE]
    assert [each["flushed"] for each in launches(steps, {"core.divide_latency": 60})] == [False, True, False]


def test_a_block_launches_once_and_before_it_is_oldest(launches):
    (block,) = launches([BLOCKER, TILE], BLOCKED)
    assert block["responded"] - block["decoded"] < 50 < block["ended"] - block["decoded"]


def test_a_header_without_descriptors_launches_no_sooner_than_s2(launches):
    """It is on a wrong path, since its engine would refuse it."""
    steps = ["BSTART COND, 1f", BLOCKER, "setc.eq zero, zero", "BSTART.TEPL 0x3ff, INT8", f"1: {MARKER}"]
    (block,) = launches(steps, BLOCKED)
    assert block["launched"] - block["decoded"] >= CYCLE_OF["S2"] - CYCLE_OF["D1"]


def test_a_launch_waits_for_its_descriptors_operands(launches):
    def wait(latency):
        header = "BSTART.TEPL TADD, INT8; B.DIM a0, 8, ->lb0; B.IOTI [u#1, u#1], last ->t<512B>; C.BSTOP"
        (block,) = launches(["div zero, zero, ->a0", header], {"core.divide_latency": latency})
        return block["launched"] - block["decoded"]

    assert wait(90) - wait(50) == 40


def test_descriptors_pass_the_command_queue_one_a_cycle(timeline):
    """A group of four has only two write ports, and still goes."""

    def end(count):
        steps = ["BSTART.TEPL TADD, INT8", *["C.B.DIMI 8, ->lb0"] * count,
                 "B.IOTI [u#1, u#1], last ->t<512B>",
                 "C.BSTOP"]
        result = timeline(steps)
        return result.retired[-1], result.counters["uops.issued"]

    (short, few), (long, many) = end(4), end(12)
    assert (long - short, many - few) == (8, 8)


@pytest.mark.parametrize("end", ["C.BSTOP", MARKER])
def test_nothing_retires_past_a_block_until_its_engine_answers(timeline, end):
    """The header retires at once, its end with the answer, and what is behind it in that same cycle."""
    steps = [TILE.removesuffix("; C.BSTOP"), end, MARKER, "addi zero, 1, ->a0"]
    quick, slow = (timeline(steps, {"engine.tau.latency": latency}).retired for latency in (100, 300))
    assert [late - early for early, late in zip(quick, slow)] == [0, 200, 200, 200]
    assert slow[1] == slow[3]


@pytest.mark.parametrize("kind", ["STD", "FP", "SYS"])
def test_scalar_blocks_complete_alike_with_or_without_a_body(timeline, kind):
    start = f"BSTART.{kind} FALL"
    result = timeline([start, "addi zero, 1, ->a0", start, start, "C.BSTOP"])
    assert (result.retired[1:], result.counters["bisq.launches"]) == ([FIRST] * 4, 0)


def test_a_call_header_does_not_write_ra(timeline):
    steps = ["BSTART CALL, 1f", "C.BSTOP", f"1: {MARKER}", "c.movr ra, ->a0"]
    assert timeline(steps, setup="li 77, ->ra", trace=True).written == [77]


def test_frame_templates_are_blocks_that_may_be_jumped_to_and_fall_through(timeline):
    steps = ["BSTART DIRECT, 1f", "C.BSTOP", ".zero 8; 1: FENTRY [s0 ~ s0], sp!, 16", "BSTART DIRECT, 2f",
             "addi zero, 9, ->s0", "2: FEXIT [s0 ~ s0], sp!, 16", MARKER, "c.movr s0, ->a0"]
    assert timeline(steps, setup="li 5, ->s0", trace=True).written[-1] == 5


HANDLER = """
    .balign 64
handler:
    C.BSTART.SYS
    ssrget SSR_TRAPNO, ->a6
    ssrget SSR_TRAPARG0, ->a6
    c.movr s0, ->a6
    c.movr s1, ->a6
    ldi [s2, 0], ->a6
"""


@pytest.fixture
def trapped(run, tmp_path):
    """Runs `body` behind a long operation, up to a trap. `state` is then s0, s1 and the word at s2."""

    def until_trap(body, settings=None, before=""):
        source = bare(f"""
            la handler, ->t
            ssrset t#1, SSR_EVBASE
            la word, ->s2
            li {WILD}, ->s3
            {before}
            C.BSTART.STD
            {BLOCKER}
            {body}
            {exit_with("s3")}
            {HANDLER}
            {exit_with("zero")}
            .data
            .balign 8
        word: .quad 0
        """)
        result = run(source, "--trace", "trace.jsonl", mode="check", settings=BLOCKED | (settings or {}))
        assert result.code == 0, result.err
        records = [json.loads(line) for line in (tmp_path / "trace.jsonl").read_text().splitlines()]
        (trap,) = [each for each in records if each["trap_valid"]]
        status, argument, *state = [each["wb_data"] for each in records[trap["seq"] + 1:] if each["wb_valid"]]
        return {"record": trap, "number": status & 0x3F, "cause": status >> 24 & 0xFFFFFF,
                "argument": argument,
                "state": state, "before": records[:trap["seq"]], "counters": result.stats["counters"]}

    return until_trap


YOUNGER = "addi zero, 2, ->s1; sdi s3, [s2, 0]"


@pytest.mark.parametrize("fault, number", [
    ("ldi [s3, 0], ->s0", 35), ("sdi s0, [s3, 0]", 35), ("hl.ldip [s3, 0], ->s0, s1", 35),
    ("ssrget 0x7ff, ->s0", 4), ("ebreak 1", 50), ("addi s2, 1, ->t; ld.add [t#1], s2, ->s0", 34),
])
def test_a_trap_follows_everything_older_and_nothing_younger(trapped, fault, number):
    trap = trapped(f"addi zero, 1, ->s0; {fault}; {YOUNGER}")
    assert (trap["number"], trap["state"]) == (number, [1, 0, 0])


def test_the_oldest_fault_wins_though_it_is_found_last(trapped):
    trap = trapped("div zero, zero, ->t; ld [s3, t#1], ->s0; ldi [s3, 64], ->s1", {"core.divide_latency": 50})
    assert trap["argument"] == WILD


@pytest.mark.parametrize("access", ["hl.ldip [t#1, 0], ->s0, s1", "hl.ldi.po [t#1, 8], ->s0, s1"])
def test_the_halves_of_an_instruction_fault_as_one(trapped, access):
    """RAM ends after the pair's first word, and before the post-indexed load."""
    last = 2**27 - 8 * access.startswith("hl.ldip")
    trap = trapped(f"li 3, ->s0; li 4, ->s1; li {last}, ->t; {access}")
    assert (trap["number"], trap["argument"], trap["state"]) == (35, 2**27, [3, 4, 0])


@pytest.mark.parametrize("jump", ["BSTART DIRECT, 1f", "BSTART COND, 1f; setc.eq zero, zero",
                                  "C.BSTART.STD IND; la 1f, ->t; c.setc.tgt t#1"])
@pytest.mark.parametrize("early", ["false", "true"])
def test_a_target_that_is_no_block_start_traps_before_it_runs(trapped, jump, early):
    trap = trapped(f"{jump}; C.BSTOP; C.BSTART.STD; 1: {YOUNGER}", {"branch.redirect_at_resolve": early})
    assert (trap["record"]["trap_cause"], trap["number"], trap["cause"]) == (0xB001, 5, 0x101)
    assert trap["state"] == [0, 0, 0]


@pytest.mark.parametrize("kind", ["IND", "ICALL", "RET"])
def test_an_indirect_block_needs_its_own_target(trapped, kind):
    """The one that the block before it set does not count."""
    trap = trapped(f"la 1f, ->t; c.setc.tgt t#1; C.BSTART.STD {kind}; C.BSTOP; 1: C.BSTART.STD; {YOUNGER}")
    assert (trap["number"], trap["cause"], trap["state"]) == (5, 0x202, [0, 0, 0])


def test_setret_must_follow_its_call_header(trapped):
    trap = trapped(f"BSTART CALL, 1f; addi zero, 0, ->t; c.setret 1f, ->ra; 1: C.BSTART.STD; {YOUNGER}")
    assert (trap["number"], trap["cause"], trap["state"]) == (5, 0x201, [0, 0, 0])


def test_acre_discards_everything_younger_and_the_reservation(trapped):
    back = f"""lr.d [s2], ->zero; la 1f, ->t; ssrset t#1, SSR_EBARG_BPC_CUR; ssrset zero, SSR_ECSTATE
               acre 0; {YOUNGER}; 1: C.BSTART.STD; sc.d s3, [s2], ->s0; ebreak 0"""
    assert trapped(back)["state"] == [1, 0, 0]


def test_a_system_call_discards_everything_younger(trapped):
    to_kernel = """la 1f, ->t; ssrset t#1, SSR_EBARG_BPC_CUR
                   li 1, ->t; ssrset t#1, SSR_ECSTATE; acre 0; C.BSTOP; 1:"""
    trap = trapped(f"addi zero, 1, ->s0; acrc 0; C.BSTOP; C.BSTART.STD; {YOUNGER}", before=to_kernel)
    assert (trap["number"], trap["state"]) == (6, [1, 0, 0])


PAGING = """
    .pushsection .data
    .balign 4096
root: .quad gigabytes + PTE_TABLE
    .balign 4096
gigabytes:
    .quad PTE_BLOCK | PTE_READ | PTE_WRITE | PTE_EXECUTE | PTE_MEMORY
    .quad PTE_BLOCK | PTE_READ | PTE_MEMORY
    .balign 4096
    .popsection
    la root, ->t
    hl.ssrset t#1, ACR1 + SSR_TTBR0
    li TCR_ON, ->t
    hl.ssrset t#1, ACR1 + SSR_TCR
"""


@pytest.mark.parametrize("address, access, cause", [
    (2**31, "ldi [t#1, 0], ->s0", 0x10), (2**31, "sdi s2, [t#1, 0]", 0x11), (2**30, "sdi s2, [t#1, 0]", 0x21),
])
@pytest.mark.parametrize("latency", [1, 200])
def test_a_page_fault_is_precise_whatever_the_walk_takes(trapped, address, access, cause, latency):
    trap = trapped(f"addi zero, 1, ->s0; li {address}, ->t; {access}; {YOUNGER}",
                   {"memory.latency": latency}, PAGING)
    assert (trap["number"], trap["cause"], trap["argument"], trap["state"]) == (35, cause, address, [1, 0, 0])


def test_a_load_sees_an_older_store_across_two_pages_or_by_another_address(timeline):
    """The second gigabyte maps the same memory as the first."""
    steps = [BLOCKER, "sdi.u a0, [a1, -4]", "lwi [a1, 0], ->a3", "sdi a0, [warm, 0]", "ld [warm, a2], ->a3"]
    setup = f"""{PAGING}; addi s8, 6, ->a0; slli a0, 32, ->a0
                li 4096, ->t; add cold, t#1, ->a1; li 1 << 30, ->a2"""
    assert timeline(steps, BLOCKED, setup=setup, trace=True).written == [7, 7 << 32]


TIMER = "ssrget SSR_TIME, ->t; addi t#1, 1000, ->t; hl.ssrset t#1, ACR1 + SSR_TIMECMP; " \
        "li INTERRUPTS_ON, ->t; ssrset t#1, SSR_CSTATE"


def test_an_interrupt_comes_between_two_instructions(trapped):
    """The loop mispredicts and nukes in every turn. s0, s1 and the word are incremented in that order."""
    loop = """2: BSTART COND, 3f
        addi s0, 1, ->s0; addi s1, 1, ->s1; mul zero, zero, ->t; sd s1, [s2, t#1<<3]; ldi [s2, 0], ->u
        setc.eq zero, zero; C.BSTART.STD; 3: BSTART DIRECT, 2b"""
    trap = trapped(loop, before=TIMER)
    first, second, stored = trap["state"]
    assert trap["number"] == 44 and first >= second >= stored >= first - 1 > 5


def test_an_interrupt_waits_for_a_launched_oldest_block(trapped):
    trap = trapped(f"{TILE}; 2: BSTART DIRECT, 2b", {"engine.tau.latency": 5000}, TIMER)
    counters = trap["counters"]
    assert (trap["number"], counters["engine.tau.blocks"], counters["bisq.cancels"]) == (44, 1, 0)


@pytest.mark.parametrize("offset, failed", [(8, 1), (64, 0)])
def test_a_store_breaks_the_reservation_of_its_line(timeline, offset, failed):
    steps = ["lr.d [warm], ->zero", f"sdi zero, [warm, {offset}]", "sc.d zero, [warm], ->a0"]
    assert timeline(steps, trace=True).written == [failed]


def test_no_other_core_sees_a_store_before_it_retires(run):
    """Hart 0's store is on a wrong path for a thousand cycles, while hart 1 keeps looking."""
    source = bare(f"""
        la word, ->s2
        li 400, ->s0
        branch ne, a0, zero, 2f
        BSTART COND, 1f
        {BLOCKER}
        setc.eq zero, zero
        C.BSTART.STD
        sdi s0, [s2, 0]
    1:  BSTART DIRECT, 1b
    2:  BSTART COND, 2b
        ldi [s2, 0], ->t
        or s1, t#1, ->s1
        subi s0, 1, ->s0
        setc.ne s0, zero
        {exit_with("s1")}
        .data
    word: .quad 0
    """)
    assert run(source, mode="check", settings={"soc.cores": 2, "core.float_latency": 1000}).code == 0


def test_cores_retire_independently(run):
    """Hart 1 takes the same time whether hart 0 is stalled or busy."""

    def cycles(other):
        source = bare(f"""
            li 300, ->s0
            branch ne, a0, zero, 2f
        1:  BSTART DIRECT, 1b
            {other}
        2:  BSTART COND, 2b
            subi s0, 1, ->s0
            setc.ne s0, zero
            {exit_with("zero")}
        """)
        return run(source, mode="check",
                   settings={"soc.cores": 2, "core.divide_latency": 1000}).stats["cycles"]

    assert cycles("div zero, zero, ->t") == cycles("addi zero, 0, ->t")


def test_tau_makes_no_memory_access(timeline):
    with_block, without = timeline([TILE]).counters, timeline([MARKER]).counters
    assert with_block["engine.tau.blocks"] == 1
    assert [with_block[name] - without[name] for name in ("bus.reads", "bus.writes")] == [0, 0]


@pytest.mark.parametrize("older, younger", [("eq", "ne"), ("ne", "eq")])
def test_the_youngest_setc_decides_although_an_older_one_executes_later(timeline, older, younger):
    steps = ["BSTART COND, 1f", "div zero, zero, ->t", f"setc.{older} t#1, zero",
             f"setc.{younger} zero, zero",
             MARKER, "addi zero, 1, ->a0", f"1: {MARKER}"]
    taken = timeline(steps).retired[5] is None
    assert taken == (younger == "eq")


def test_a_tload_launches_only_once_an_older_tstore_to_its_address_has_completed(launches):
    def transfer(function, tiles):
        return f"BSTART.{function} INT8; B.IOR [warm], []; B.IOTI [{tiles}], last ->t<512B>; C.BSTOP"

    store, load = launches([transfer("TSTORE", "t#1"), transfer("TLOAD", "")], {"engine.tma.latency": 100})
    assert not load["flushed"] and load["launched"] >= store["responded"] >= store["launched"] + 100


@pytest.mark.parametrize("target", ["C.BSTOP", "addi a0, 1, ->a0", "C.B.DIMI 1, ->lb0"])
def test_only_a_block_start_may_be_a_target(run, mode, target):
    program = bare(f"BSTART DIRECT, 1f\nC.BSTART.STD\n1: {target}\n{exit_with('zero')}")
    result = run(program, "--max-instructions=99", "--max-cycles=9999", mode=mode)
    assert result.code == 125 and "not a block start; the branch is at 0x10002" in result.err
