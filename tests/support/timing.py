"""Finds the cycle in which each instruction of a short sequence retires, from an empty, warm pipeline.

The sequence runs twice, and the second run is measured. It is the target of an indirect jump, whose boundary
retires in cycle 0. It starts a cache line with a block start of four bytes, so its first decode group is that
marker and three steps. Every step has its own symbol, and the exact profile says when it retired.
"""

import json
import re
from dataclasses import dataclass

import pytest

STAGES = "F0 F1 F2 F3 IB D1 D2 D3 S1 S2 P1 I1 I2 E1 W1".split()
# The flush takes a cycle to reach F0, each stage takes one, and W1's report takes one to reach the ROB.
CYCLE_OF = {stage: cycle for cycle, stage in enumerate(STAGES, 1)}
FIRST = CYCLE_OF["W1"] + 1
FIRST_LOAD = FIRST + 3  # E2, E3 and E4 lie between E1 and W1

MARKER = "BSTART.STD FALL"  # four bytes that enter no issue queue

# Setup may use the a and s0 to s5 registers. `warm` points at memory that both runs touch, and `cold` at
# memory that only one does, which is zero but for 41 at 0x1000. s8 is 1 in the measured run.
PROGRAM = """
.include "soc.inc"
.include "system.inc"
alias warm, x0
alias cold, s7
function _start
    C.BSTART.STD
        li 0, ->s8
        la cold_memory, ->cold
.Lagain:
    C.BSTART.STD
        la warm_memory, ->warm
        la .Lfinish, ->x1
        la first, ->x2
        la .Lnext, ->s6
        li SYSTEM, ->x3
        {setup}
    C.BSTART.SYS
        full_fence
    C.BSTART.STD IND
        swi s8, [x3, SYSTEM_REGION]
        c.setc.tgt x2
        C.BSTOP
.Lfinish:
    C.BSTART.STD IND
        swi zero, [x3, SYSTEM_REGION]
        c.setc.tgt s6
        C.BSTOP
    .zero 64
.Lnext:
    BSTART COND, .Lagain
        li 0x2000, ->t
        add cold, t#1, ->cold
        addi s8, 1, ->s8
        setc.eqi s8, 1
    C.BSTART.STD
        li UART, ->t
        swi zero, [t#1, UART_EXIT]
        C.BSTOP
    .balign 256
local_function first
    {marker}
{steps}
local_function last
    C.BSTART.STD IND
        c.setc.tgt x1
        C.BSTOP
    .balign 64
    {code}
.data
    .balign 4096
warm_memory:
    {data}
    .zero 4096
    .balign 4096
cold_memory:
  .rept 2
    .zero 0x1000
    .quad 41
    .balign 0x1000
  .endr
"""


@dataclass
class Timeline:
    retired: list  # for each step, the cycle of its last instruction; None if it never retired
    counters: dict
    out: str
    records: list  # the measured run's commit records of the steps, if asked for

    def pace(self, steps=48):
        """Cycles a step, over the last `steps` but eight, where the flow is steady."""
        return (self.retired[-9] - self.retired[-9 - steps]) / steps

    def gaps(self):
        return [later - earlier for earlier, later in zip(self.retired, self.retired[1:])]

    @property
    def loaded(self):
        return [each["mem_rdata"] for each in self.records if each["mem_valid"] and not each["mem_is_store"]]

    @property
    def written(self):
        return [each["wb_data"] for each in self.records if each["wb_valid"]]


def program(steps, setup="", data="", code=""):
    labelled = "\n".join(f".type step{n}, @function\nstep{n}: {step}" for n, step in enumerate(steps))
    return PROGRAM.format(setup=setup, marker=MARKER, steps=labelled, data=data, code=code)


@pytest.fixture
def timeline(run, tmp_path):
    """timeline(steps, settings): each step is a line of assembly. All checks are on."""

    def measure(steps, settings=None, setup="", data="", code="", trace=False, **keywords):
        options = ["--profile", *(["--trace", "trace.jsonl"] if trace else [])]
        text = program(steps, setup, data, code)
        settings = {"core.check_invariants": "true", **(settings or {})}
        result = run(text, *options, mode="check", settings=settings, **keywords)
        assert result.code == 0, result.err
        symbols = {each["name"]: each for each in result.stats["profile"]["symbols"]}
        cycle, retired = symbols["first"]["cycles"], []
        for n in range(len(steps)):
            symbol = symbols.get(f"step{n}")
            cycle += symbol["cycles"] if symbol else 0
            retired.append(cycle if symbol else None)
        records = []
        if trace:
            records = [json.loads(line) for line in (tmp_path / "trace.jsonl").read_text().splitlines()]
            places = [each["pc"] for each in records]
            start = len(places) - places[::-1].index(symbols["first"]["address"])
            records = records[start:places.index(symbols["last"]["address"], start)]
        return Timeline(retired, result.stats["counters"], result.out, records)

    return measure


def latency_beyond_four(latency):
    """W1 is the fourth stage after the pick, so only a latency above four makes it later."""
    return max(latency - 4, 0)


def least_values(linxsim):
    """The lower limit of each numeric parameter."""
    found = (re.match(r"(\S+).*\((?:a power of two, )?(\d+) to \d+;", line)
             for line in linxsim("params").out.splitlines())
    return {match[1]: int(match[2]) for match in found if match}
