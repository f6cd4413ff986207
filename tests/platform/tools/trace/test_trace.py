"""run --trace."""

import json

import pytest
from guest import bare, exit_with, with_main

COMPARED = (
    "pc insn len wb_valid wb_rd wb_data mem_valid mem_is_store mem_addr mem_wdata mem_rdata mem_size "
    "trap_valid trap_cause traparg0 next_pc cycle"
).split()


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.fixture
def trace(run, mode, tmp_path):
    def call(program, **keywords):
        run(program, "--trace", "t.jsonl", mode=mode, **keywords)
        return records(tmp_path / "t.jsonl")

    return call


def test_reproduces_qemu(trace, data_dir, tmp_path):
    expected = records(data_dir / "qemu-mcopy-mset.jsonl")
    lines = {each["pc"]: each["insn"].to_bytes(each["len"], "little").hex(" ") for each in expected}
    (tmp_path / "p.memh").write_text("".join(f"@{pc:x} {text}\n" for pc, text in lines.items()))
    actual = trace(tmp_path / "p.memh")
    assert [[each[name] for name in COMPARED] for each in actual] == [
        [each[name] for name in COMPARED] for each in expected
    ]


def test_narrow_accesses_show_whole_registers(trace):
    body = """
        li 0x12345678abcdef81, ->a1
        sbi a1, [sp, -1]
        c.movr a1, ->t
        shi t#1, [sp, -4]
        lbi [sp, -1], ->a2
    """
    byte, half, load = [each for each in trace(bare(body + exit_with("zero"))) if each["mem_valid"]][:3]
    assert (byte["mem_wdata"], byte["mem_size"], byte["wb_valid"]) == (0x12345678ABCDEF81, 1, 0)
    assert (half["mem_wdata"], half["mem_size"]) == (0x12345678ABCDEF81, 2)
    assert (load["mem_rdata"], load["wb_rd"], load["wb_data"]) == (2**64 - 127, 4, 2**64 - 127)


def test_a_frame_template_gives_one_record_a_step(trace):
    steps = trace(bare("FENTRY [ra ~ s0], sp!, 32\n" + exit_with("zero")))[1:5]
    sp = 0x07FEFFF0
    assert [(each["wb_rd"], each["wb_data"], each["mem_addr"], each["next_pc"]) for each in steps] == [
        (0, 0, 0, 0x10002),  # it ends the block before it
        (1, sp - 32, 0, 0x10002),
        (0, 0, sp - 8, 0x10002),
        (0, 0, sp - 16, 0x10006),
    ]


def test_records_chain_and_both_modes_write_the_same(run, tmp_path):
    for name in ("fast", "check"):
        assert run(with_main('print "%ld\\n", sp'), "--trace", name, mode=name).code == 0
    fast = records(tmp_path / "fast")
    assert [each["next_pc"] for each in fast[:-1]] == [each["pc"] for each in fast[1:]]
    assert [each["seq"] for each in fast] == list(range(len(fast)))
    assert fast == records(tmp_path / "check")


def test_a_failed_run_keeps_its_trace_up_to_the_trap(trace):
    last = trace(bare("li 0x70000000, ->t\nldi [t#1, 8], ->a0"))[-1]
    assert (last["trap_valid"], last["trap_cause"] & 0xFF, last["traparg0"]) == (1, 35, 0x70000008)


def test_a_full_disk_is_a_failure(run):
    result = run(bare("1: BSTART DIRECT, 1b\nC.BSTOP"), "--trace", "/dev/full")
    assert (result.code, result.stats["exit_code"]) == (125, 125)
    assert "/dev/full" in result.err
