"""What each release wrote still opens, and its names still work. Never edit the files in tests/cli/data."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from guest import bare, exit_with

DATA = Path(__file__).resolve().parents[2] / "cli" / "data"


@pytest.fixture(params=sorted(DATA.glob("release-*")), ids=lambda folder: folder.name)
def release(request):
    return request.param


def flattened(table, prefix=""):
    for name, value in table.items():
        key = prefix + name
        yield from flattened(value, key + ".") if isinstance(value, dict) else [(key, value)]


def test_its_configuration_sets_every_parameter_that_it_names(run, release):
    stored = dict(flattened(tomllib.loads((release / "config.toml").read_text())))
    del stored["format_version"]
    result = run(bare(exit_with("zero")), "--preset=small", "--config", release / "config.toml")
    assert result.code == 0, result.err
    assert stored and {key: result.stats["config"][key] for key in stored} == stored


def test_its_options_remain(linxsim, release):
    for command, *options in map(str.split, (release / "options.txt").read_text().splitlines()):
        result = linxsim(command, "--help")
        assert result.code == 0 and set(options) <= set(re.findall(r"--?[\w-]+", result.out)), command


def test_the_members_and_counters_of_its_stats_remain(run, release):
    stored = json.loads((release / "stats.json").read_text())
    today = run(bare(exit_with("zero")), mode="cycle").stats
    assert set(dict(flattened(stored))) <= set(dict(flattened(today)))


@pytest.mark.parametrize("name", ["stats.json", "results.json"])
def test_its_results_are_reported_whole(linxsim, release, tmp_path, name):
    result = linxsim("report", release / name)
    assert result.code == 0, result.err
    page = re.sub(r"\s", "", (tmp_path / "report.html").read_text())
    stored = json.loads((release / name).read_text())
    for point in stored.get("points", [stored]):
        assert not [key for key, value in point["counters"].items() if f'"{key}":{value}' not in page]


def test_its_commit_trace_is_read_to_the_end(linxsim, release, tmp_path):
    *lines, last = (release / "trace.jsonl").read_text().splitlines()
    changed = json.loads(last) | {"next_pc": 2}
    (tmp_path / "changed.jsonl").write_text("\n".join([*lines, json.dumps(changed), ""]))
    assert linxsim("diff", release / "trace.jsonl", release / "trace.jsonl").code == 0
    result = linxsim("diff", "--all", release / "trace.jsonl", "changed.jsonl")
    assert result.code == 1 and "next_pc" in result.out
