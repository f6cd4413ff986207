"""A run that is saved and restored ends as an uninterrupted one does. A bad checkpoint is refused."""

import json
import signal
import struct
import subprocess
import zlib
from pathlib import Path

import pytest
from firmware import FIRMWARE, defines
from guest import SPIN, bare, exit_with, with_main
from test_kernel import KERNEL, task_lines

SAVED = "saved.checkpoint"
OTHER_CORE = ("--preset", "small", "--set", "memory.latency=7", "--set", "soc.clock_mhz=700")
CROSSINGS = [("fast", "check"), ("check", "fast"), ("cycle", "check")]
HEADER_PHASE, TMA_BLOCK, CUBE_BLOCK = 3, 7, 8
# Never make it again: it stands for the files that users have. It is kernel.s with TIMER_PERIOD=500 and
# ITERATIONS=3, after 9,000 instructions.
FORMAT_1 = Path(__file__).parents[3] / "cli" / "data" / "release-1.0" / "kernel.checkpoint"
FORMAT_1_HAD_PRINTED = "kernel: killed task 3: trap 35, argument 0x10000\n"


def split(record):
    """The fields of a record, read as docs/reference/checkpoints.md describes them."""
    fields = []
    while record:
        start = 1 + record[0] + 8
        end = start + int.from_bytes(record[start - 8:start], "little")
        fields.append((record[1:start - 8].decode(), record[start:end]))
        record = record[end:]
    return fields


def join(fields):
    return b"".join(bytes([len(n)]) + n.encode() + struct.pack("<Q", len(v)) + v for n, v in fields)


def seal(body, version=1):
    covered = b"LINXCKPT" + struct.pack("<IQ", version, len(body) + 24) + body
    return covered + struct.pack("<I", zlib.crc32(covered))


def number(file, path):
    record = file[20:-4]
    for name in path.split("."):
        record = dict(split(record)).get(name, b"")
    return int.from_bytes(record, "little")


def changed(file, path, value):
    def change(record, name, *rest):
        fields = split(record)
        others = [field for field in fields if field[0] != name]
        return join(others + [(name, change(dict(fields)[name], *rest) if rest else value)])

    return seal(change(file[20:-4], *path.split(".")))


def records(path):
    return [{**json.loads(line), "seq": 0, "cycle": 0} for line in path.read_text().splitlines()]


@pytest.fixture
def save(run):
    def call(program, instructions, *options, **keywords):
        result = run(program, "--checkpoint", SAVED, "--checkpoint-at", instructions, *options, **keywords)
        assert (result.code, result.stats["end"]["reason"]) == (0, "checkpoint"), result.err
        return result

    return call


@pytest.fixture
def restore(run):
    return lambda *options, **keywords: run([], "--restore", SAVED, *options, **keywords)


@pytest.fixture
def relay(run, tmp_path):
    """Runs a program in legs, each restored from the last; plan(checkpoint, leg) gives its mode and options.

    Returns the last result, the whole output, the whole trace, and the checkpoints.
    """

    def call(program, options, plan, **keywords):
        out, trace, files = b"", [], []
        while True:
            mode, *limit = plan(files[-1] if files else b"", len(files))
            leg = ("--checkpoint", SAVED, "--trace", "leg.jsonl", *limit)
            result = run(program, *options, *leg, mode=mode, **keywords)
            assert result.stats, result.err
            out += result.raw
            trace += records(tmp_path / "leg.jsonl")
            if result.stats["end"]["reason"] not in ("max_instructions", "max_cycles"):
                return result, out, trace, files
            assert len(files) < 200
            files.append((tmp_path / SAVED).read_bytes())
            (tmp_path / SAVED).replace(tmp_path / "last")
            program, options = [], ("--restore", "last")

    return call


def alternating(leg):
    return [("fast",), ("check",), ("check", *OTHER_CORE)][leg % 3]


