"""Dispatch, pick, wakeup and read ports. Numbers are derived from the contract: docs/architects/timing.md."""

import pytest
from timing import CYCLE_OF, FIRST, MARKER, latency_beyond_four

ADDI = "addi a0, 1, ->a1"
COMPARE = "cmp.eq zero, zero, ->a2"  # the BRU queue, and no read port
DIVIDE = "div zero, zero, ->t"
DIVIDED = FIRST + latency_beyond_four(12)  # when a divide that comes first retires
AFTER_DIVIDE = FIRST + 13  # when an operation that waits for it does


def test_every_stage_costs_one_cycle(timeline):
    assert timeline([ADDI]).retired == [16] == [FIRST]


@pytest.mark.parametrize("link", ["addi a0, 1, ->a0", "addi t#1, 1, ->t", "addi u#1, 1, ->u"], ids="PTU")
def test_dependent_chain_takes_a_cycle_an_operation(timeline, link):
    assert timeline([link] * 80).retired == list(range(FIRST, FIRST + 80))


@pytest.mark.parametrize("latency, distance", [(1, 1), (2, 3), (3, 4), (4, 5), (5, 6), (9, 10)])
@pytest.mark.parametrize("link", ["addi a0, 1, ->a0", "addi t#1, 1, ->t"], ids="PT")
def test_latency_selects_the_wakeup_stage(timeline, link, latency, distance):
    """With the pick at 0, P1, I2, E1 and W1 are 0, 2, 3 and 4, and a wakeup is seen a cycle later."""
    start = FIRST + latency_beyond_four(latency)
    retired = timeline([link] * 10, {"core.alu_latency": latency}).retired
    assert retired == list(range(start, start + 10 * distance, distance))


@pytest.mark.parametrize("operation, distance", [
    ("mul a0, a0", 4), ("fadd.fd a0, a0", 5), ("div a0, a0", 13), ("fdiv.fd a0, a0", 17),
    ("cmp.eq a0, a0", 1),
])
def test_default_latency_of_each_class(timeline, operation, distance):
    assert timeline([f"{operation}, ->a0"] * 8).gaps() == [distance] * 7


@pytest.mark.parametrize("operation, interval", [("mul", 1), ("fadd.fd", 1), ("div", 12), ("fdiv.fd", 16)])
def test_dividers_are_iterative_and_the_rest_is_pipelined(timeline, operation, interval):
    steps = [f"{operation} zero, zero, ->t"] * 8
    assert timeline(steps, {"core.dispatch_width": 1}).gaps() == [interval] * 7


def test_both_alu_queues_share_one_divider(timeline):
    assert timeline([DIVIDE] * 3).retired == [DIVIDED, DIVIDED + 12, DIVIDED + 24]


def test_independent_addis_go_two_a_cycle(timeline):
    assert timeline([ADDI] * 120).pace() == 1 / 2


@pytest.mark.parametrize("sources, ports, pace", [
    ("a0, a1", 3, 1), ("a0, a1", 4, 1 / 2), ("a0, zero", 3, 1 / 2), ("a0, t#1", 3, 1 / 2),
    ("a0, u#1", 3, 1 / 2),
])
def test_only_p_operands_need_read_ports(timeline, sources, ports, pace):
    """Two ADDs of two registers want four ports, so each cycle one of them loses."""
    assert timeline([f"add {sources}, ->a2"] * 120, {"core.read_ports": ports}).pace() == pace


