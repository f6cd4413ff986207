"""How `linxsim run` starts, ends and refuses."""

import json
import os
import pty
import signal
import struct
import subprocess

import pytest
from guest import SPIN, bare, exit_with, loop, with_main

HELLO = with_main('print "hello\\n"')


def test_standard_output_is_the_guests_alone(run, mode):
    result = run(HELLO, mode=mode)
    assert (result.code, result.out) == (0, "hello\n"), result.err
    assert "instructions" in result.err
    assert run(HELLO, "--quiet", mode=mode).err == ""


@pytest.mark.parametrize("code, status", [(0, 0), (7, 7), (255, 255), (256, 1), (257, 1), (-1, 255)])
def test_exit_status(run, mode, code, status):
    result = run(bare(f"hl.lis {code}, ->a1\n" + exit_with("a1") + "\n.2byte 0xffff"), mode=mode)
    assert (result.code, result.stats["exit_code"]) == (status, status), result.err
    assert result.stats["end"]["guest_code"] == code % 2**32
    assert result.stats["instructions"] == 2 + 3


def test_returning_from_the_entry_point_exits_with_a0(run, mode):
    assert run(bare("ret\nli 42, ->a0\nC.BSTOP"), mode=mode).code == 42


@pytest.mark.parametrize("limit", [0, 1, 1000, 12345])
def test_instruction_limit_is_exact(run, mode, limit):
    result = run(SPIN, "--max-instructions", limit, mode=mode)
    assert (result.code, result.stats["instructions"]) == (124, limit)
    assert result.stats["end"]["reason"] == "max_instructions"


def test_an_exit_on_the_last_allowed_instruction_counts(run, mode):
    assert run(bare(exit_with("zero")), "--max-instructions", 4, mode=mode).code == 0
    assert run(bare(exit_with("zero")), "--max-instructions", 3, mode=mode).code == 124


def test_cycle_limit_is_exact(run, mode):
    result = run(SPIN, "--max-cycles", "5k", mode=mode)
    assert (result.code, result.stats["cycles"]) == (124, 5000)


def test_fast_forward_hands_over_to_the_pipeline(run):
    result = run(bare(loop(1000) + exit_with("s0")), "--fast-forward", 2000, mode="check")
    assert (result.code, result.stats["instructions"]) == (0, 1 + 3002 + 3), result.err
    counters = result.stats["counters"]
    assert counters["pipeline.instructions"] == counters["instructions"] == 1006


@pytest.mark.parametrize("options", [[], ["--warmup", "1M"]])
def test_a_guest_that_sleeps_for_ever_is_a_deadlock(run, mode, options):
    result = run(bare("C.BSTART.SYS\nbwi zero\n" + exit_with("zero")), *options, mode=mode)
    assert (result.code, result.stats["end"]["reason"]) == (125, "asleep")
    assert "_start+" in result.err


