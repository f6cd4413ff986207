"""linxsim run as the reference: against the test, and against linxsim cosim."""

import json
import select
import signal
import socket
import struct

import pytest
from guest import bare, exit_with, loop, with_main
from lockstep import BIG, ENTRY, PATIENCE, PROGRAM, RA, SP, Peer, read_trace, snapshot

NOWHERE = 2


def controls(**changes):
    values = {
        "ENABLE": 1,
        "TRIGGER_PC": "_start",
        "TERMINATE_PC": NOWHERE,
        "SOCKET": "s",
        "SNAPSHOT_PATH": "snap",
        "MEM_RANGES": "0x10000:0x40000,0x7fe0000:131072",
        **changes,
    }
    return {f"LINX_COSIM_{key}": str(value) for key, value in values.items()}


@pytest.fixture
def reference(binary, tmp_path):
    started = []

    def call(source, *options, mode="fast", **changes):
        (tmp_path / "p.s").write_text(source)
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(tmp_path / "s"))
            listener.listen()
            listener.settimeout(PATIENCE)
            command = [binary, "run", "-q", "--mode", mode, "--stats", "stats", *options, "p.s"]
            started.append(Peer(command, tmp_path, controls(**changes)))
            return started[-1].attach(listener.accept()[0])

    yield call
    for each in started:
        each.stop()


def acknowledge_all(peer):
    """The commits, and the reason for the end."""
    commits = []
    while (message := peer.receive())["type"] == "commit":
        commits.append(message)
        peer.send({"seq": message["seq"], "status": "ok"})
    peer.close()
    return commits, message["reason"]


@pytest.mark.parametrize("core", ["fast", "cycle"])
def test_it_sends_its_trace_and_keeps_the_guest_code(reference, tmp_path, core):
    source = PROGRAM.replace("swi zero", "swi a7")
    peer = reference(source, "--trace", "t", mode=core, TRIGGER_PC="0x10000")
    assert peer.receive() == {
        "type": "start",
        "boot_pc": ENTRY,
        "boot_sp": SP,
        "boot_ra": RA,
        "trigger_pc": ENTRY,
        "terminate_pc": NOWHERE,
        "snapshot_path": str(tmp_path / "snap"),
        "seq_base": 0,
    }
    commits, reason = acknowledge_all(peer)
    assert (reason, peer.wait(), peer.out) == ("guest_exit", 7, "A")
    assert [{**each, "cycle": each["seq"]} for each in commits] == read_trace(tmp_path / "t")


@pytest.mark.parametrize("core", ["fast", "cycle"])
def test_a_window_in_mid_program(reference, tmp_path, core):
    source = bare(
        f"""li {BIG}, ->a1
            sdi a1, [sp, -8]
            subi sp, 16, ->sp
            {loop(5)}
        here: C.BSTART.STD
            addi s0, 9, ->a2
        there: addi a2, 1, ->a3
            {exit_with("a3")}"""
    )
    ranges = f"{SP - 8}:8,0x70000000:3"
    peer = reference(source, mode=core, TRIGGER_PC="here", TERMINATE_PC="there", MEM_RANGES=ranges)
    assert peer.receive()["boot_sp"] == SP - 16
    assert (tmp_path / "snap").read_bytes() == snapshot(
        (SP - 8, struct.pack("<Q", BIG)), (0x70000000, bytes(3))
    )
    commits, reason = acknowledge_all(peer)
    assert [(each["seq"], each["wb_data"]) for each in commits] == [(0, 0), (1, 9), (2, 10)]
    assert (reason, peer.wait()) == ("terminate_pc", 0)
    assert json.loads((tmp_path / "stats").read_text())["end"]["reason"] == "terminate_pc"


@pytest.mark.parametrize(
    "options, limit, status", [([], 3, 0), (["--cosim-batch", 2], 3, 0), (["--max-instructions", 3], 0, 124)]
)
def test_limits(reference, options, limit, status):
    peer = reference(PROGRAM, *options, MAX_COMMITS=limit)
    peer.receive()
    commits, reason = acknowledge_all(peer)
    assert (len(commits), reason, peer.wait()) == (3, "max_commits", status)


def test_a_fast_run_counts_the_cycles_of_its_window(reference, tmp_path):
    peer = reference(bare(loop(100) + exit_with("zero")), MAX_COMMITS=50)
    peer.receive()
    assert (acknowledge_all(peer)[1], peer.wait()) == ("max_commits", 0)
    stats = json.loads((tmp_path / "stats").read_text())
    assert stats["cycles"] == stats["instructions"] > 0


@pytest.mark.parametrize(
    "answer, words",
    [
        (
            {"seq": 0, "status": "mismatch", "field": "insn", "qemu": 1, "dut": BIG},
            f"insn: reference 0x1, DUT {BIG:#x}",
        ),
        ({"seq": 1, "status": "ok"}, "commit 1 in place of 0"),
        ({"seq": 0, "status": "fine"}, "unknown status"),
        (b"ok\n", "malformed"),
        (b" " * ((1 << 20) + 1), "too long"),
        (b"", "closed the connection"),
    ],
    ids=range(6),
)
def test_anything_but_ok_stops_it_at_once(reference, answer, words):
    peer = reference(PROGRAM)
    assert [peer.receive()["type"] for _ in range(2)] == ["start", "commit"]
    assert not select.select([peer.socket], [], [], 0.05)[0]
    if answer:
        peer.send(answer)
    else:
        peer.socket.shutdown(socket.SHUT_WR)
    assert (peer.wait(), peer.receive(), peer.out) == (125, None, "")
    assert words in peer.err


