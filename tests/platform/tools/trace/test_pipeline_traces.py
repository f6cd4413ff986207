"""--kanata, --linxtrace, --perfetto and --vcd. Cycles are worked out from the contract's stages."""

import re

import pytest
from firmware import FIRMWARE
from guest import SPIN, bare, exit_with, loop
from trace_formats import read_kanata, read_linxtrace, read_perfetto, read_vcd

FRONT = ["F0", "F1", "F2", "F3", "IB", "D1", "D2", "D3", "S1"]
PICK = ["P1", "I1", "I2"]
ACCESS = ["E1X", "E2", "E3", "E4"]
FILES = {"--kanata": "k.log", "--linxtrace": "t.linxtrace", "--perfetto": "p.json", "--vcd": "s.vcd"}
EVERY_FORMAT = [word for pair in FILES.items() for word in pair]

# The branch is forward, so it is predicted to fall through, and is taken. All from `chain` is one line.
PROGRAM = bare(
    f"""
            la cell, ->s0
            BSTART DIRECT, chain
    .balign 64
    chain:  C.BSTART.STD
    first:  addi a0, 1, ->a1
    second: addi a1, 1, ->a2
    times:  mul a2, a2, ->a3
    third:  addi a3, 1, ->a4
    miss:   ldi [s0, 0], ->a5
    hit:    ldi [a5, 8], ->a7
    use:    addi a7, 1, ->s1
    store:  sdi s1, [s0, 16]
    branch: BSTART COND, out
            setc.ne s1, zero
    ends:   C.BSTART.STD
    wrong:  addi zero, 7, ->s2
    out:    {exit_with("zero")}
    .data
    .balign 64
    cell: .8byte cell, 5, 0
    """
)
LOOP = bare(loop(300) + exit_with("zero"))
TILE_LOAD = bare(
    f"""
        la tile, ->a0
        li 64, ->a1
    BSTART.TLOAD FP16
        B.ARG NORM.normal
        C.B.DIMI 32, ->lb0
        C.B.DIMI 2, ->lb1
        C.B.DIMI 32, ->lb2
        B.IOR [a1, a0], []
        B.IOTI [], last ->t<4KB>
    {exit_with("zero")}
    .data
    tile: .zero 128
    """
)


@pytest.fixture
def trace(run):
    def call(program, *options):
        result = run(program, *EVERY_FORMAT, *options, mode="cycle")
        assert result.code == 0, result.err
        return result

    return call


@pytest.fixture
def rows(trace, tmp_path):
    """The first Kanata row at each label of PROGRAM."""
    assert trace(PROGRAM).out == ""
    return {row.label.split(":")[0]: row for row in reversed(read_kanata(tmp_path / "k.log"))}


def from_cycle(first, stages):
    return list(zip(stages, range(first, first + len(stages))))


def test_an_operation_that_never_waits_takes_a_cycle_a_stage(rows):
    first = rows["first"]
    assert first.label == "first: addi a0, 1, ->a1"
    assert first.steps[2:] == from_cycle(first.at("F2"), [*FRONT[2:], "S2", *PICK, "E1X", "W1", "CMT"])
    # The I-cache misses for the memory's 20 cycles.
    assert first.steps[:2] == from_cycle(first.at("F2") - 22, ["F0", "F1"])
    assert (first.fate, first.end) == ("retired", first.at("CMT") + 1)
    assert rows["chain"].stages == [*FRONT, "CMT"]


def test_dependents_are_picked_at_the_wakeup_distances_and_have_arrows(rows):
    for producer, consumer, distance in [
        ("first", "second", 1),
        ("second", "times", 1),
        ("times", "third", 4),
        ("hit", "use", 4),
    ]:
        assert rows[consumer].at("P1") - rows[producer].at("P1") == distance
        assert rows[consumer].producers == [rows[producer]]
        assert "E1X" in rows[producer].stages and "E1X" in rows[consumer].stages
    assert rows["first"].producers == []


