"""Measures what one turn of a loop of engine blocks costs once the flow is steady.

    def test_rate(slope):
        turn = slope("tile_apply TADD, FP32, 32, 32, t, u#1, u#1", {"engine.tau.throughput": 16})
        assert turn.cycles == 32 * 32 / 16

The loop runs twice, with different numbers of turns. The difference leaves out the start and the end.
"""

from dataclasses import dataclass

import pytest

# a0 and a1 point at two disjoint buffers of 32 MiB, which hold zeros. s1 counts the turns.
PROGRAM = """
.include "check.inc"
.include "tile.inc"
function main
    C.BSTART.STD
        li 0x1000000, ->a0
        li 0x3000000, ->a1
        li {turns}, ->s1
    {before}
    region_of_interest 1
.Lturn:
    {body}
    BSTART COND, .Lturn
        {advance}
        subi s1, 1, ->s1
        setc.ne s1, zero
    region_of_interest 0
    ret
        li 0, ->a0
        C.BSTOP
{code}
"""

# Distant memory, and a window that covers it. Little's law allows 64 lines of 64 bytes in 200 cycles.
SLOW_MEMORY = {"memory.latency": 200, "bus.outstanding": 64, "core.rob_entries": 512,
               "core.bisq_entries": 96, "engine.tma.queue_depth": 96}


@dataclass
class Turn:
    cycles: float
    counters: dict  # each counter's growth in a turn


def loop(body, turns, before="", steps=(0, 0), code=""):
    """`before` runs once and `code` follows the function. After each turn, a0 and a1 grow by `steps`."""
    advance = "\n".join(f"hl.addi a{n}, {step}, ->a{n}" for n, step in enumerate(steps) if step)
    return PROGRAM.format(turns=turns, before=before, body=body, advance=advance, code=code)


@pytest.fixture
def slope(run):
    """slope(body, settings): a Turn. `options` go to the command line, and further keywords to loop()."""

    def measure(body, settings=None, turns=(20, 40), options=(), mode="check", **keywords):
        windows = []
        for count in turns:
            result = run(loop(body, count, **keywords), *options, mode=mode, settings=settings)
            assert result.code == 0, result.err
            windows.append(result.stats["counters"])
        few, many = windows
        counters = {name: (many[name] - few[name]) / (turns[1] - turns[0]) for name in many}
        return Turn(counters["cycles"], counters)

    return measure