def test_tile_firmware_retires_the_same_however_its_engine_headers_are_cut(run, relay, tmp_path):
    sizes = defines(dict(GEMM_M=4, GEMM_N=4, GEMM_K=8, GEMM_TILE=4, GEMM_TILE_K=4))
    whole = run(FIRMWARE / "gemm.s", *sizes, "--trace", "whole.jsonl")
    regions = []

    def plan(file, leg):
        regions.append(number(file, "devices.in_region"))
        return *alternating(leg), "--max-instructions", 4 if regions[-1] else 2000 if any(regions) else 25

    last, out, trace, files = relay(FIRMWARE / "gemm.s", sizes, plan)
    assert (last.code, out) == (0, whole.raw), last.err
    assert trace == records(tmp_path / "whole.jsonl")
    in_headers = [file for file in files if number(file, "hart.header.count")]
    assert {number(file, "hart.block.type") for file in in_headers} == {TMA_BLOCK, CUBE_BLOCK}


def test_a_stop_inside_a_template_repeats_and_loses_nothing(run, relay, tmp_path):
    source = bare(f"""
        li 0x20000, ->a0
        li 0x5A, ->a1
        li 1000, ->a2
        li 0x2000B, ->a3
        MSET [a0, a1, a2]
        MCOPY [a3, a0, a2]
        FENTRY [ra ~ s8], sp!, 96
        FEXIT [ra ~ s8], sp!, 96
        C.BSTART.STD
        lbui [a3, 999], ->a0
        {exit_with("a0")}
    """)
    run(source, "--trace", "whole.jsonl")
    legs = [("check", "--max-cycles", 250), ("check", *OTHER_CORE, "--max-cycles", 150)]
    last, _, trace, files = relay(source, (), lambda _, leg: legs[leg % 2])
    assert (last.code, trace) == (0x5A, records(tmp_path / "whole.jsonl")), last.err
    inside = [file for file in files
              if number(file, "hart.block.progress") and number(file, "hart.block.phase") == 6]
    assert inside
    (tmp_path / SAVED).write_bytes(inside[0])
    assert run([], "--restore", SAVED, "--trace", "rest.jsonl").code == 0x5A
    rest = records(tmp_path / "rest.jsonl")
    assert 0 < len(rest) < len(trace) and rest == trace[-len(rest):]


def check_kernel(out):
    *lines, summary = out.splitlines()
    assert sorted(lines) == task_lines(3) and summary.endswith("9 page faults, 8 IOMMU faults")


def test_the_kernel_goes_on_in_other_modes_and_configurations(relay):
    options = defines({"TIMER_PERIOD": 500, "ITERATIONS": 3})
    last, out, _, files = relay(KERNEL, options, lambda _, n: (*alternating(n), "--max-instructions", 911))
    assert last.code == 0, last.err
    check_kernel(out.decode())
    assert any(number(file, "hart.system.timer_ns") for file in files)
    assert any(number(file, "hart.system.translating") for file in files)


def test_the_kernels_final_state_is_that_of_an_uninterrupted_run(save, restore, tmp_path):
    options = defines({"TIMER_PERIOD": 100, "ITERATIONS": 3})
    save(KERNEL, 12_000, *options)
    uninterrupted = (tmp_path / SAVED).read_bytes()
    save(KERNEL, 9_000, *options)
    assert restore("--checkpoint", "second", "--checkpoint-at", 3_000).code == 0
    assert (tmp_path / "second").read_bytes() == uninterrupted


def test_a_format_1_file_always_opens(run, mode):
    result = run([], "--restore", FORMAT_1, mode=mode)
    assert result.code == 0, result.err
    check_kernel(FORMAT_1_HAD_PRINTED + result.out)