def test_a_miss_replays_the_load_and_its_dependent(rows):
    miss, hit = rows["miss"], rows["hit"]
    picked = miss.at("P1")
    # The refill leaves at E3, five cycles after the pick, and takes 20.
    again = picked + 25
    expected = from_cycle(picked, [*PICK, *ACCESS, "LIQ"]) + from_cycle(again, [*ACCESS, "W1", "CMT"])
    assert miss.steps[10:] == expected
    expected = from_cycle(picked + 4, [*PICK, "IQ"]) + from_cycle(again + 1, [*PICK, *ACCESS, "W1", "CMT"])
    assert hit.steps[11:] == expected
    assert miss.detail.endswith("replays 1") and hit.detail.endswith("replays 1")


def test_a_store_has_a_lane_for_its_data(rows):
    store, woken = rows["store"], rows["use"].at("P1") + 1
    assert store.lanes["1"][2:] == from_cycle(woken, ["dP1", "dI1", "dI2", "dE1X"])
    assert store.at("E4") < woken and store.at("W1") == woken + 4


def test_the_wrong_path_executes_and_is_flushed(rows, tmp_path):
    wrong, redirect = rows["wrong"], rows["ends"].at("CMT")
    assert (wrong.fate, wrong.stages[-3:], wrong.end) == ("flushed", ["E1X", "W1", "ROB"], redirect + 1)
    outs = [row for row in read_kanata(tmp_path / "k.log") if row.label.startswith("out:")]
    assert [row.fate for row in outs] == ["flushed", "retired"] and outs[1].at("F0") == redirect + 1

    signals = read_vcd(tmp_path / "s.vcd")
    assert signals["soc.cpu0.core.pipeline.flush.threads"].count((redirect, 1)) == 1
    assert (redirect + 1, 0) in signals["soc.cpu0.core.pipeline.flush.threads"]

    blocks = {each["name"]: each for each in read_perfetto(tmp_path / "p.json")["hart 0 blocks"]}
    branch = blocks["branch: BSTART COND, out"]
    assert (branch["ts"], branch["end"]) == (rows["branch"].at("D1"), redirect + 1)
    assert blocks["flushed ends: C.BSTART.STD"]["end"] == redirect + 1


def test_linxtrace_shows_a_replay_as_a_stall(rows, tmp_path):
    listed = read_linxtrace(tmp_path / "t.linxtrace")
    uops = {row["left_label"].split(":")[0]: row for row in reversed(listed) if row["row_kind"] == "uop"}
    cells = [cell for cell in uops["miss"]["cells"] if cell["cycle"] >= rows["miss"].at("I2")]
    assert [(cell["stage_id"], cell["stall"], cell["cause"]) for cell in cells] == [
        ("I2", 0, "0"),
        ("E1", 0, "0"),
        *[("E1", 1, cause) for cause in ["E2", "E3", "E4", *["LIQ"] * 18, "0"]],
        *[(stage, 0, "0") for stage in ["E2", "E3", "E4", "W1", "CMT"]],
    ]
    assert (uops["miss"]["status"], uops["wrong"]["status"]) == ("ok", "flush")
    block = listed[uops["branch"]["row_id"] - 1]
    assert (block["row_kind"], block["block_uid"]) == ("block", uops["branch"]["block_uid"])


def test_a_window_is_a_part_of_the_whole(trace, tmp_path):
    trace(LOOP)
    whole = [row.steps for row in read_kanata(tmp_path / "k.log") if row.at("F0") >= 200 and row.end <= 300]
    result = trace(LOOP, "--trace-start", 200, "--trace-cycles", 100)
    assert "traced cycles 200 to 299" in result.err
    part = read_kanata(tmp_path / "k.log")
    assert len(whole) > 50 and all(steps in [row.steps for row in part] for steps in whole)
    assert (min(row.steps[0][1] for row in part), max(row.end for row in part)) == (200, 300)
    assert part[0].fate == "retired" and part[-1].fate is None
    cycles = {cell["cycle"] for row in read_linxtrace(tmp_path / "t.linxtrace") for cell in row["cells"]}
    assert cycles == set(range(200, 300))
    changes = {cycle for signal in read_vcd(tmp_path / "s.vcd").values() for cycle, _ in signal}
    assert (min(changes), max(changes)) == (200, 299)


