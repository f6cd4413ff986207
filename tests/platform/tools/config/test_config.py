"""Parameters, presets and configuration files."""

import tomllib

import pytest
from guest import bare, exit_with, with_main

CLEAN = """format_version = 1

[core]
rob_entries = 96
[engine.cube]
latency = 7
[dcache]
size = "16KiB"
"""


@pytest.fixture
def effective(linxsim):
    def call(*options):
        result = linxsim("params", "--format", "toml", *options)
        assert result.code == 0, result.err
        return tomllib.loads(result.out)

    return call


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("utf-16-be"),
        CLEAN.upper().encode(),
        ("# größer\n" + CLEAN).encode("cp1252"),
        CLEAN.replace(" =", "\u00a0=").encode(),
        b"core.rob_entries = 0x60\nengine = {cube = {latency = 7.0}}\n'dcache.size' = 16_384",
    ],
)
def test_spellings_of_a_file(effective, tmp_path, data):
    (tmp_path / "c.toml").write_bytes(data)
    expected = effective()
    expected["core"]["rob_entries"], expected["engine"]["cube"]["latency"] = 96, 7
    expected["dcache"]["size"] = 16384
    assert effective("--config", "c.toml") == expected


def test_settings_win_over_files_and_files_over_presets(effective, tmp_path):
    (tmp_path / "c.toml").write_text("core.rob_entries = 96\ncore.iq_entries = 5\npreset = 'wide'\n")
    core = effective("--set", "core.iq_entries=6", "--config", "c.toml")["core"]
    assert (core["fetch_width"], core["rob_entries"], core["iq_entries"]) == (8, 96, 6)


def test_a_policy_is_chosen_by_name(run, effective, tmp_path):
    (tmp_path / "c.toml").write_text("[branch]\npredictor = 'TAGE'\n")
    options = ["--config", "c.toml", "--set", "l2.replacement= plru"]
    chosen = effective(*options)
    assert (chosen["branch"]["predictor"], chosen["l2"]["replacement"]) == ("tage", "plru")
    config = run(bare(exit_with("zero")), *options).stats["config"]
    assert (config["branch.predictor"], config["dcache.replacement"]) == ("tage", "lru")


def test_a_written_configuration_reads_back(linxsim, effective, tmp_path):
    (tmp_path / "c.toml").write_text(linxsim("params", "--preset", "small", "--format", "toml").out)
    assert effective("--config", "c.toml") == effective("--preset", "small") != effective()


@pytest.mark.parametrize(
    "setting, cause",
    [
        ("core.rob_entires=8", "did you mean 'core.rob_entries'"),
        ("rob_entries=8", "did you mean 'core.rob_entries'"),
        ("cube.latency=8", "did you mean 'engine.cube.latency'"),
        ("zzz=1", "linxsim params"),
        ("core.rob_entries", "KEY=VALUE"),
        ("core.rob_entries=", "2 to 1024"),
        ("core.rob_entries=-4", "2 to 1024"),
        ("core.rob_entries=4294967360", "2 to 1024"),
        ("core.rob_entries=6.5", "2 to 1024"),
        ("icache.size=3000", "power of two"),
        ("branch.predictor=perfect", "one of static, gshare"),
        ("l2.replacement=1", "one of lru"),
        ("l2.enabled=2", "true or false"),
        ("icache.size=64", "impossible"),
        ("memory.size=1000001", "multiple of 4096"),
        ("memory.size=260MiB", "among the devices"),
    ],
)
def test_bad_settings_are_refused(run, setting, cause):
    result = run(bare(exit_with("zero")), "--set", setting)
    assert (result.code, result.stats) == (125, {})
    assert cause in result.err


@pytest.mark.parametrize(
    "text, cause",
    [
        ("[core]\n\nrob_entrie = 8\n", "c.toml:3:14: unknown parameter 'core.rob_entrie'; did you mean"),
        ("[core\n", "c.toml:1:"),
        ("core.rob_entries = [1, 2]\n", "one number"),
        ("core.rob_entries = 8\nCORE.rob_entries = 9\n", "set twice"),
        ("new.key = 1\nformat_version = 2\n", "reads version 1"),
        ("preset = 'huge'\n", "small, default, wide"),
        ("a." * 30000 + "a = 1\n", "c.toml"),
        ("#" * 100000, "c.toml"),
    ],
    ids=range(8),
)
def test_bad_files_are_refused(linxsim, tmp_path, text, cause):
    (tmp_path / "c.toml").write_text(text)
    result = linxsim("params", "--config", "c.toml")
    assert (result.code, result.out) == (125, "")
    assert cause in result.err


def test_presets_run_and_wider_is_faster(run):
    program = with_main('li 42, ->s0\nli 255, ->s1\n.rept 8\nprint "%ld %lx\\n", s0, s1\n.endr')
    results = [run(program, "--preset", name, mode="check") for name in ("small", "default", "wide")]
    assert [(each.code, each.out) for each in results] == [(0, "42 ff\n" * 8)] * 3
    assert results[0].stats["cycles"] > results[1].stats["cycles"] > results[2].stats["cycles"]


@pytest.mark.parametrize("page, options", [("parameters.md", []), ("counters.md", ["--counters"])])
def test_generated_pages_are_current(linxsim, root, page, options):
    expected = linxsim("params", *options, "--format", "markdown").out
    command = " ".join(["linxsim params", *options, f"--format markdown > docs/reference/{page}"])
    assert (root / "docs" / "reference" / page).read_text() == expected, f"run: {command}"
