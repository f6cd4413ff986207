"""Locks, atomics, interrupts between harts, and the memory model."""

from collections import Counter, defaultdict

import pytest
from firmware import FIRMWARE, defines

# Bit n of an outcome is what load n returned.
ALLOWED = {
    "SB": {0, 1, 2, 3},
    "SB+fences": {1, 2, 3},
    "MP+late-read": {0, 2, 3},
    "MP+late-write": {0, 2, 3},
    "LB": {0, 1, 2},
    "IRIW": set(range(16)) - {0b0101},
}


def machine(cores, threads, quantum=3):
    """The quantum is short so that harts interleave finely in fast mode too."""
    return {"soc.cores": cores, "core.threads": threads, "soc.quantum": quantum}


@pytest.mark.parametrize("cores, threads", [(1, 1), (2, 1), (3, 1), (4, 1), (8, 1), (1, 2), (2, 2)])
def test_no_increment_or_interrupt_is_lost(run, mode, cores, threads):
    harts = cores * threads
    rounds = (200 if mode == "fast" else 48) // harts
    program = FIRMWARE / "multicore.s"
    result = run(program, *defines({"ITERATIONS": rounds}), mode=mode, settings=machine(cores, threads))
    expected = f"multicore: {harts} harts, each counter {harts * rounds}, {4 * harts} interrupts\n"
    assert (result.code, result.out) == (0, expected), result.err


def test_no_increment_is_lost_when_a_long_quantum_ends(run):
    result = run(FIRMWARE / "multicore.s", "--define=ITERATIONS=1000", settings=machine(3, 1, quantum=997))
    assert (result.code, result.out) == (0, "multicore: 3 harts, each counter 3000, 12 interrupts\n")


@pytest.mark.parametrize(
    "counter, guard, no_guard",
    [
        ("spin", "sc.w t#1, [a0], ->t", "li 0, ->t"),
        ("ticket", "setc.ne t#1, a2", "setc.ne a2, a2"),
        ("atomic", "sd.add [u#1], t#1", "increment u#1"),
        ("reserved", "sc.d t#1, [u#1], ->t", "sdi t#1, [u#1, 0]\nli 0, ->t"),
        ("swapped", "setc.ne t#1, u#1", "setc.ne zero, zero"),
    ],
)
def test_each_counter_is_contended_enough_to_need_its_guard(run, counter, guard, no_guard):
    source = (FIRMWARE / "multicore.s").read_text()
    assert source.count(guard) == 1
    racy = source.replace(guard, no_guard)
    result = run(racy, *defines({"ITERATIONS": 12}), mode="check", settings=machine(3, 1))
    assert result.code == 1 and f"FAILED: {counter}_counter" in result.out, result.err


def litmus(run, mode, seeds, rounds, settings):
    seen = defaultdict(Counter)
    for seed in seeds:
        symbols = defines({"SEED": seed, "ITERATIONS": rounds})
        result = run(FIRMWARE / "litmus.s", *symbols, mode=mode, settings=settings)
        assert result.code == 0, result.out + result.err
        for name, counts in (line.split(":") for line in result.out.splitlines()):
            seen[name].update(dict(map(int, count.split("=")) for count in counts.split()))
    for name, outcomes in seen.items():
        assert set(outcomes) <= ALLOWED[name] and outcomes.total() == len(seeds) * rounds, name
    return seen


@pytest.mark.parametrize("cores, threads", [(2, 1), (1, 2)])
def test_two_harts_show_store_buffering_and_nothing_forbidden(run, cores, threads):
    seen = litmus(run, "check", range(3), 30, machine(cores, threads))
    assert set(seen) == set(ALLOWED) - {"IRIW"}
    assert seen["SB"][0] > 0
    assert all(len(outcomes) > 1 for outcomes in seen.values()), "the harts never raced"


@pytest.mark.parametrize("cores, threads", [(4, 1), (2, 2)])
def test_four_harts_agree_on_the_order_of_stores(run, cores, threads):
    seen = litmus(run, "check", [7], 30, machine(cores, threads))
    assert len(seen["IRIW"]) > 2


def test_litmus_in_fast_mode(run):
    seen = litmus(run, "fast", range(2), 30, machine(4, 1))
    assert set(seen) == set(ALLOWED) and len(seen["IRIW"]) > 2


def test_litmus_says_that_it_needs_two_harts(run):
    result = run(FIRMWARE / "litmus.s")
    assert result.code == 2 and "at least two harts" in result.out