def test_the_window_waits_for_the_end_of_fast_forward(trace, tmp_path):
    trace(LOOP, "--fast-forward", 500, "--trace-cycles", 100)
    part = read_kanata(tmp_path / "k.log")
    assert 500 <= part[0].at("F0") <= 503 and max(row.end for row in part) <= 602


@pytest.mark.parametrize(
    "program, settings",
    [
        (FIRMWARE / "gemm.s", {}),
        (FIRMWARE / "sort.s", {"branch.dynamic": "true", "branch.redirect_at_resolve": "true"}),
        (FIRMWARE / "multicore.s", {"soc.cores": 2, "core.threads": 2}),
    ],
    ids=["engines", "early redirects", "harts"],
)
def test_tracing_changes_nothing_and_keeps_the_stages_in_order(run, tmp_path, program, settings):
    limit = ["--max-cycles", 4000]
    plain = run(program, *limit, mode="cycle", settings=settings)
    window = ["--trace-start", 1500, "--trace-cycles", 300]
    traced = run(program, *limit, *EVERY_FORMAT, *window, mode="cycle", settings=settings)
    assert (traced.code, traced.out) == (plain.code, plain.out)
    for member in "cycles", "instructions", "counters":
        assert traced.stats[member] == plain.stats[member]

    issue = "S2 (IQ )?((P1 (I1 (I2 )?)?(IQ )?)*P1 I1 I2 "
    execute = "(E1X |(E1X E2 E3 (E4 (E5 )?(LIQ )?)?)+)W1 )"
    life = re.compile(f"{' '.join(FRONT)} ({issue}{execute})?(ROB )?CMT")
    rows = read_kanata(tmp_path / "k.log")
    whole = [row for row in rows if row.stages[0] == "F0" and row.fate == "retired"]
    assert [row.stages for row in whole if not life.fullmatch(" ".join(row.stages))] == []
    harts = settings.get("soc.cores", 1) * settings.get("core.threads", 1)
    assert {row.hart for row in whole} == set(range(harts))
    assert len({row["cells"][0]["lane_id"] for row in read_linxtrace(tmp_path / "t.linxtrace")}) == harts
    assert {f"hart {hart} blocks" for hart in range(harts)} <= set(read_perfetto(tmp_path / "p.json"))
    assert len({name.split(".")[1] for name in read_vcd(tmp_path / "s.vcd")}) == settings.get("soc.cores", 1)


def test_every_retired_micro_op_has_a_row(run, tmp_path):
    result = run(FIRMWARE / "sort.s", "--kanata", "k.log", "--max-cycles", 1500, mode="cycle")
    rows = read_kanata(tmp_path / "k.log")
    assert sum(row.fate == "retired" for row in rows) == result.stats["counters"]["uops.retired"]
    assert len(rows) == result.stats["counters"]["uops.fetched"]


def test_an_engine_slice_is_as_long_as_its_latency_makes_it(run, tmp_path):
    lengths = []
    for latency in 10, 110:
        result = run(TILE_LOAD, *EVERY_FORMAT, mode="cycle", settings={"engine.tma.latency": latency})
        assert result.code == 0, result.err
        launch, work = read_perfetto(tmp_path / "p.json")["core 0 engine tma"]
        assert "BSTART.TLOAD" in launch["name"] and launch["args"]["fate"] == "retired"
        assert launch["ts"] < work["ts"] and work["end"] == launch["end"]
        cells = [cell for row in read_linxtrace(tmp_path / "t.linxtrace") for cell in row["cells"]]
        assert [cell["cycle"] for cell in cells if cell["stage_id"] == "TMA"] == list(
            range(launch["ts"], launch["end"])
        )
        lengths.append(launch["dur"])
    assert lengths[1] - lengths[0] == 100