def test_bypassed_operands_need_no_read_ports(timeline):
    pairs = ["add a0, a0, ->a0", "cmp.eq a1, a1, ->a1"] * 20
    result = timeline(["addi zero, 1, ->a0", "cmp.eq zero, zero, ->a1", *pairs])
    assert result.retired == [FIRST + n // 2 for n in range(42)]


@pytest.mark.parametrize("older, younger", [("add", "cmp.eq"), ("cmp.eq", "add")])
def test_the_younger_loses_the_read_ports_and_is_picked_again(timeline, older, younger):
    """It loses at I1, a cycle after its pick, and the next cycle picks it again."""
    steps = [f"{older} a0, a1, ->a2", f"{younger} a0, a1, ->a3"]
    short, enough = timeline(steps), timeline(steps, {"core.read_ports": 8})
    assert (short.retired, enough.retired) == ([FIRST, FIRST + 2], [FIRST, FIRST])
    assert (short.counters["issue.port_losses"], enough.counters["issue.port_losses"]) == (1, 0)


@pytest.mark.parametrize("result, source", [("a3", "a3"), ("t", "t#1"), ("u", "u#1")], ids="PTU")
def test_a_lost_read_port_withdraws_the_wakeup(timeline, result, source):
    steps = ["add a0, a1, ->a2", f"cmp.ne a0, a1, ->{result}", f"addi {source}, 10, ->a4",
             "addi a4, 10, ->a5"]
    outcome = timeline(steps, setup="li 1, ->a0; li 2, ->a1", trace=True)
    assert outcome.retired == [FIRST, FIRST + 2, FIRST + 3, FIRST + 4]
    assert outcome.written[-2:] == [11, 21]


def test_read_ports_go_by_program_order_and_not_by_arrival(timeline):
    """The third compare enters its queue a cycle after the younger CSEL, and still wins against it."""
    steps = [DIVIDE, "fadd.fd t#1, a0, ->a3", MARKER, COMPARE, COMPARE, "cmp.eq t#1, a0, ->a4",
             "csel t#1, a0, a1, ->a5"]
    assert timeline(steps, {"core.commit_width": 8}).retired[-2:] == [AFTER_DIVIDE, AFTER_DIVIDE + 2]


@pytest.mark.parametrize("delay, losses", [(1, 0), (2, 1)])
def test_a_result_is_bypassed_to_its_first_two_picks(timeline, delay, losses):
    """A compare reads it `delay` cycles late, beside older work that takes all three ports."""
    steps = ["div zero, zero, ->a0", "addi a0, 0, ->t", *["addi t#1, 0, ->t"] * (delay - 1),
             "csel t#1, a1, a2, ->a4", "fadd.fd t#1, a3, ->a4", "cmp.eq t#1, a0, ->a4"]
    assert timeline(steps, {"core.dispatch_width": 1}).counters["issue.port_losses"] == losses


def test_system_operations_use_the_shared_queue(timeline):
    """The FADD behind one is picked a cycle late."""
    fadd, long = "fadd.fd zero, zero, ->t", {"core.float_latency": 40}
    for step, wait in [(ADDI, 0), ("ssrget SSR_TP, ->a1", 1)]:
        assert timeline([step, fadd], long).retired[1] == FIRST + wait + latency_beyond_four(40)


def test_a_cancelled_pick_keeps_its_age(timeline):
    """The second compare goes in the cycle between the first's two picks, and the third after both."""
    steps = ["add a0, a1, ->a2", "cmp.eq a0, a1, ->a3", COMPARE, COMPARE]
    assert timeline(steps).retired == [FIRST, FIRST + 2, FIRST + 2, FIRST + 3]


def test_each_queue_picks_its_oldest_ready_entry(timeline):
    steps = [DIVIDE, *["cmp.eq t#1, zero, ->a0"] * 5]
    assert timeline(steps).retired[1:] == [AFTER_DIVIDE + n for n in range(5)]


def test_a_ready_entry_passes_older_ones_that_wait(timeline):
    """The second compare is picked at once, and the long operation that it feeds a cycle later."""
    steps = [DIVIDE, "cmp.eq t#1, zero, ->a0", "cmp.eq zero, zero, ->u", "fadd.fd u#1, zero, ->a1"]
    assert timeline(steps, {"core.float_latency": 40}).retired[-1] == FIRST + 1 + latency_beyond_four(40)


@pytest.mark.parametrize("result, source", [("a0", "a0"), ("t", "t#1"), ("u", "u#1")], ids="PTU")
def test_a_wakeup_reaches_every_queue_in_the_same_cycle(timeline, result, source):
    users = [f"{operation} {source}, zero, ->a1" for operation in ("add", "cmp.eq", "fadd.fd")]
    assert timeline([f"div zero, zero, ->{result}", *users]).retired[1:] == [AFTER_DIVIDE] * 3


@pytest.mark.parametrize("result, source", [("a0", "a0"), ("t", "t#1"), ("u", "u#1")], ids="PTU")
def test_no_wakeup_is_lost_on_the_way_to_the_queue(timeline, result, source):
    """The consumer is in each stage from D1 to the queue when the wakeup comes."""
    for distance in range(1, 13):
        steps = [f"mul zero, zero, ->{result}", *[MARKER] * (distance - 1), f"addi {source}, 1, ->a1"]
        retired = timeline(steps, {"core.dispatch_width": 1}).retired
        assert retired[-1] - retired[0] == max(distance, 4), distance


@pytest.mark.parametrize("width, wait", [(1, 4), (2, 2), (3, 1), (4, 1), (5, 0)])
def test_issue_width_holds_back_the_youngest(timeline, width, wait):
    """Five micro-ops in five queues wake together, and the fifth has a long latency."""
    steps = [DIVIDE, "addi t#1, 1, ->a0", "cmp.eq t#1, zero, ->a1", "sdi t#1, [warm, 64]",
             "ld [warm, t#1], ->a2", "fadd.fd t#1, zero, ->a3"]
    retired = timeline(steps, {"core.issue_width": width, "core.float_latency": 40}).retired
    assert retired[-1] == AFTER_DIVIDE + wait + latency_beyond_four(40)


def test_the_third_alu_operation_of_a_group_spills(timeline):
    """With one write port the second does."""
    three, two = timeline([ADDI] * 3), timeline([ADDI] * 2, {"core.iq_write_ports": 1})
    assert (three.retired, three.counters["issue.spills"]) == ([FIRST, FIRST + 1, FIRST + 1], 1)
    assert (two.retired, two.counters["issue.spills"]) == ([FIRST, FIRST], 1)


def test_spilling_has_fixed_priority_and_ignores_load(timeline):
    """Two a group all go to alu_iq0, which picks one a cycle while shared_iq1 stands empty."""
    result = timeline([MARKER, ADDI, ADDI, *[MARKER, MARKER, ADDI, ADDI] * 9])
    assert (result.retired[-1], result.counters["issue.spills"]) == (FIRST + 19, 0)


def test_a_full_queue_spills(timeline):
    waiting = "addi t#1, 1, ->a0"
    steps = [DIVIDE, *[MARKER] * 6, waiting, waiting, waiting]
    result = timeline(steps, {"core.iq_entries": 2, "core.dispatch_width": 1, "core.divide_latency": 40})
    assert (result.gaps()[-2:], result.counters["stall.iq_full"]) == ([1, 0], 0)


@pytest.mark.parametrize("operation, spills",
                         [("ldi [warm, 0], ->t", 1), ("sdi zero, [warm, 0]", 2), (COMPARE, 0)])
def test_address_and_data_queues_spill_and_bru_does_not(timeline, operation, spills):
    assert timeline([operation] * 3).counters["issue.spills"] == spills


def test_floating_point_shares_the_second_alu_queue(timeline):
    fadd = "fadd.fd zero, zero, ->t"
    assert timeline([fadd, ADDI]).retired == [FIRST, FIRST]
    assert timeline([fadd, fadd]).retired == [FIRST, FIRST + 1]
    one_port = {"core.iq_write_ports": 1, "core.iq_picks": 2}
    assert timeline([fadd, ADDI, ADDI], one_port).retired[-1] == FIRST + 1


@pytest.mark.parametrize("ports, last", [(1, [1, 2]), (2, [0, 1]), (3, [0, 0])])
def test_older_slots_win_the_write_ports(timeline, ports, last):
    retired = timeline([COMPARE] * 3, {"core.iq_write_ports": ports, "core.iq_picks": 4}).retired
    assert retired == [FIRST + wait for wait in [0, *last]]


def test_an_entry_is_held_until_i2(timeline):
    """It is reserved in S1 and freed in I2, and S1 sees that a cycle later."""
    held = CYCLE_OF["I2"] + 1 - CYCLE_OF["S1"]
    settings = {"core.iq_entries": 2, "core.dispatch_width": 1}
    assert timeline([COMPARE] * 80, settings).pace() == held / 2


def test_a_group_is_dispatched_whole_or_not_at_all(timeline):
    """Its FADD waits for the BRU entry that a younger slot lacks, which a compare frees at its I2."""
    steps = [DIVIDE, *["cmp.eq t#1, zero, ->a0"] * 2, "fadd.fd zero, zero, ->a1", *[COMPARE] * 3]
    long = {"core.float_latency": 40}
    free = timeline(steps, long).retired[3]
    held = timeline(steps, long | {"core.iq_entries": 4}).retired[3]
    assert free == FIRST + 1 + latency_beyond_four(40)
    assert held == AFTER_DIVIDE + CYCLE_OF["I2"] + 1 - CYCLE_OF["S1"] + latency_beyond_four(40)


def test_markers_enter_no_queue_and_a_store_enters_two(timeline):
    def issued(steps):
        return timeline(steps).counters["uops.issued"]

    nothing = issued([MARKER])
    assert issued([MARKER] * 20) == nothing
    assert issued([ADDI] * 20) == issued(["ldi [warm, 0], ->t"] * 20) == nothing + 20
    assert issued(["sdi a0, [warm, 0]"] * 20) == nothing + 40


def test_results_do_not_contend_for_write_ports(timeline):
    """A multiply, an FADD and a compare reach W1 together."""
    assert timeline(["mul zero, zero, ->a0", "fadd.fd zero, zero, ->a1", COMPARE]).retired == [FIRST] * 3