def test_a_long_sleep_costs_no_host_time(run, mode):
    result = run(bare("C.BSTART.SYS\nli 10000000000000, ->a1\nbwt a1\n" + exit_with("zero")), mode=mode)
    assert result.code == 0, result.err
    assert 10**13 <= result.stats["cycles"] < 10**13 + 1000
    assert len(result.stats["samples"]["cycles"]) <= 256


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("then", ["1: BSTART DIRECT, 1b", "call getchar"])
def test_a_signal_ends_the_run_in_good_order(binary, tmp_path, number, then):
    (tmp_path / "p.s").write_text(with_main(f'print "up\\n"\n{then}'))
    command = [binary, "run", "p.s", "--stats", "s.json"]
    with subprocess.Popen(command, cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"up\n"
            process.send_signal(number)
            assert process.wait(timeout=30) == 128 + number
        finally:
            process.kill()
    stats = json.loads((tmp_path / "s.json").read_text())
    assert (stats["end"]["reason"], stats["exit_code"]) == ("interrupted", 128 + number)
    assert stats["instructions"] > 0


def test_an_interrupted_fast_run_has_a_cycle_for_each_instruction(binary, tmp_path):
    (tmp_path / "p.s").write_text(with_main('print "up\\n"\n1: BSTART DIRECT, 1b\naddi a0, 1, ->a0'))
    command = [binary, "run", "--mode", "fast", "p.s", "--stats", "s.json"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"up\n"
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=30) == 128 + signal.SIGINT
        finally:
            process.kill()
    stats = json.loads((tmp_path / "s.json").read_text())
    assert stats["cycles"] >= stats["instructions"] > 0


def test_a_closed_output_ends_the_run(binary, tmp_path):
    (tmp_path / "p.s").write_text(with_main('1: print "y\\n"\nBSTART DIRECT, 1b'))
    command = [binary, "run", "--mode", "fast", "p.s", "--stats", "s.json"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.close()
            assert process.wait(timeout=30) == 125
        finally:
            process.kill()
    assert "standard output" in json.loads((tmp_path / "s.json").read_text())["end"]["message"]


def test_progress_shows_on_a_terminal(binary, tmp_path):
    (tmp_path / "p.s").write_text(SPIN)
    ours, theirs = pty.openpty()
    with subprocess.Popen([binary, "run", "p.s"], cwd=tmp_path, stderr=theirs) as process:
        os.close(theirs)
        try:
            assert b"instructions" in os.read(ours, 1000)
        finally:
            process.kill()
    os.close(ours)


def test_defines_and_include_directories(run, tmp_path):
    (tmp_path / "headers").mkdir()
    (tmp_path / "headers" / "more.inc").write_text(".set MORE, 30\n")
    source = '.include "more.inc"\n' + bare("li BASE + MORE + ONE, ->a1\n" + exit_with("a1"))
    assert run(source, "-I", "headers", "--define", "BASE=11", "-DONE").code == 42


def test_assembled_and_separately_assembled_programs_run(linxsim, run, tmp_path):
    (tmp_path / "hello.s").write_text(HELLO)
    assert linxsim("as", "hello.s", "-o", "hello").code == 0
    assert linxsim("as", "-c", "hello.s").code == 0
    assert run(tmp_path / "hello").out == run(tmp_path / "hello.o").out == "hello\n"
    assert "FENTRY" in linxsim("disasm", "hello").out


def test_memh_and_entry(run, tmp_path, mode):
    # C.BSTART.STD; hl.lui 0x10000004, ->t; swi sp, [t#1, 0]
    (tmp_path / "p.memh").write_text("@2000\n00 08 0e 10 97 4f 00 00 59 a0 80 01\n")
    result = run(tmp_path / "p.memh", "--entry", "0x2000", mode=mode)
    assert result.stats["end"]["guest_code"] == 0x07FEFFF0, result.err


def test_demo(linxsim):
    result = linxsim("demo")
    assert result.code == 0 and result.out, result.err
    assert "IPC" in result.err and "retiring" in result.err


@pytest.fixture
def executable(linxsim, tmp_path):
    (tmp_path / "good.s").write_text(HELLO)
    assert linxsim("as", "good.s", "-o", "good").code == 0
    return (tmp_path / "good").read_bytes()


@pytest.mark.parametrize(
    "name, make, cause",
    [
        ("short.elf", lambda elf: elf[:100], "truncated"),
        ("foreign.elf", lambda elf: elf[:18] + struct.pack("<H", 62) + elf[20:], "machine"),
        ("noise.bin", lambda elf: bytes(range(256)), "not"),
        ("empty.elf", lambda elf: b"", "empty"),
        ("bad.memh", lambda elf: b"@10000\n00 0g\n", "bad.memh:2:4"),
        ("typo.s", lambda elf: b"_start:\n  C.BSTART.STD\n  addx a0, 1, ->a0\n", "typo.s:3:3"),
        ("device.memh", lambda elf: b"@10000 00 08 @10000000 00 08\n", "overlaps the devices"),
    ],
)
def test_bad_files_are_refused(run, tmp_path, executable, name, make, cause):
    (tmp_path / name).write_bytes(make(executable))
    result = run(tmp_path / name)
    assert (result.code, result.out) == (125, "")
    assert name in result.err and cause in result.err.replace(str(tmp_path), "")


@pytest.mark.parametrize(
    "body, cause",
    [
        ("li 0x70000000, ->t\nldi [t#1, 0], ->a0", "0x70000000"),
        ("li 0x70000000, ->t\nsdi a0, [t#1, 0]", "0x70000000"),
        ("li 0x70000000, ->a1\ncall_indirect a1", "0x70000000"),
        (".4byte 0xffffffff, 0xffffffff", "illegal"),
    ],
)
def test_unhandled_traps_name_their_cause(run, mode, body, cause):
    result = run(bare(body + "\n" + exit_with("zero")), mode=mode)
    assert (result.code, result.stats["exit_code"]) == (125, 125)
    assert cause in result.err


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ([], "Usage"),
        (["rnu"], "did you mean 'run'"),
        (["p.s"], "linxsim run p.s"),
        (["run"], "no program"),
        (["run", "absent.elf"], "absent.elf"),
        (["run", "."], "directory"),
        (["run", "p.s", "--max-cycle", "5"], "did you mean '--max-cycles'"),
        (["run", "p.s", "--max-cycles", "-5"], "--max-cycles"),
        (["run", "p.s", "--max-cycles", "99999999999999999999"], "--max-cycles"),
        (["run", "p.s", "--mode", "slow"], "cycle|fast"),
        (["run", "p.s", "--entry", "nowhere"], "nowhere"),
        (["run", "p.s", "--directory", "absent"], "absent"),
        (["run", "p.s", "--stats", "absent/s.json"], "absent/s.json"),
        (["run", "p.s", "--stats", "p.s"], "overwrite"),
        (["run", "p.s", "--stats", "x", "--trace", "./x"], "overwrite"),
        (["run", "p.s", "--", "x" * 70000], "limit is 65536"),
        (["as", "p.s", "-o", "p.s"], "overwrite"),
    ],
)
def test_bad_command_lines_are_refused(linxsim, tmp_path, arguments, cause):
    (tmp_path / "p.s").write_text(HELLO)
    result = linxsim(*arguments)
    assert (result.code, result.out) == (125, "")
    assert cause in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["p.s"]
    assert (tmp_path / "p.s").read_text() == HELLO


