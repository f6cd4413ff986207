"""An interrupt at every retirement point of templates and engine blocks never changes the final state."""

import json
import re
import struct

import pytest
from campaign.forms import ROOT, decode

PROGRAM = ROOT / "tests" / "random" / "interrupt_points.s"
UNDISTURBED, STORM, SWEEP = range(3)
PROGRESS_SHIFT = 31


@pytest.fixture
def reports(run):
    """reports(kind) gives the program's interrupted points and its final states."""

    def call(kind, *options, stops=1, **keywords):
        result = run(PROGRAM, "-D", f"KIND={kind}", "-D", f"STOPS={stops}", *options, **keywords)
        assert result.code == 0, result.err
        records = list(struct.iter_unpack("<cQ", result.raw))
        return [[value for letter, value in records if letter == wanted] for wanted in (b"I", b"S")]

    return call


@pytest.fixture
def steps(reports, linxsim, tmp_path):
    """The PC of each step of the workload that an interrupt may precede: any but in an engine's header."""
    reports(UNDISTURBED, "--trace", "trace.jsonl")
    listing = linxsim("disasm", PROGRAM).out
    first, last = (
        int(re.search(rf"^{label}:\n.*# (\w+):", listing, re.MULTILINE)[1], 16)
        for label in ("workload", "workload_end")
    )
    trace = [json.loads(line) for line in (tmp_path / "trace.jsonl").read_text().splitlines()]
    pcs = [record["pc"] for record in trace]
    found, in_header = [], False
    for record in trace[pcs.index(first) : pcs.index(last) + 1]:
        if not in_header:
            found.append(record["pc"])
        lowering = decode(record["insn"]).lowering
        if lowering == "STOP" or re.match(r"HEADER\((TMA|CUBE|TEPL|MPAR)", lowering):
            in_header = lowering != "STOP"
    assert len(found) > 100
    return found


def pc_of(point):
    return point % (1 << PROGRESS_SHIFT)


def test_a_pending_interrupt_comes_before_every_step(reports, steps, mode):
    points, states = reports(STORM, mode=mode)
    assert [pc_of(point) for point in points] == steps
    assert states == reports(UNDISTURBED)[1]


def test_blocks_without_a_stop_survive_a_pending_interrupt(reports, mode):
    points, states = reports(STORM, stops=0, mode=mode)
    assert len(points) > 100
    assert states == reports(UNDISTURBED, stops=0)[1]


def test_one_timer_interrupt_at_each_point_in_turn(reports, steps, mode):
    """With one retirement a cycle, some cycle meets each point. Fast mode's time skips template steps."""
    points, states = reports(SWEEP, mode=mode, settings={"core.commit_width": 1, "memory.latency": 2})
    assert set(map(pc_of, points)) == set(steps)
    if mode != "fast":
        assert set(points) == set(reports(STORM)[0])
    assert set(states) == set(reports(UNDISTURBED)[1])


def test_one_timer_interrupt_in_every_seventh_cycle_of_the_default_machine(reports):
    points, states = reports(SWEEP, "-D", "STRIDE=7", stops=0, mode="check")
    assert len(points) > 100
    assert set(states) == set(reports(UNDISTURBED, stops=0)[1])
