"""linxsim sweep on this machine."""

import csv
import shutil
import signal
import subprocess

import pytest
from sweeps import CHAIN, GRID_OF_64, finished, points, results, stop_midway, wait_until

ENDLESS = ["-D", "ROUNDS=0"]


@pytest.fixture(autouse=True)
def out(tmp_path):
    (tmp_path / "chain.s").write_text(CHAIN)
    return tmp_path / "sweep-results"


def rows(folder):
    with open(folder / "results.csv", newline="") as file:
        return list(csv.DictReader(file, strict=True))


def test_each_point_equals_a_run_with_its_settings(linxsim, run, tmp_path, out):
    (tmp_path / "other.s").write_text(".set ROUNDS, 80\n" + CHAIN)
    result = linxsim(
        "sweep",
        "chain.s",
        "other.s",
        "--preset",
        "small",
        "--set",
        "memory.latency=7",
        "--vary",
        "core.multiply_latency=20,40",
        "--vary",
        "branch.dynamic=off,on",
    )
    assert result.code == 0, result.err
    expected = [(p, m, d) for p in ("chain", "other") for m in (20, 40) for d in (False, True)]
    assert [(point["program"], *point["values"].values()) for point in points(out)] == expected
    for point, row in zip(points(out), rows(out), strict=True):
        alone = run(
            tmp_path / f"{point['program']}.s",
            "--preset",
            "small",
            mode="cycle",
            settings={"memory.latency": 7, **point["values"]},
        ).stats
        for member in ("cycles", "instructions", "config", "counters", "rates"):
            assert point[member] == alone[member]
        assert {key: row[key] for key in alone["config"]} == {
            k: str(v).lower() for k, v in alone["config"].items()
        }
        assert (int(row["cycles"]), float(row["ipc"])) == (alone["cycles"], alone["rates"]["ipc"])
        assert f"{alone['cycles']:,}" in result.out
    assert "8 of 8 done" in result.err
    # 50 multiplications in a chain, each 20 cycles longer.
    assert points(out)[2]["cycles"] - points(out)[0]["cycles"] == pytest.approx(50 * 20, rel=0.1)


@pytest.mark.parametrize(
    "text, values",
    [
        ("3..6", [3, 4, 5, 6]),
        ("0..25:10", [0, 10, 20]),
        ("2..40:x2", [2, 4, 8, 16, 32]),
        ("1..12:X1.5", [1, 2, 3, 5, 8, 11]),
        ("1..1000:x10", [1, 10, 100, 1000]),
        (" 7, 0x10 ,1k..2k:500, 7,1KiB", [7, 16, 1000, 1500, 2000, 1024]),
        ("5..9:18446744073709551615", [5]),
    ],
)
def test_lists_and_ranges(linxsim, out, text, values):
    result = linxsim("sweep", "chain.s", "--dry-run", "--vary", "Memory.Latency=" + text)
    assert result.out.splitlines() == [f"run   chain memory.latency={value}" for value in values]
    assert not out.exists()


def test_joined_parameters_move_together(linxsim, out):
    assert linxsim("sweep", "chain.s", "--vary", "core.fetch_width+core.commit_width=1,2").code == 0
    widths = [(p["config"]["core.fetch_width"], p["config"]["core.commit_width"]) for p in points(out)]
    assert widths == [(1, 1), (2, 2)]


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("--vary core.rob_entrie=8", "did you mean 'core.rob_entries'"),
        ("--set core.rob_entrie=8", "did you mean 'core.rob_entries'"),
        ("--vary core.rob_entries", "KEY=VALUES"),
        ("--vary core.rob_entries=", "cannot be ''"),
        ("--vary core.rob_entries=8..2048:x2", "cannot be 2048"),
        ("--vary core.brob_entries=2..4", "cannot be 3"),
        ("--vary memory.latency=9..1", "backwards"),
        ("--vary memory.latency=1..9:0", "step"),
        ("--vary memory.latency=1..9:", "not a whole number"),
        ("--vary memory.latency=1..9:x1", "factor"),
        ("--vary memory.latency=1..9:xnan", "factor"),
        ("--vary memory.latency=0..9:x2", "cannot start at 0"),
        ("--vary engine.cube.latency=0..1G", "at most 10,000 points"),
        ("--vary memory.latency=1..101 --vary engine.cube.latency=1..100", "10100 points"),
        ("--vary memory.latency=1 --vary memory.latency=2", "varied twice"),
        ("--vary memory.latency=1 --vary l2.latency+memory.latency=2", "varied twice"),
        ("--set dcache.size=64 --vary dcache.ways=4,8", "no point has a possible configuration"),
        ("missing.s", "missing.s"),
        ("chain.s", "both named"),
        ("--restore missing.checkpoint", "missing.checkpoint"),
        ("--input /dev/zero", "regular file"),
        ("-j 0", "at least 1"),
        ("--sbatch=--time=1", "needs --slurm"),
    ],
)
def test_refusals_come_before_anything_runs(linxsim, out, arguments, message):
    result = linxsim("sweep", "chain.s", *arguments.split())
    assert result.code == 125 and message in result.err
    assert not out.exists()