def test_a_standard_error_that_fails_loses_no_file(binary, tmp_path):
    (tmp_path / "spin.s").write_text(SPIN)
    files = ["--stats", "s.json", "--trace", "t.jsonl", "--kanata", "k.log", "--checkpoint", "c"]
    command = [binary, "run", "--max-instructions", "100", *files, "spin.s"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, stderr=full, timeout=120)
    assert done.returncode == 124
    assert json.loads((tmp_path / "s.json").read_text())["exit_code"] == 124
    assert all((tmp_path / name).stat().st_size for name in files[1::2])


def test_running_off_the_end_into_empty_memory_is_named(run, mode):
    result = run(bare("li 1, ->a0"), mode=mode)
    assert result.code == 125 and "no block start follows the block at 0x10000" in result.err


def test_an_engines_fault_names_its_own_block(run, mode):
    result = run(bare("BSTART.TLOAD INT32\nB.IOTI [], last ->t<512B>\n" + exit_with("zero")), mode=mode)
    assert result.code == 125
    assert "B.IOR is missing" in result.err and "engine block that starts at 0x10002" in result.err


def test_the_slowest_memory_is_no_deadlock(run):
    result = run(bare(exit_with("zero")), mode="check", settings={"memory.latency": 1000000})
    assert result.code == 0, result.err