def test_extra_commits_reported_after_the_end_fail_it(reference):
    peer = reference(PROGRAM, TERMINATE_PC="_start")
    peer.send({"seq": 0, "status": "ok"})
    peer.send({"seq": 1, "status": "mismatch", "field": "extra_dut_commits", "qemu": 0, "dut": 1})
    assert peer.wait() == 125 and "extra_dut_commits" in peer.err


def test_a_signal_ends_its_wait_and_the_window(reference):
    peer = reference(PROGRAM)
    assert [peer.receive()["type"] for _ in range(2)] == ["start", "commit"]
    peer.process.send_signal(signal.SIGINT)
    assert (peer.wait(), peer.receive()) == (128 + signal.SIGINT, {"type": "end", "reason": "guest_exit"})


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"SOCKET": ""}, "LINX_COSIM_SOCKET"),
        ({"SOCKET": "absent"}, "cannot connect"),
        ({"TRIGGER_PC": "nowhere"}, "neither an address nor a symbol"),
        ({"TRIGGER_PC": NOWHERE}, "without reaching"),
        ({"MEM_RANGES": "0x10000"}, "BASE:SIZE"),
        ({"MEM_RANGES": "0:16,8:16"}, "overlap"),
        ({"MEM_RANGES": "0:0x1000000000"}, "too large"),
        ({"MAX_COMMITS": "few"}, "LINX_COSIM_MAX_COMMITS"),
        ({"SNAPSHOT_PATH": "program.s"}, "overwrite"),
        ({"SNAPSHOT_PATH": "stats.json"}, "overwrite"),
        ({"SNAPSHOT_PATH": "absent/snap"}, "absent/snap"),
    ],
)
def test_bad_controls(run, changes, words):
    result = run(PROGRAM, env=controls(**changes))
    assert result.code == 125 and words in result.err


def test_it_is_off_unless_enabled(run, tmp_path):
    assert (run(PROGRAM, env=controls(ENABLE=0)).code, (tmp_path / "snap").exists()) == (0, False)


@pytest.fixture
def lockstep(binary, run, tmp_path):
    """Runs a program against linxsim cosim, and gives its result and the runner."""
    started = []

    def call(program, *options, runner=(), mode="fast", **changes):
        peer = Peer([binary, "cosim", "--socket", "s", *runner], tmp_path)
        started.append(peer)
        peer.await_socket()
        result = run(program, *options, mode=mode, env=controls(**changes), timeout=600)
        peer.wait()
        return result, peer

    yield call
    for each in started:
        each.stop()


@pytest.mark.slow
def test_a_million_commits_agree(lockstep, root):
    options = "-DITERATIONS=1000", "--cosim-batch", 256
    result, runner = lockstep(
        root / "sw/firmware/sort.s", *options, runner=["--accept-max-commits-end"], MAX_COMMITS=1000000
    )
    assert (result.code, runner.wait(), runner.err) == (0, 0, ""), result.err
    assert "after 1000000 commits" in result.err


def test_calls_templates_and_output_agree_one_commit_at_a_time(lockstep, mode):
    source = with_main('print "%ld\\n", sp\nC.BSTART.STD\nlast: li 1, ->a1')
    result, runner = lockstep(source, mode=mode, runner=["--preset", "wide"], TERMINATE_PC="last")
    assert (result.code, runner.wait(), runner.out) == (0, 0, ""), runner.err
    assert int(result.out) < SP


def test_a_guest_exit_is_no_success_for_the_runner(lockstep):
    result, runner = lockstep(PROGRAM, "--cosim-batch", 256)
    assert (result.code, runner.wait()) == (0, 5) and "guest_exit" in runner.err


@pytest.mark.parametrize("batch", [1, 256])
def test_both_ends_report_a_register_that_the_runner_never_got(lockstep, batch):
    source = bare(f"li 5, ->a1\nhere: C.BSTART.STD\naddi a1, 1, ->a2\n{loop(1000)}\n{exit_with('zero')}")
    result, runner = lockstep(source, "--cosim-batch", batch, TRIGGER_PC="here")
    assert (result.code, result.stats["end"]["reason"], runner.wait()) == (125, "mismatch", 4)
    assert (
        "commit 1 in wb_data: reference 0x6, DUT 0x1" in result.err and "only the PC, sp and ra" in result.err
    )
    assert "field=wb_data qemu=0x6 dut=0x1" in runner.err


def test_the_runner_serves_system_calls_but_touches_no_file(lockstep, tmp_path):
    source = bare(
        """ li 1, ->a0
            la_text "hi", ->a1
            li 2, ->a2
            syscall 64  # write
        C.BSTART.STD
            addi a0, 0, ->s0
            li -100, ->a0
            la_text "made", ->a1
            li 0x41, ->a2
            li 0x1a4, ->a3
            syscall 56  # openat, creating
        C.BSTART.STD
            addi a0, 0, ->s1
            syscall 93"""
    )
    (tmp_path / "guest").mkdir()
    result, runner = lockstep(source, "--directory", "guest")
    assert (result.out, runner.out, runner.wait()) == ("hi", "", 4)
    assert "s0=0x2" in runner.err and f"field=wb_data qemu=0x3 dut={2**64 - 2:#x}" in runner.err  # ENOENT
    assert (tmp_path / "guest/made").exists() and not (tmp_path / "made").exists()
