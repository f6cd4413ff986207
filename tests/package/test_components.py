"""A user's device, memory model and engine with state (components/main.cpp), built with pkg-config."""

import shlex
from pathlib import Path

import pytest
from firmware import FIRMWARE
from guest import loop, with_main
from installed import call
from sweeps import points

pytestmark = pytest.mark.slow

ADDER = 0x10010000
TICKET = "BSTART.TEPL 0x41, UINT8\nB.IOR [], [s1]\nC.BSTART.STD"
ADD_SEVEN = f"C.BSTART.STD\nli {ADDER}, ->s2\nli 7, ->s3\nswi s3, [s2, 0]"
# A checkpoint at 1,000 instructions falls into the loop.
TWICE = with_main(f"""
    {TICKET}\n{ADD_SEVEN}\n{loop(1000)}\n{TICKET}\n{ADD_SEVEN}
    lwi [s2, 0], ->s3
    print "%ld %ld\\n", s1, s3
""")
SAVE = ["--checkpoint", "c.ckpt", "--checkpoint-at", 1000]
LIST = [FIRMWARE / "list.s", "-DLIST_NODES=200"]


@pytest.fixture(scope="module")
def binary(prefix, tmp_path_factory):
    """Takes the place of linxsim for the fixtures that run it."""
    search = {"PKG_CONFIG_PATH": str(next(prefix.rglob("linxsim.pc")).parent)}
    flags = shlex.split(call("pkg-config", "--cflags", "--libs", "linxsim-tools", env=search))
    program = tmp_path_factory.mktemp("components") / "components"
    source = Path(__file__).parent / "components" / "main.cpp"
    call("c++", "-Wall", "-Wextra", "-Werror", source, "-o", program, *flags)
    return program


def test_a_device_has_parameters_and_counters(run, mode):
    result = run(TWICE, settings={"device.adder.scale": 4}, mode=mode)
    assert (result.code, result.out) == (0, "2 56\n"), result.err
    assert result.stats["counters"]["device.adder.writes"] == 2


def test_a_devices_counter_keeps_to_the_window(run):
    assert run(TWICE, "--warmup", 1000).stats["counters"]["device.adder.writes"] == 1


def test_each_core_has_an_engine_of_its_own(run, mode):
    secondary = f"""
        function secondary_main
            {TICKET}\n{TICKET}
            la other, ->t
            sdi s1, [t#1, 0]
            ret
            C.BSTOP
        reserve other, 8
    """
    wait = "C.BSTART.STD\nla other, ->s2\n1: BSTART COND, 1b\nldi [s2, 0], ->s3\nsetc.eq s3, zero"
    program = with_main(f'{TICKET}\n{wait}\nprint "%ld %ld\\n", s1, s3', secondary)
    result = run(program, settings={"soc.cores": 2}, mode=mode)
    assert (result.code, result.out) == (0, "1 102\n"), result.err
    assert [core["counters"]["engine.ticket.blocks"] for core in result.stats["cores"]] == [1, 2]
    assert result.stats["counters"]["engine.ticket.blocks"] == 3


def test_an_engine_that_the_cores_share_is_counted_once(run):
    stats = run(with_main("BSTART.TEPL 0x42, UINT8"), settings={"soc.cores": 2}, mode="cycle").stats
    assert stats["counters"]["engine.shared.blocks"] == 1
    assert stats["rates"]["engine.shared.utilization"] == pytest.approx(50 / stats["cycles"])


@pytest.mark.parametrize("l2", ["false", "true"])
def test_a_model_of_fixed_latency_costs_what_the_ram_does(run, prefix, l2, tmp_path):
    result = run(*LIST, settings={"memory.dram.latency": 70, "l2.enabled": l2}, mode="check")
    plain = ["--set=memory.latency=70", f"--set=l2.enabled={l2}", "--stats", "plain.json"]
    assert result.out == call(prefix / "bin" / "linxsim", "run", *LIST, *plain, cwd=tmp_path), result.err
    assert f'"cycles": {result.stats["cycles"]},' in (tmp_path / "plain.json").read_text()
    counters = result.stats["counters"]
    assert counters["memory.dram.accesses"] == counters["memory.reads"] + counters["memory.writes"] > 0


@pytest.mark.parametrize("nonblocking", ["false", "true"])
@pytest.mark.parametrize("name, define", [("multicore.s", "ITERATIONS=10"), ("gemm.s", "GEMM_K=32")])
@pytest.mark.parametrize("style", ["waits", "phases"])
@pytest.mark.parametrize("l2", [{}, {"l2.enabled": "true", "l2.size": 2048, "l2.misses": 3}], ids=["", "l2"])
def test_a_model_may_respond_later(run, l2, style, nonblocking, name, define):
    settings = {"memory.dram.style": style, "bus.nonblocking": nonblocking, "soc.cores": 2, **l2}
    result = run(FIRMWARE / name, "-D", define, settings=settings, mode="check")
    assert result.code == 0 and result.stats["counters"]["memory.dram.accesses"] > 0, result.err


def test_a_sweep_over_a_models_parameters(linxsim, tmp_path):
    axes = ["--vary", "memory.dram.style=annotates,waits", "--vary", "memory.dram.latency=10,200"]
    assert linxsim("sweep", *LIST, *axes, "-o", "out").code == 0
    cycles = {tuple(point["values"].values()): point["cycles"] for point in points(tmp_path / "out")}
    assert all(cycles[style, 200] > cycles[style, 10] + 190 for style in ("annotates", "waits"))


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"memory.latency": 50}, "memory.latency has no effect, since memory.dram replaces the RAM"),
        ({"device.adder.scale": 3}, "a power of two"),
        ({"device.adder.scale": 64}, "device.adder: 64 is too much"),
    ],
)
def test_what_cannot_work_is_refused(run, settings, cause):
    result = run(TWICE, settings=settings, mode="cycle")
    assert result.code == 125 and cause in result.err


def test_state_joins_a_checkpoint(run, linxsim, prefix, tmp_path, mode):
    assert run(TWICE, *SAVE, mode=mode).code == 0
    assert linxsim("run", "--restore", "c.ckpt").out == "2 14\n"
    refusal = call(prefix / "bin" / "linxsim", "run", "--restore", "c.ckpt", cwd=tmp_path, succeeds=False)
    assert "c.ckpt: the checkpoint has the state of engine.ticket" in refusal


@pytest.mark.parametrize("flag, cause", [("silent", "device.adder has"), ("busy", "device.adder: it is")])
def test_a_save_is_refused_by_name(run, tmp_path, flag, cause):
    (tmp_path / "c.ckpt").write_text("old")
    result = run(TWICE, *SAVE, settings={f"device.adder.{flag}": "true"})
    assert result.code == 125 and cause in result.err
    assert (tmp_path / "c.ckpt").read_text() == "old"


@pytest.mark.parametrize(
    "mistake, cause",
    [
        ("taken name", "engine.cube is declared twice"),
        ("bad name", "the name 'My Engine' must be"),
        ("two memories", "memory.dram and memory.other both replace the RAM"),
        ("taken parameter", "engine.bad.seed is declared twice"),
        ("bad default", "the default of device.bad.twice cannot be 9"),
        ("no choices", "device.bad.twice has no choices"),
        ("wrong kind", "device.bad.twice is not a flag"),
        ("undeclared", "did you mean 'device.bad.twine'"),
        ("taken counter", "device.bad.count is declared twice"),
    ],
)
def test_a_mistake_in_a_declaration_is_named(run, mistake, cause):
    result = run(TWICE, env={"MISTAKE": mistake})
    assert result.code == 125 and cause in result.err