def test_symbols_stay_text(linxsim, tmp_path):
    hostile = b'<script>"\\n\t\n\xff\xc3\xa9,='
    name = b"x" * len(hostile)
    (tmp_path / "p.s").write_text(bare(f"{name.decode()}: {exit_with('zero')}"))
    assert linxsim("as", "p.s", "-o", "p.elf").code == 0
    (tmp_path / "p.elf").write_bytes((tmp_path / "p.elf").read_bytes().replace(name, hostile))
    assert linxsim("run", *EVERY_FORMAT, "p.elf").code == 0
    label = '<script>"\\x5cn\\x09\\x0a\\xffé,=: C.BSTART.STD'
    assert label in [row.label for row in read_kanata(tmp_path / "k.log")]
    assert label in [row["left_label"] for row in read_linxtrace(tmp_path / "t.linxtrace")]
    assert label in [each["name"] for each in read_perfetto(tmp_path / "p.json")["hart 0 blocks"]]


def test_the_default_window_is_the_shortest_of_the_formats(run):
    for options, last in (["--vcd", "s.vcd"], "9,999"), (["--vcd", "s.vcd", "--linxtrace", "t"], "1,999"):
        result = run(SPIN, *options, "--max-cycles", 10500, mode="cycle")
        assert result.code == 124 and f"traced cycles 0 to {last}\n" in result.err


def test_a_run_that_ends_before_the_window_says_so(trace, tmp_path):
    assert "the traces are empty" in trace(PROGRAM, "--trace-start", 2**64 - 1).err
    assert read_kanata(tmp_path / "k.log") == read_linxtrace(tmp_path / "t.linxtrace") == []
    assert read_perfetto(tmp_path / "p.json") == read_vcd(tmp_path / "s.vcd") == {}


@pytest.mark.parametrize(
    "options, message",
    [
        (["--mode", "fast"], "--kanata: fast mode has no pipeline"),
        (["--trace-cycles", 0], "takes 1 to 1,000,000,000 cycles, not 0"),
        (["--linxtrace", "t", "--trace-cycles", "1M"], "--linxtrace takes 1 to 100,000 cycles"),
        (["--vcd", "missing/s.vcd"], "missing/s.vcd"),
        (["--vcd", "k.log"], "k.log"),
        (["--vcd", "s.vcd"], "--vcd: cannot write in absent"),
    ],
)
def test_a_refusal_keeps_the_old_file(run, tmp_path, options, message):
    (tmp_path / "k.log").write_text("old")
    result = run(PROGRAM, "--kanata", "k.log", *options, mode="cycle", env={"TMPDIR": "absent"})
    assert result.code == 125 and message in result.err
    assert (tmp_path / "k.log").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["k.log", "program.s"]


def test_a_window_needs_a_format(run):
    result = run(PROGRAM, "--trace-start", 5, mode="cycle")
    assert result.code == 125 and "--trace-start needs --kanata" in result.err


def test_launches_agree_with_the_stats_file(run, tmp_path):
    # Some of these blocks are launched in the very cycle of their flush.
    options = ["--perfetto", "p.json", "--trace-start", 12000, "--max-cycles", 16000]
    result = run(FIRMWARE / "gemm.s", *options, mode="cycle")
    events = sum(read_perfetto(tmp_path / "p.json").values(), [])
    slices = {each["args"]["bid"]: each for each in events if each["cat"] == "launch"}
    launches = result.stats["blocks"]["launches"]
    assert {launch["flushed"] for launch in launches} == {False, True}
    for launch in launches:
        shown = slices[hex(launch["bid"])]
        assert (shown["ts"], shown["args"]["fate"] == "flushed") == (launch["launched"], launch["flushed"])
