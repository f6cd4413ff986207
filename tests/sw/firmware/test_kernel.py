"""The preemptive kernel gives the same results wherever its timer cuts the tasks."""

import re
import shutil

import numpy as np
import pytest
from firmware import FIRMWARE, MASK, RANDOM_SEED, defines, random_bytes, weighted_sum, xorshift

KERNEL = FIRMWARE / "kernel" / "kernel.s"
NEVER = 10**9


def task_lines(rounds):
    first, second = (random_bytes(xorshift(RANDOM_SEED * task & MASK), 64) for task in (1, 2))
    a, b = np.frombuffer(first, np.int8).astype(np.int64).reshape(2, 32)
    product = weighted_sum((rounds * a.reshape(4, 8) @ b.reshape(8, 4)).flat)
    x = y = np.frombuffer(second, np.int32).astype(object)
    for _ in range(rounds):
        y = 3 * y + x
    return [
        "kernel: killed task 3: trap 35, argument 0x10000",
        f"task 1: {product % 2**32:08x}",
        f"task 2: {x.dot(y) % 2**32:08x}",
    ]


def switches_of(run, mode, period, rounds=3, **keywords):
    result = run(KERNEL, *defines({"TIMER_PERIOD": period, "ITERATIONS": rounds}), mode=mode, **keywords)
    assert result.code == 0, result.out + result.err
    *lines, summary = result.out.splitlines()
    assert sorted(lines) == task_lines(rounds)
    # Three tasks fault on their code, and two on a stack page and two of input. Their engines fault on those
    # two and on two of output.
    counts = re.fullmatch(r"kernel: (\d+) switches, 9 page faults, 8 IOMMU faults", summary)
    assert counts, summary
    return int(counts[1])


def test_without_the_timer_only_yields_and_exits_switch(run, mode):
    assert switches_of(run, mode, NEVER) == 2 + 3 + 2


@pytest.mark.parametrize("period", [*range(1, 12), 17, 29, 47, 101])
def test_timer_periods_in_fast_mode(run, period):
    assert switches_of(run, "fast", period) > 7


@pytest.mark.parametrize("period", [1, 48, 51, 59, 71, 149, 503])
@pytest.mark.slow
def test_timer_periods_in_cycle_mode(run, period):
    assert switches_of(run, "check", period) > 7


def test_the_shortest_period_preempts_nearly_every_instruction(run):
    assert switches_of(run, "fast", 1, rounds=20) > 1000


def test_slow_engines(run):
    settings = {f"engine.{name}.latency": 700 for name in ("tma", "cube", "tau")}
    switches_of(run, "check", 200, settings=settings)


def test_the_tasks_notice_when_tiles_are_not_restored(run, tmp_path):
    copy = shutil.copytree(KERNEL.parent, tmp_path / "kernel")
    (copy / "tasks.s").write_text((copy / "tasks.s").read_text().replace("ERCOV [a0, a1, zero]", ""))
    result = run(copy / "kernel.s")
    assert result.code == 1 and "FAILED: a task's exit code" in result.out, result.err
