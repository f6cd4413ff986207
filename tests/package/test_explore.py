"""The example `explore`, built from an installed prefix: a user's engine under every tool."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest
from debugger import Simulator
from installed import call, compile_all, configure
from sweeps import points

pytestmark = pytest.mark.slow

MEDIAN = Path("median.s")
SORTED = "bcdeekloorrrs has the median l\n"
LATENCIES = ["median.s", "--vary", "engine.sorter.latency=100,1100", "-o", "out"]
WIDTH = 4  # retire slots a cycle


@pytest.fixture(scope="module")
def binary(prefix, examples, tmp_path_factory):
    """Takes the place of linxsim for the fixtures that run it."""
    build = tmp_path_factory.mktemp("explore")
    strict = "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror"
    configure(examples / "explore", build, f"-DCMAKE_PREFIX_PATH={prefix}", strict)
    compile_all(build)
    return build / "explore"


@pytest.fixture(autouse=True)
def median(examples, tmp_path):
    shutil.copy(examples / "explore" / MEDIAN, tmp_path)


def test_it_is_short(examples):
    assert len((examples / "explore" / "main.cpp").read_text().splitlines()) < 80


def test_it_counts_the_sorters_work(run, mode):
    result = run(MEDIAN, mode=mode)
    assert (result.code, result.out) == (0, SORTED), result.err
    counters = result.stats["counters"]
    assert [counters[f"engine.sorter.{name}"] for name in ("blocks", "work", "already_sorted")] == [1, 13, 0]
    assert counters["engine.tau.blocks"] == 0


def test_it_speaks_under_its_own_name(linxsim):
    result = linxsim("--help", env={"SYSTEMC_DISABLE_COPYRIGHT_MESSAGE": "0"})
    assert "Usage: explore COMMAND" in result.out and result.err == ""
    assert "`explore params`" in linxsim("params", "--set", "zzz=1").err


def test_its_parameters_are_listed_read_and_checked(linxsim, run, tmp_path):
    written = linxsim("params", "--format", "toml", "--set", "engine.sorter.setup_cycles=500").out
    sorter = tomllib.loads(written)["engine"]["sorter"]
    assert (sorter["latency"], sorter["throughput"], sorter["setup_cycles"]) == (100, 2, 500)
    (tmp_path / "c.toml").write_text(written)
    stats = run(MEDIAN, "--config", "c.toml", settings={"engine.sorter.throughput": 1}, mode="cycle").stats
    assert stats["config"]["engine.sorter.setup_cycles"] == 500
    assert stats["counters"]["engine.sorter.busy_cycles"] == 500 + 13
    assert stats["rates"]["engine.sorter.utilization"] == pytest.approx(513 / stats["cycles"])
    assert stats["rates"]["engine.sorter.peak_share"] == pytest.approx(13 / stats["cycles"])
    assert "0 to 100000" in run(MEDIAN, settings={"engine.sorter.setup_cycles": 100001}).err
    assert "did you mean 'engine.sorter.latency'" in run(MEDIAN, settings={"sorter.latency": 1}).err
    assert "engine.sorter.already_sorted" in linxsim("params", "--counters").out


def test_a_wait_for_the_sorter_is_the_sorters(run, look):
    result = run(MEDIAN, settings={"engine.sorter.latency": 50000}, mode="cycle")
    counters = result.stats["counters"]
    assert counters["engine.sorter.lost_slots"] == counters["slots.engine_tau"] >= 49900 * WIDTH
    assert counters["engine.tau.lost_slots"] == 0
    assert "retire slots  engine sorter" in result.err and "tau" not in result.err
    seen = look("stats.json")
    [breakdown] = seen["Cycle breakdown"]
    assert breakdown["labels"][0] == "Waiting for SORTER" and "Waiting for TAU" not in breakdown["labels"]
    assert sum(breakdown["series"][""]) == counters["cycles"]
    assert "Waiting for SORTER" in seen["Causes over time"][0]["series"]
    assert [block["engine"] for block in result.stats["blocks"]["launches"]].count("sorter") == 1


def test_a_sweep_draws_the_sorter(linxsim, look, tmp_path):
    assert linxsim("sweep", *LATENCIES).code == 0
    fast, slow = points(tmp_path / "out")
    assert slow["cycles"] - fast["cycles"] == 1000
    waits = look("out")["Cycle breakdown"][0]["series"]
    assert waits["Waiting for SORTER"][1] - waits["Waiting for SORTER"][0] == 1000
    assert "Waiting for TAU" not in waits


def test_slurm_runs_the_users_executable(linxsim, on_cluster, tmp_path):
    result = linxsim("sweep", *LATENCIES, "--slurm")
    assert result.code == 0, result.err
    assert [point["counters"]["engine.sorter.blocks"] for point in points(tmp_path / "out")] == [1, 1]


def test_traces_name_the_sorter(run, tmp_path):
    assert run(MEDIAN, "--perfetto", "p.json", "--linxtrace", "t.linxtrace", mode="cycle").code == 0
    events = json.loads((tmp_path / "p.json").read_text())["traceEvents"]
    assert {"name": "core 0 engine sorter"} in [event.get("args") for event in events]
    cells = map(json.loads, (tmp_path / "t.linxtrace").read_text().splitlines())
    assert sum((cell.get("stage_id"), cell.get("cause")) == ("BCTRL", "SORTER") for cell in cells) >= 100


def test_gdb_shows_its_counters(binary, tmp_path):
    simulator = Simulator([binary, "run", "--gdb=0", MEDIAN], tmp_path)
    try:
        shown = simulator.gdb("break exit", "continue", "monitor counters engine.sorter", "continue")
        assert "engine.sorter.blocks 1\n" in shown and "engine.tma" not in shown
        assert (simulator.end(), simulator.out) == (0, SORTED)
    finally:
        simulator.process.kill()


def test_it_restores_a_checkpoint_of_linxsim_and_of_its_own(binary, prefix, tmp_path):
    for saver in (prefix / "bin" / "linxsim", binary):
        call(saver, "run", MEDIAN, "--checkpoint", "c.ckpt", "--checkpoint-at", 5, cwd=tmp_path)
        assert call(binary, "run", "--restore", "c.ckpt", cwd=tmp_path) == SORTED