@pytest.mark.parametrize("first, second", CROSSINGS)
@pytest.mark.parametrize("stop, cores", [(150, 4), (700, 2)])
def test_four_harts_go_on_as_cores_or_as_threads(save, restore, first, second, stop, cores):
    before = save(FIRMWARE / "multicore.s", stop, "-DITERATIONS=20", mode=first, settings={"soc.cores": 4})
    after = restore(mode=second, settings={"soc.cores": cores, "core.threads": 4 // cores})
    expected = "multicore: 4 harts, each counter 80, 16 interrupts\n"
    assert (after.code, before.out + after.out) == (0, expected), after.err


def test_another_number_of_harts_is_refused(save, restore):
    save(SPIN, 10, settings={"soc.cores": 2})
    result = restore()
    assert result.code == 125 and "has 2 hart(s) and this machine has 1" in result.err


def test_clocks_devices_and_input_go_on(relay):
    source = with_main("""
        li UART, ->s7
        li INTERRUPTS, ->s8
        li 1, ->t
        swi t#1, [s8, 0x100]
        swi t#1, [s7, 8]
        swi t#1, [s8, INTERRUPTS_RING]
        lbui [s7, 0], ->s0
        C.BSTART.SYS
        ssrget SSR_TIME, ->s3
        ssrget 0xc00, ->s4
        C.BSTART.SYS
        hl.ssrget 0x1f08, ->s1
        ssrget SSR_TIME, ->t
        ssrget 0xc00, ->u
        C.BSTART.STD
        cmp.ltu s3, t#1, ->s3
        cmp.ltu s4, u#1, ->s4
        lbui [s7, 0], ->s2
        print "%ld %ld %ld %ld %ld", s0, s2, s1, s3, s4
    """)

    def plan(_, leg):
        return ("fast", "check")[leg % 2], "--max-instructions", 3 if leg < 16 else 10_000

    # Interrupt 1 is the UART's line and 2 the doorbell.
    assert relay(source, (), plan, stdin="ABC")[1] == b"65 66 6 1 1"


FILES = with_main(
    """
    li -100, ->a0
    la name, ->a1
    li 01102, ->a2  # O_RDWR | O_CREAT | O_TRUNC
    li 0644, ->a3
    syscall 56
    C.BSTART.STD
    c.movr a0, ->s0
    syscall 23  # dup: the two share an offset
    C.BSTART.STD
    c.movr a0, ->s1
    li 0, ->a0
    syscall 214
    C.BSTART.STD
    addi a0, 4000, ->a0
    c.movr a0, ->s2
    syscall 214
    C.BSTART.STD
    li 0, ->s3
    li 0, ->s4
1:  C.BSTART.STD
    c.movr s0, ->a0
    c.movr s1, ->s0
    c.movr a0, ->s1
    la digits, ->t
    add t#1, s3, ->a1
    li 1, ->a2
    syscall 64
    C.BSTART.STD
    li 0, ->a0
    li 4096, ->a1
    li 3, ->a2
    li 0x22, ->a3
    syscall 222  # a new anonymous page, linked to the last
    BSTART COND, 1b
    sdi s4, [a0, 0]
    c.movr a0, ->s4
    addi s3, 1, ->s3
    setc.nei s3, 10
    C.BSTART.STD
    li 0, ->s3
2:  BSTART COND, 2b
    ldi [s4, 0], ->s4
    addi s3, 1, ->s3
    setc.ne s4, zero
    C.BSTART.STD
    li 0, ->a0
    syscall 214
    C.BSTART.STD
    sub a0, s2, ->s2
    print "%ld pages, break moved by %ld", s3, s2
    """,
    'name: .asciz "out.txt"\ndigits: .ascii "0123456789"',
)


def test_files_heap_and_mappings_go_on(save, restore, mode, tmp_path):
    (tmp_path / "box").mkdir()
    save(FILES, 170, "--directory", "box", mode=mode)
    assert 0 < len((tmp_path / "box" / "out.txt").read_text()) < 10
    missing = restore()
    assert missing.code == 125 and "/out.txt" in missing.err and "--directory" in missing.err
    assert not (tmp_path / "out.txt").exists()
    (tmp_path / "box").rename(tmp_path / "moved")
    assert restore("--directory", "moved", mode=mode).out == "10 pages, break moved by 0"
    assert (tmp_path / "moved" / "out.txt").read_text() == "0123456789"


@pytest.mark.parametrize("path", ["/../secret", "/link", "absolute"])
def test_a_checkpoint_reaches_no_file_outside_the_directory(save, restore, tmp_path, path):
    (tmp_path / "box").mkdir()
    (tmp_path / "secret").write_text("kept")
    (tmp_path / "box" / "link").symlink_to("../secret")
    save(FILES, 170, "--directory", "box")
    path = str(tmp_path / "secret") if path == "absolute" else path
    file = (tmp_path / SAVED).read_bytes()
    process = [
        (name, join({**dict(split(value)), "path": path.encode()}.items()) if b"/out.txt" in value else value)
        for name, value in split(dict(split(file[20:-4]))["process"])
    ]
    (tmp_path / SAVED).write_bytes(changed(file, "process", join(process)))
    result = restore("--directory", "box")
    assert result.code == 125 and f"had {path} open" in result.err
    assert (tmp_path / "secret").read_text() == "kept"


def test_symbols_come_along_and_counts_start_at_zero(save, restore, mode):
    save(bare("li 1, ->a0\nli -8, ->a1\nfunction culprit\nC.BSTART.STD\nldi [a1, 0], ->a0"), 2)
    result = restore(mode=mode)
    assert result.code == 125 and "<culprit+0x2>" in result.err
    assert result.stats["instructions"] == 2


@pytest.mark.parametrize("flags", [("--mode", "fast"), ("--mode", "cycle")])
def test_ctrl_c_saves(binary, restore, tmp_path, flags):
    ready = "li 2, ->a0\nla _start, ->a1\nli 1, ->a2\nsyscall 64"
    (tmp_path / "spin.s").write_text(bare(ready + "\n1: BSTART DIRECT, 1b\nC.BSTOP"))
    command = [binary, "run", *flags, "--checkpoint", SAVED, "spin.s"]
    with subprocess.Popen(command, cwd=tmp_path, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE) as child:
        child.stderr.read(1)
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == 128 + signal.SIGINT
    assert restore("--max-instructions", 100).stats["instructions"] == 100


def test_a_run_that_ends_first_keeps_the_old_file(run, tmp_path):
    (tmp_path / SAVED).write_text("old")
    result = run(bare(exit_with("zero")), "--checkpoint", SAVED, "--checkpoint-at", 1000)
    assert result.code == 125 and "no checkpoint was written: the guest exited" in result.err
    assert run(bare(exit_with("zero")), "--checkpoint", SAVED).code == 0
    assert [path.read_text() for path in tmp_path.glob("*checkpoint*")] == ["old"]


def word(value):
    return struct.pack("<Q", value)


DAMAGE = {
    "not a linxsim checkpoint": lambda file: b"",
    "ends within its header": lambda file: file[:10],
    "is truncated": lambda file: file[:-1],
    "something follows": lambda file: file + b"\n",
    "checksum is wrong": lambda file: file[:500] + bytes([file[500] ^ 4]) + file[501:],
    "has format 2": lambda file: seal(file[20:-4], version=2),
    "claims 1152921504606846976 bytes": lambda file: file[:12] + word(2**60) + file[20:],
    "runs past the end": lambda file: seal(b"\4hart" + word(2**63)),
    "it has no hart": lambda file: seal(b""),
    "hart: more than 32": lambda file: seal(join([("hart", b"")] * 10_000)),
    "hart: block: phase: 7 is above 6": lambda file: changed(file, "hart.block.phase", word(7)),
    "no such ring": lambda file: changed(file, "hart.system.cstate", word(9)),
    "bytes: 5000 bytes": lambda file: changed(file, "hart.tiles.accumulator.bytes", bytes(5000)),
    "not that of an engine": lambda file: changed(
        file, "hart.block", join([("phase", word(HEADER_PHASE)), ("type", word(TMA_BLOCK))])
    ),
    "outside its RAM": lambda file: changed(file, "memory.address", word(2**50)),
    "among the devices": lambda file: changed(file, "ram", join([("size", word(2**62))])),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_damage_is_refused(restore, tmp_path, message):
    (tmp_path / SAVED).write_bytes(DAMAGE[message](FORMAT_1.read_bytes()))
    result = restore()
    assert (result.code, result.out) == (125, "") and f"{SAVED}: " in result.err and message in result.err


def test_unknown_fields_are_passed_over_and_a_pipe_is_read(run):
    result = run([], "--restore", "/dev/stdin", stdin=changed(FORMAT_1.read_bytes(), "hart.novelty", b"abc"))
    check_kernel(FORMAT_1_HAD_PRINTED + result.out)


@pytest.mark.parametrize(
    "options, message",
    [
        (("--checkpoint-at", 5), "needs --checkpoint"),
        (("--restore", FORMAT_1), "takes no program"),
        (("--checkpoint", "nowhere/file"), "nowhere/file"),
    ],
)
def test_bad_options_are_refused_before_the_run(run, options, message):
    result = run(SPIN, *options)
    assert result.code == 125 and message in result.err
