"""The stats file: its window, samples and profile."""

import pytest
from guest import bare, exit_with, loop

TWO_LOOPS = bare(f"local_function short\n{loop(1000)}\nlocal_function long\n{loop(3000)}\n{exit_with('s0')}")
TOTAL = 1 + 3002 + 9002 + 3


def slots(counters):
    return sum(value for name, value in counters.items() if name.startswith("slots."))


def test_top_level_and_configuration(run, linxsim):
    stats = run(TWO_LOOPS, mode="cycle", settings={"core.rob_entries": 48, "l2.enabled": "on"}).stats
    assert (stats["schema_version"], stats["instructions"], stats["exit_code"]) == (1, TOTAL, 0)
    assert stats["host_seconds"] > 0
    assert list(stats["config"]) == [line.split()[0] for line in linxsim("params").out.splitlines()]
    assert stats["config"]["core.rob_entries"] == 48 and stats["config"]["l2.enabled"] is True
    assert stats["rates"]["ipc"] == pytest.approx(TOTAL / stats["cycles"])
    assert slots(stats["counters"]) == 4 * stats["cycles"]
    assert stats["counters"]["l2.misses"] == stats["counters"]["memory.reads"] > 0


def test_runs_are_deterministic(run, mode):
    first, second = (run(TWO_LOOPS, mode=mode).stats | {"host_seconds": 0} for _ in range(2))
    assert first == second


def test_measuring_does_not_change_the_timing(run, linxsim):
    cycles = run(TWO_LOOPS, "--warmup", 5000, "--profile", mode="cycle").stats["cycles"]
    assert f" {cycles:,}\n" in linxsim("run", "program.s").err


def test_warm_up_subtracts_from_every_counter(run):
    whole = run(TWO_LOOPS, mode="cycle").stats
    rest = run(TWO_LOOPS, "--warmup", 5000, mode="cycle").stats
    assert rest["instructions"] == TOTAL
    assert TOTAL - 5000 - 4 < rest["counters"]["instructions"] <= TOTAL - 5000
    start = run(TWO_LOOPS, "--max-cycles", whole["cycles"] - rest["counters"]["cycles"], mode="cycle").stats
    joined = {name: value + rest["counters"][name] for name, value in start["counters"].items()}
    assert joined == whole["counters"]


def test_warm_up_in_fast_mode_and_beyond_the_end(run):
    assert run(TWO_LOOPS, "--warmup", 5000).stats["counters"]["instructions"] == TOTAL - 5000
    late = run(TWO_LOOPS, "--warmup", TOTAL + 1)
    assert not late.stats["window"]["warm"] and not any(late.stats["counters"].values())
    assert "before its warm-up" in late.err


def test_regions_add_up_and_leave_out_the_rest(run, mode):
    def region(count):
        return f"region_of_interest 1\n{loop(count)}\nregion_of_interest 0\n"

    stats = run(bare(loop(500) + region(100) + loop(500) + region(200) + exit_with("s0")), mode=mode).stats
    assert stats["window"]["regions"] == 2
    # A region holds the store that begins it, and the three instructions before the one that ends it.
    assert stats["counters"]["instructions"] == (302 + 4) + (602 + 4)
    assert slots(stats["counters"]) == 4 * stats["counters"]["pipeline.cycles"]
    assert stats["counters"]["cycles"] < stats["cycles"] / 2


def test_samples_are_bounded_and_sum_to_the_run(run):
    stats = run(bare(loop(40000) + exit_with("s0")), mode="cycle").stats
    samples = stats["samples"]
    assert 128 <= len(samples["cycles"]) <= 256
    assert len(set(samples["cycles"][:-1])) == 1
    for name, values in samples.items():
        assert sum(values) == stats["counters"][name], name


def test_exact_profile(run, mode):
    symbols = run(TWO_LOOPS, "--profile", mode=mode).stats["profile"]["symbols"]
    counts = {each["name"]: each["instructions"] for each in symbols}
    assert counts == {"long": 9005, "short": 3002, "_start": 1}


def test_sampled_profile(run):
    stats = run(TWO_LOOPS, mode="cycle").stats
    cycles = {each["name"]: each["cycles"] for each in stats["profile"]["symbols"]}
    assert sum(cycles.values()) == stats["cycles"]
    assert cycles["long"] / cycles["short"] == pytest.approx(3, rel=0.15)


def test_cores_are_listed_and_summed(run, mode):
    stats = run(TWO_LOOPS, mode=mode, settings={"soc.cores": 3}).stats
    counts = [core["counters"]["instructions"] for core in stats["cores"]]
    assert max(counts) == TOTAL and len(counts) == 3
    assert sum(counts) == stats["instructions"] == stats["counters"]["instructions"]


def test_any_file_name_gives_valid_json(run, tmp_path):
    path = tmp_path / 'a"<script>,\udcff.s'
    path.write_text(bare(exit_with("zero")))
    assert run(path).stats["run"]["files"][0].endswith('a"<script>,\ufffd.s')
