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


def machine(cores, threads):
    return {"soc.cores": cores, "core.threads": threads}


@pytest.mark.parametrize("cores, threads", [(1, 1), (2, 1), (3, 1), (4, 1), (8, 1), (1, 2), (2, 2)])
def test_no_increment_or_interrupt_is_lost(run, mode, cores, threads):
    harts = cores * threads
    rounds = 2000 // harts if mode == "fast" else 80 // harts
    program = FIRMWARE / "multicore.s"
    result = run(program, *defines({"ITERATIONS": rounds}), mode=mode, settings=machine(cores, threads))
    expected = f"multicore: {harts} harts, each counter {harts * rounds}, {4 * harts} interrupts\n"
    assert (result.code, result.out) == (0, expected), result.err


def test_a_counter_without_its_lock_does_lose_increments(run):
    source = (FIRMWARE / "multicore.s").read_text()
    racy = source.replace("sd.add [u#1], t#1", "increment u#1")
    assert racy != source
    result = run(racy, mode="check", settings=machine(4, 1))
    assert result.code == 1 and "FAILED: atomic_counter" in result.out, result.err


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
    assert set(litmus(run, "fast", range(3), 30, machine(4, 1))) == set(ALLOWED)


def test_litmus_says_that_it_needs_two_harts(run):
    result = run(FIRMWARE / "litmus.s")
    assert result.code == 2 and "at least two harts" in result.out