PLAN = """format_version = 1
preset = "small"
max_cycles = "1M"

[set]
memory.latency = 7

[vary]
core.rob_entries = "8..16:x2"
Core.Multiply_Latency = [2, "4..5"]

[[program]]
name = "#\\"kürzer"  # größer
files = ["../chain.s"]
define = ["ROUNDS=5"]

[[program]]
files = "../chain.s"
"""


@pytest.mark.parametrize("encoding, newline", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_sweep_file(linxsim, tmp_path, out, encoding, newline):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans/a.toml").write_text(PLAN, encoding=encoding, newline=newline)
    result = linxsim("sweep", "plans/a.toml", "--vary", "core.rob_entries=12")
    assert result.code == 0, result.err
    got = points(out)
    assert [(p["program"], *p["values"].values()) for p in got] == [
        (name, 12, latency) for name in ('#"kürzer', "chain") for latency in (2, 4, 5)
    ]
    assert {
        (p["config"]["memory.latency"], p["config"]["core.fetch_width"], p["run"]["max_cycles"]) for p in got
    } == {(7, 2, 10**6)}
    assert got[3]["instructions"] - got[0]["instructions"] == (50 - 5) * 4


@pytest.mark.parametrize(
    "text, message",
    [
        ("format_version = 2", "a.toml:1:18: format_version is 2"),
        ("\nmax_cycle = 5", "a.toml:2:13: unknown key 'max_cycle'; did you mean 'max_cycles'?"),
        ("[vary]\ncore.rob_entries = [1]", "a.toml:2:20: core.rob_entries cannot be 1"),
        ("[vary]\ncore.rob_entries = []", "a.toml:2:20"),
        ("[vary]\ncore.rob_entries = [[8]]", "a.toml:2:20"),
        ("[set]\ncore.rob_entries = [8]", "must be one number"),
        ("[[program]]\nname = 'a'", "needs either"),
        ("[[program]]\nfile = 'chain.s'", "did you mean 'program.files'"),
        ("[vary", "a.toml:1:"),
        ("", "no program"),
    ],
)
def test_bad_sweep_files(linxsim, tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    result = linxsim("sweep", "a.toml")
    assert result.code == 125 and message in result.err


def test_a_failed_point_loses_no_other_and_is_tried_again(linxsim, tmp_path, out):
    (tmp_path / "bad.s").write_text(".set CODE, 3\n" + CHAIN)
    arguments = ["sweep", "bad.s", "chain.s", "--vary", "dcache.size=64,4096"]
    result = linxsim(*arguments)
    assert result.code == 1
    assert [row["status"] for row in rows(out)] == ["failed", "failed", "failed", "ok"]
    assert "failed: bad dcache.size=4096: the guest exited with code 3" in result.err
    refused = points(out)[2]
    assert "impossible configuration" in refused["message"]
    assert refused["config"] == {**points(out)[3]["config"], "dcache.size": 64}
    assert all(None not in row and None not in row.values() for row in rows(out))
    assert "1 kept from before, 3 to run" in linxsim(*arguments).err


def test_from_a_checkpoint(linxsim, run, out):
    def sweep_from(instructions):
        assert (
            linxsim("run", "chain.s", "--checkpoint", "warm.ckpt", "--checkpoint-at", instructions).code == 0
        )
        result = linxsim("sweep", "--restore", "warm.ckpt", "--vary", "core.multiply_latency=20,40")
        assert result.code == 0 and "0 kept from before" in result.err
        return points(out)

    early, late = sweep_from(40), sweep_from(120)
    alone = run([], "--restore", "warm.ckpt", mode="cycle", settings={"core.multiply_latency": 40}).stats
    assert (late[1]["program"], late[1]["counters"]) == ("warm", alone["counters"])
    assert early[0]["counters"]["pipeline.instructions"] - late[0]["counters"]["pipeline.instructions"] == 80


def test_the_slopes_that_the_study_explains(linxsim, root, out):
    programs = [root / "sw/firmware/gemm_float.s", root / "sw/firmware/attention.s"]
    result = linxsim(
        "sweep", *programs, "--preset", "accelerator", "-D", "GEMM_CHECK=0", "--max-instructions", "32k",
        "--vary", "engine.cube.latency=4,64,256,512"
    )
    assert result.code == 0, result.err
    cycles = [point["counters"]["cycles"] for point in points(out)]
    slopes = [(cycles[i + 1] - cycles[i]) / span for i, span in zip((0, 2, 4, 6), (60, 256, 60, 256))]
    # GEMM stalls at most once for each ROB that it fills. Attention pays once in each round, and then twice.
    assert 0 < slopes[0] < slopes[1] <= points(out)[0]["counters"]["instructions"] / 128
    assert slopes[2:] == pytest.approx([8, 8 * 2], abs=1.5)


def test_limits_and_timeouts(linxsim, out):
    assert linxsim("sweep", "chain.s", *ENDLESS, "--max-cycles", 500).code == 0
    assert [(point["status"], point["cycles"]) for point in points(out)] == [("limit", 500)]
    assert linxsim("sweep", "chain.s", *ENDLESS, "--timeout", 1).code == 1
    assert [(point["status"], point["message"]) for point in points(out)] == [
        ("failed", "timed out after 1 s")
    ]


@pytest.mark.slow
def test_a_sweep_killed_halfway_and_resumed_equals_a_whole_one(linxsim, binary, tmp_path, out):
    assert linxsim("sweep", *GRID_OF_64, "-o", "uninterrupted").code == 0
    stop_midway(binary, out, [*GRID_OF_64, "-j2"], signal.SIGKILL, lambda: len(finished(out)) >= 32)
    before = finished(out)
    assert 32 <= len(before) < 64
    result = linxsim("sweep", *GRID_OF_64)
    assert result.code == 0 and f"{len(before)} kept from before" in result.err
    assert before.items() <= finished(out).items()
    assert results(out) == results(tmp_path / "uninterrupted")


def test_ctrl_c_leaves_the_rest_pending(binary, out):
    status = stop_midway(binary, out, [*GRID_OF_64, "-j2"], signal.SIGINT, lambda: finished(out))
    assert status == 128 + signal.SIGINT
    assert {point["status"] for point in points(out)} == {"ok", "pending"}


def test_a_result_is_kept_only_while_nothing_that_decides_it_changes(linxsim, binary, tmp_path, out):
    (tmp_path / "main.s").write_text('.include "rounds.inc"\n' + CHAIN)
    for name, text in [
        ("rounds.inc", ".set ROUNDS, 5"),
        ("machine.toml", ""),
        ("data", "1"),
        ("argument", "1"),
    ]:
        (tmp_path / name).write_text(text + "\n")

    def runs(*more, program=binary):
        command = [
            program,
            "sweep",
            "main.s",
            "--config",
            "machine.toml",
            "--input",
            "data",
            *more,
            "--",
            "argument",
        ]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        return "0 kept from before, 1 to run" in done.stderr

    assert runs() and not runs()
    for name, text, matters in [
        ("rounds.inc", ".set ROUNDS, 5 # a comment", False),
        ("rounds.inc", ".set ROUNDS, 6", True),
        ("machine.toml", "memory.latency = 9", True),
        ("data", "2", True),
        ("argument", "2", True),
    ]:
        (tmp_path / name).write_text(text + "\n")
        assert runs() == matters, name
    for option in ("--fresh", "--check", "--mode=fast", "--warmup=3", "--env=A=1", "--set=l2.enabled=1"):
        assert runs(option), option
    assert not runs()
    (out / points(out)[0]["stats"]).write_text("{}")
    assert runs()

    rebuilt = shutil.copy(binary, tmp_path / "linxsim")
    assert not runs(program=rebuilt)
    with open(rebuilt, "ab") as file:
        file.write(b"another build")
    assert runs(program=rebuilt)


def test_a_program_edited_during_the_sweep_gives_no_result(linxsim, binary, tmp_path, out):
    command = [binary, "sweep", "-q", "-j1", *GRID_OF_64]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as sweep:
        wait_until(lambda: finished(out))
        sweep.send_signal(signal.SIGSTOP)
        rival = linxsim("sweep", "chain.s")
        (tmp_path / "edited.s").write_text(".set ROUNDS, 7\n" + CHAIN)
        (tmp_path / "edited.s").replace(tmp_path / "chain.s")
        sweep.send_signal(signal.SIGCONT)
    assert rival.code == 125 and "another sweep" in rival.err
    assert sweep.returncode == 1 and "changed during the sweep" in points(out)[-1]["message"]
    assert len({point["instructions"] for point in points(out) if point["status"] == "ok"}) == 1


@pytest.mark.parametrize(
    "name, cell",
    [
        ("=1+2", "'=1+2"),
        ('a,"b"\nc', 'a,"b"\nc'),
        ("-x", "'-x"),
        ("<script>$(touch x)", "<script>$(touch x)"),
    ],
)
def test_names_stay_text(linxsim, tmp_path, out, name, cell):
    (tmp_path / f"{name}.s").write_text(CHAIN)
    assert linxsim("sweep", f"./{name}.s").code == 0
    assert [(row["program"], row["status"]) for row in rows(out)] == [(cell, "ok")]
    assert points(out)[0]["program"] == name


def test_a_standard_error_that_fails_does_not_stop_it(binary, tmp_path, out):
    command = [binary, "sweep", "chain.s", "--vary", "core.rob_entries=16,32"]
    with open("/dev/full", "w") as full:
        assert subprocess.run(command, cwd=tmp_path, stderr=full, timeout=120).returncode == 0
    assert [point["status"] for point in points(out)] == ["ok", "ok"]
