"""linxsim report, drawn by a real browser, and the timeline of blocks that it shows."""

import json

import pytest
from sweeps import CHAIN, points

HOSTILE = '</script><script>window.broken=1</script><img src=x>"&amp;,<!--'


@pytest.fixture
def gemm(run, root):
    """One tile of C in two steps: four loads, two multiplications, a conversion and a store."""
    sizes = ["-DGEMM_M=8", "-DGEMM_N=8", "-DGEMM_K=16", "-DGEMM_TILE=8", "-DGEMM_TILE_K=8"]

    def call(*options, mode="cycle"):
        result = run(root / "sw/firmware/gemm.s", *sizes, *options, mode=mode)
        assert result.code == 0, result.err
        return result.stats

    return call


def test_the_stats_file_lists_each_launch(gemm):
    stats = gemm("--set", "engine.cube.latency=300")
    launches = stats["blocks"]["launches"]
    assert len(launches) == stats["counters"]["bisq.launches"] and stats["blocks"]["omitted"] == 0
    assert sum(block["flushed"] for block in launches) == stats["counters"]["bisq.cancels"] > 0
    completed = sorted((block for block in launches if not block["flushed"]), key=lambda block: block["bid"])
    assert [block["engine"] for block in completed] == "tma tma cube tma tma cube cube tma".split()
    assert "TLOAD" in completed[0]["start"] and completed[0]["symbol"].startswith("gemm+")
    for block in completed:
        assert block["decoded"] < block["launched"] <= block["started"] < block["responded"] <= block["ended"]
        # At most the array's drain, a cycle of work and the converter's drain come on top.
        took = block["responded"] - block["started"]
        assert (300 <= took <= 300 + 7 + 1 + 7) == (block["engine"] == "cube")
    assert completed[2]["launched"] >= completed[1]["responded"]


def test_the_list_is_bounded_and_changes_no_timing(gemm):
    three, none = gemm("--timeline", 3), gemm("--timeline", 0)
    assert len(three["blocks"]["launches"]) == 3
    assert three["blocks"]["omitted"] == three["counters"]["bisq.launches"] - 3
    assert none["blocks"]["launches"] == [] and none["counters"] == three["counters"]


def test_a_run(gemm, look, tmp_path):
    stats = gemm("--profile")
    stats["profile"]["symbols"][0]["name"] = stats["run"]["files"][0] = HOSTILE
    (tmp_path / "run.json").write_text(json.dumps(stats), encoding="utf-16")
    seen = look("run.json", choices={"Zoom": 1, "Position": 1})
    assert HOSTILE in seen["text"]

    [breakdown], [symbols], [blocks], [ipc] = (
        seen[name] for name in ("Cycle breakdown", "Hot symbols", "Engine blocks", "IPC over time")
    )
    cycles = dict(zip(breakdown["labels"], breakdown["series"][""]))
    assert sum(cycles.values()) == stats["counters"]["cycles"]
    assert cycles["Waiting for TMA"] == stats["counters"]["engine.tma.own_slots"] / 4
    assert (symbols["labels"][0], symbols["series"][""][0]) == (
        HOSTILE,
        stats["profile"]["symbols"][0]["cycles"],
    )
    [use] = seen["Use of the engines"]
    assert use["labels"] == ["TMA", "CUBE"]
    for series, rate in [("Busy", "utilization"), ("Share of peak", "peak_share")]:
        shares = [stats["rates"][f"engine.{name}.{rate}"] for name in ("tma", "cube")]
        assert use["series"][series] == [100 * share for share in shares]
    steps = ipc["series"]["IPC"]
    area = sum((end["x"] - start["x"]) * start["y"] for start, end in zip(steps[::2], steps[1::2]))
    assert area == pytest.approx(stats["instructions"])

    bars, launches = blocks["series"][""], stats["blocks"]["launches"]
    assert [(bar["bid"], bar["x"][0]) for bar in bars] == [
        (block["bid"], block["launched"]) for block in launches
    ]
    assert not any(
        a["y"] == b["y"] and a["x"][1] > b["x"][0] for i, a in enumerate(bars) for b in bars[i + 1 :]
    )
    assert blocks["from"] > bars[0]["x"][0] and blocks["to"] == pytest.approx(
        max(bar["x"][1] for bar in bars)
    )


def test_a_run_with_no_timing(gemm, look):
    gemm(mode="fast")
    seen = look("stats.json")
    assert "no timing to show" in seen["text"] and "Cycle breakdown" not in seen


def test_two_runs(gemm, look, tmp_path):
    name = '<img src=x>".json'
    a = gemm()
    (tmp_path / "stats.json").rename(tmp_path / name)
    b = gemm("--set", "engine.cube.latency=400")
    seen = look(name, "stats.json")
    assert name in seen["text"] and ["engine.cube.latency", "4", "400", "+9900.0%"] in seen["rows"]
    assert not any(row[0] == "core.rob_entries" for row in seen["rows"])
    [change] = seen["Change by cause"]
    assert change["labels"][0] == "Waiting for CUBE"
    assert sum(change["series"][""]) == b["counters"]["cycles"] - a["counters"]["cycles"]


def test_a_sweep(linxsim, look, tmp_path):
    (tmp_path / "chain.s").write_text(CHAIN)
    (tmp_path / "plan.toml").write_text(f"[[program]]\nname = '{HOSTILE}'\nfiles = 'chain.s'\n")
    linxsim(
        "sweep",
        "plan.toml",
        "--vary",
        "core.multiply_latency=10,20",
        "--vary",
        "dcache.size=64,4096",
        "--vary",
        "memory.latency=5,50",
    )
    cycles = {
        tuple(point["values"].values()): point["cycles"] for point in points(tmp_path / "sweep-results")
    }

    seen = look("sweep-results")
    assert HOSTILE in seen["text"] and "4 of the points have no result" in seen["text"]
    assert seen["Curves"][0]["series"] == {
        "64": [{"x": x, "y": None} for x in (10, 20)],
        "4,096": [{"x": x, "y": cycles[x, 4096, 5]} for x in (10, 20)],
    }
    assert ["64", "failed", "failed"] in seen["rows"]

    seen = look("sweep-results/results.json", choices={"Curves": "memory.latency", "dcache.size": "4,096"})
    assert ["50", f"{cycles[10, 4096, 50]:,}", f"{cycles[20, 4096, 50]:,}"] in seen["rows"]
    [breakdown] = seen["Cycle breakdown"]
    heights = dict(zip(breakdown["labels"], map(sum, zip(*breakdown["series"].values()))))
    assert heights["20 / 5"] == cycles[20, 4096, 5] and heights["10 / 50"] == cycles[10, 4096, 50]


def test_a_sweep_over_names(linxsim, look, tmp_path):
    (tmp_path / "chain.s").write_text(CHAIN)
    result = linxsim("sweep", "chain.s", "--vary", "branch.predictor=tage,static")
    assert result.code == 0 and result.out.splitlines()[1].split()[:2] == ["chain", "tage"]
    swept = points(tmp_path / "sweep-results")
    assert [point["config"]["branch.predictor"] for point in swept] == ["tage", "static"]
    assert look("sweep-results")["Curves"][0]["series"]["cycles in the window"] == [
        {"x": name, "y": point["cycles"]} for name, point in zip(["tage", "static"], swept)
    ]
    for axis, cause in [("branch.predictor=0..2", "one of"), ("branch.predictor+l2.ways=static", "together")]:
        refused = linxsim("sweep", "chain.s", "--vary", axis)
        assert refused.code == 125 and cause in refused.err


def test_stats_of_release_1_0_give_the_waits_by_block_type(gemm, look, tmp_path):
    stats = gemm()
    stats["counters"] = {name: value for name, value in stats["counters"].items()
                         if not (name.startswith("wait.") or name.endswith((".lost_slots", ".own_slots")))}
    path = tmp_path / "old.json"
    path.write_text(json.dumps(stats))
    [breakdown] = look(path)["Cycle breakdown"]
    cycles = dict(zip(breakdown["labels"], breakdown["series"][""]))
    width = stats["config"]["core.commit_width"]
    assert cycles["Waiting for TMA"] == stats["counters"]["slots.engine_tma"] / width
    assert sum(cycles.values()) == stats["counters"]["pipeline.cycles"]


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "not JSON"),
        ('{"schema_version": 1,\n "end": }', "line 2"),
        ("[]", "'schema_version' is missing"),
        ('{"schema_version": 2}', "reads version 1"),
        ('{"schema_version": 1}', "'end' is missing"),
        ('{"schema_version": 1, "programs": [], "axes": [], "points": [3]}', "'program' is missing"),
        ("[" * 100000, "nested too deeply"),
        ('["\\"' + "[" * 100 + '"]', "'schema_version' is missing"),
        ("[" + "{}," * 1000000 + "{}]", "'schema_version' is missing"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_input_leaves_the_old_page(linxsim, tmp_path, text, message):
    (tmp_path / "bad.json").write_text(text)
    (tmp_path / "report.html").write_text("old")
    result = linxsim("report", "bad.json")
    assert result.code == 125 and "bad.json" in result.err and message in result.err
    assert (tmp_path / "report.html").read_text() == "old"


@pytest.mark.parametrize("options", [[], ["--preset=wide", "--set=core.threads=2"]], ids=["default", "wide"])
def test_each_built_in_engine_has_the_waits_for_its_type_of_block(gemm, options):
    counters = gemm(*options)["counters"]
    for name in ("tma", "cube"):
        assert counters[f"engine.{name}.lost_slots"] == counters[f"slots.engine_{name}"] > 0
