"""linxsim cosim, with the test in QEMU's place."""

import signal
import socket
import struct
import subprocess
import time

import pytest
from guest import bare, exit_with
from lockstep import (
    BIG,
    ENTRY,
    PROGRAM,
    RA,
    SP,
    Peer,
    clean_environment,
    line,
    read_trace,
    snapshot,
    snapshot_of,
)

START = {"type": "start", "trigger_pc": ENTRY, "snapshot_path": "snap", "boot_sp": SP, "boot_ra": RA}
END = {"type": "end", "reason": "terminate_pc"}
BAD_TARGET = bare("li 7, ->a1\nBSTART DIRECT, 1f\nC.BSTOP\n1: addi zero, 1, ->a1")


class Runner(Peer):
    seq = 0

    def start(self, records, **members):
        (self.folder / "snap").write_bytes(snapshot_of(records))
        self.seq = members.get("seq_base", 0)
        message = {**START, "terminate_pc": records[-1]["pc"], **members}
        self.send({key: value for key, value in message.items() if value is not None})
        return self

    def commit(self, record, **changes):
        self.send({**record, "type": "commit", "seq": self.seq, **changes})
        self.seq += 1
        return self.receive()

    def agree(self, records):
        for record in records:
            assert self.commit(record) == {"seq": self.seq - 1, "status": "ok"}, self.err
        return self

    def end(self, reason="terminate_pc"):
        self.send({"type": "end", "reason": reason})
        return self.wait()


@pytest.fixture
def runner(binary, tmp_path):
    started = []

    def call(*options, env=None):
        started.append(Runner([binary, "cosim", "--socket", "s", *options], tmp_path, env))
        return started[-1].connect()

    yield call
    for each in started:
        each.stop()


@pytest.fixture(scope="module")
def trace(binary, tmp_path_factory):
    """trace(source): what the fast core retires."""
    folder = tmp_path_factory.mktemp("traces")

    def call(source):
        (folder / "p.s").write_text(source)
        command = [binary, "run", "--mode", "fast", "--trace", "t", "p.s"]
        (folder / "t").unlink(missing_ok=True)
        subprocess.run(command, cwd=folder, env=clean_environment(), capture_output=True, timeout=60)
        return read_trace(folder / "t")

    return call


@pytest.fixture(scope="module")
def records(trace):
    return trace(PROGRAM)


@pytest.fixture(scope="module")
def trapping(trace):
    return trace(BAD_TARGET)


def place(records, **fields):
    return next(i for i, each in enumerate(records) if fields.items() <= each.items())


def mismatch(seq, field, qemu, dut):
    return {"seq": seq, "status": "mismatch", "field": field, "qemu": qemu, "dut": dut}


def test_the_qemu_trace_is_acknowledged_throughout(runner, data_dir):
    records = read_trace(data_dir / "qemu-mcopy-mset.jsonl")
    assert len(records) == 40
    assert runner().start(records).agree(records).end() == 0


def test_a_whole_program_agrees_silently_and_the_socket_goes(runner, records):
    peer = runner().start(records).agree(records)
    assert (peer.end(), peer.out, peer.err, peer.path.exists()) == (0, "", "", False)


def test_acknowledgements_have_the_exact_text(runner, records):
    peer = runner("--force-mismatch").start(records, seq_base=2**64 - 2)
    peer.send({**records[0], "seq": 2**64 - 2})
    assert peer.lines.readline() == b'{"seq":18446744073709551614,"status":"ok"}\n'
    peer.send({**records[1], "seq": 2**64 - 1})
    expected = b'{"seq":18446744073709551615,"status":"mismatch","field":"pc","qemu":65538,"dut":65539}\n'
    assert (peer.lines.readline(), peer.wait()) == (expected, 4)


LOAD, STORE = {"mem_rdata": BIG, "wb_data": BIG}, {"mem_wdata": BIG, "mem_addr": SP - 8}
ORDER = "pc len insn wb_valid wb_rd wb_data mem_valid mem_is_store mem_addr mem_size mem_rdata".split()
ORDER += ["trap_valid", "next_pc"]


@pytest.mark.parametrize("field", [*ORDER, "mem_wdata", "trap_cause", "traparg0"])
def test_a_changed_field_is_named_before_any_later_one(runner, records, trapping, field):
    if field in ("trap_cause", "traparg0"):
        records, index = trapping, len(trapping) - 1
    else:
        index = place(records, **(STORE if field == "mem_wdata" else LOAD))
    right = records[index]
    later = ORDER[ORDER.index(field) :] if field in ORDER else [field, "next_pc"]
    peer = runner().start(records).agree(records[:index])
    answer = peer.commit(right, **{name: right[name] ^ 1 for name in later})
    assert answer == mismatch(index, field, right[field] ^ 1, right[field])
    assert (peer.wait(), peer.receive()) == (4, None)
    assert f"field={field} " in peer.err


def test_a_mismatch_shows_both_sides_and_what_led_there(runner, records):
    index = place(records, **LOAD)
    peer = runner().start(records).agree(records[:index])
    peer.commit(records[index], wb_data=2**64 - 1)
    assert peer.wait() == 4
    for text in ("a2=0xffffffffffffffff", f"a2={BIG:#x}", "ldi", "sdi"):
        assert text in peer.err


def test_fields_that_do_not_apply_are_ignored(runner, records):
    def noisy(record):
        idle = ["trap_cause", "traparg0", "mem_rdata" if record["mem_is_store"] else "mem_wdata"]
        idle += [] if record["wb_valid"] else ["wb_rd", "wb_data"]
        idle += [] if record["mem_valid"] else ["mem_is_store", "mem_addr", "mem_size", "mem_rdata"]
        extra = {"lane_id": -1, "note": {"pc": [1.5, None, '"}']}, "insn": record["insn"] | 0xFF << 56}
        return {**record, **dict.fromkeys(idle, 99), **extra}

    assert runner().start(records).agree(map(noisy, records)).end() == 0


@pytest.mark.parametrize("cause", [0xB001, 0x10105])
def test_both_numbers_of_a_bad_target_are_accepted(runner, trapping, cause):
    assert runner().start(trapping).agree([*trapping[:-1], {**trapping[-1], "trap_cause": cause}]).end() == 0


def marker(like, insn, length):
    return {**dict.fromkeys(like, 0), "insn": insn, "len": length}


def test_filtered_records_need_no_partner(runner, records):
    forms = [(0, 0), (0x12, 2), (0x14, 2), (0x3880, 2), (0x840, 2), (0xC8C0, 2), (0x7001, 4), (0x3041, 4)]
    peer = runner().start(records).agree(marker(records[0], *form) for form in [*forms, (0x1001000E, 6)])
    assert peer.agree(each for each in records if each["insn"] != 0x800).end() == 0


@pytest.mark.parametrize("insn, length, effect", [(0, 2, 0), (0x1081, 4, 0), (0x4041, 4, 0), (0x800, 2, 1)])
def test_other_markers_are_compared(runner, records, insn, length, effect):
    answer = runner().start(records).commit(marker(records[0], insn, length), trap_valid=effect)
    assert answer == mismatch(0, "pc", 0, ENTRY + 2)


@pytest.mark.parametrize("repeated", [True, False])
def test_a_trigger_in_mid_program_at_a_compared_block_start(runner, trace, repeated):
    whole = trace(bare("li 1, ->a1\nBSTART.SYS FALL\naddi sp, 8, ->a2\n" + exit_with("zero")))
    ending, opening = whole[2:4]
    assert ending["pc"] == ending["next_pc"] == opening["pc"]
    peer = runner().start(whole, trigger_pc=opening["pc"])
    assert peer.agree(whole[2 if repeated else 3 :]).end() == 0


def test_registers_other_than_sp_and_ra_start_at_zero(runner, records):
    index = place(records, **STORE)
    peer = runner().start(records, trigger_pc=records[index]["pc"])
    assert peer.commit(records[index]) == mismatch(0, "mem_wdata", BIG, 0)


def test_a_second_start_starts_over(runner, records, trapping):
    peer = runner().start(records).agree(records).start(trapping).agree(trapping)
    assert peer.start(records, seq_base=7).agree(records[:3]).start(records).agree(records).end() == 0


def test_a_snapshot_may_lie_anywhere(runner, trace, tmp_path):
    records = trace(bare("ldi [sp, 0], ->a1\n" + exit_with("zero")))
    code = b"".join(each["insn"].to_bytes(each["len"], "little") for each in records[:2])
    far, name = 2**63 + 0xFFC, 'a "snap"\\é😀'
    ranges = (ENTRY, code), (far, struct.pack("<Q", BIG)), (0x0FFFFFFC, b"\1" * 16), (ENTRY, b"")
    (tmp_path / name).write_bytes(snapshot(*ranges))
    peer = runner().start(records[:2], boot_sp=far, snapshot_path=name)
    assert peer.agree([{**records[1], "mem_addr": far, "mem_rdata": BIG, "wb_data": BIG}]).end() == 0


@pytest.fixture
def wide_cycle(trace):
    """A load that misses, and independent instructions that are ready to retire along with it."""
    body = "ldi [sp, -512], ->a1\nC.BSTART.STD\naddi zero, 1, ->a2\naddi zero, 2, ->a3\naddi zero, 3, ->a4\n"
    return trace(bare(body + exit_with("zero")))


@pytest.mark.parametrize(
    "sent, terminate, reason, status",
    [
        (2, 1, "terminate_pc", 0),  # the same-cycle tail
        (3, 2, "terminate_pc", 0),  # the same after a filtered block start
        (2, 2, "terminate_pc", 4),
        (2, -1, "terminate_pc", 4),
        (2, 1, "guest_exit", 4),
        (2, -1, "max_commits", 5),
        (2, 1, None, 4),
    ],
)
def test_commits_left_in_the_last_cycle(runner, wide_cycle, sent, terminate, reason, status):
    peer = runner("--set", "memory.latency=100")
    peer.start(wide_cycle, terminate_pc=wide_cycle[terminate]["pc"]).agree(wide_cycle[:sent])
    if reason is None:
        peer.close()
        assert peer.wait() == status and "closed before end" in peer.err
        return
    assert peer.end(reason) == status, peer.err
    # Four slots: the load, the block start and two additions.
    assert peer.receive() == (mismatch(sent, "extra_dut_commits", 0, 2) if status == 4 else None)


def test_a_commit_width_of_one_leaves_nothing_buffered(runner, wide_cycle):
    assert runner("--set", "core.commit_width=1").start(wide_cycle).agree(wide_cycle[:2]).end() == 0


ACCEPT, ACCEPT_FLAG = "LINXCORE_ACCEPT_MAX_COMMITS_END", "--accept-max-commits-end"


@pytest.mark.parametrize(
    "reason, options, env, status",
    [
        ("guest_exit", [ACCEPT_FLAG], {}, 5),
        ("other", [], {}, 5),
        ("max_commits", [], {}, 5),
        ("max_commits", [ACCEPT_FLAG], {}, 0),
        ("max_commits", [], {ACCEPT: 1}, 0),
        ("max_commits", [ACCEPT_FLAG], {ACCEPT: 0}, 5),
        ("terminate_pc", ["--force-mismatch"], {"LINXCORE_FORCE_MISMATCH": 0}, 0),
        ("terminate_pc", ["--verbose", "--disasm-tool", "no", "--disasm-spec", "no"], {}, 0),
        ("terminate_pc", [], {"LINX_COSIM_SOCKET": "unused"}, 0),
    ],
)
def test_end_reasons_and_switches(runner, records, reason, options, env, status):
    assert runner(*options, env=env).start(records).agree(records).end(reason) == status


FLAGS, VARIABLES = ["--boot-sp", "0x30", "--boot-ra", "010"], {
    "LINXCORE_BOOT_SP": 5,
    "LINXCORE_BOOT_RA": "0x6",
}


@pytest.mark.parametrize(
    "options, env, given, expected",
    [
        ([], {}, (None, None), (0x20000, 0)),
        (FLAGS, {}, (None, None), (0x30, 8)),
        (FLAGS, VARIABLES, (None, None), (5, 6)),
        (FLAGS, VARIABLES, (BIG, 2**64 - 1), (BIG, 2**64 - 1)),
    ],
)
def test_start_overrides_variables_which_override_flags(runner, trace, options, env, given, expected):
    records = trace(bare("addi sp, 0, ->a1\naddi ra, 0, ->a2\n" + exit_with("zero")))[:3]
    peer = runner(*options, env=env).start(records, boot_sp=given[0], boot_ra=given[1])
    assert peer.agree({**each, "wb_data": value} for each, value in zip(records[1:], expected)).end() == 0


@pytest.mark.parametrize(
    "options, env, words",
    [
        (["--deadlock-cycles", 50], {}, ["deadlock detected after 50 cycles", "rob_head_pc=0x10000"]),
        (["--deadlock-cycles", 0], {"LINXCORE_DEADLOCK_CYCLES": 9}, ["after 9 ", "disasm=C.BSTART"]),
        (["--max-dut-cycles", 70], {}, ["exceeded max cycles: 70"]),
        (["--max-dut-cycles", 9999], {"LINXCORE_MAX_DUT_CYCLES": 0}, ["exceeded max cycles: 0"]),
    ],
)
def test_limits_end_a_wait_for_slow_memory(runner, records, options, env, words):
    peer = runner("--set", "memory.latency=100", *options, env=env).start(records)
    assert (peer.commit(records[1]), peer.wait()) == (mismatch(0, "dut_no_commit", 1, 0), 4)
    assert all(word in peer.err for word in words), peer.err


@pytest.mark.parametrize(
    "source, options, word",
    [
        (PROGRAM, [], "exited with code 0"),
        (BAD_TARGET, [], "trap with no handler"),
        (bare("BSTART.SYS FALL\nbwi zero\nC.BSTOP"), [], "deadlock detected after 200000"),
        (bare("BSTART.SYS FALL\nbwi zero\nC.BSTOP"), ["--deadlock-cycles", 0], "max cycles: 200000000"),
    ],
    ids=["exit", "trap", "sleep", "sleep-unwatched"],
)
def test_a_dut_that_has_stopped_has_no_commit(runner, trace, records, source, options, word):
    own = trace(source)
    peer = runner(*options).start(own).agree(own)
    assert (peer.commit(records[1]), peer.wait()) == (mismatch(len(own), "dut_no_commit", 1, 0), 4)
    assert word in peer.err


def test_a_wrong_sequence_number_or_boot_pc(runner, records):
    peer = runner().start(records, seq_base=5)
    assert (peer.commit(records[0], seq=6), peer.wait()) == (mismatch(6, "seq", 6, 5), 4)
    peer = runner().start(records, boot_pc=2)
    assert (peer.receive(), peer.wait()) == (mismatch(0, "trigger_pc_boot_pc", ENTRY, 2), 4)


@pytest.mark.parametrize("piece", [7, 1 << 20], ids=["split", "joined"])
def test_lines_may_arrive_in_any_pieces(runner, records, piece):
    peer = runner().start(records)
    stream = b"\r\n".join(map(line, records)) + line(END).rstrip()
    for at in range(0, len(stream), piece):
        peer.send(stream[at : at + piece])
        time.sleep(0.001 if at < 200 else 0)
    peer.socket.shutdown(socket.SHUT_WR)
    assert [peer.receive() for _ in records] == [{"seq": i, "status": "ok"} for i in range(len(records))]
    assert (peer.wait(), peer.err) == (0, "")


@pytest.mark.parametrize(
    "text, words",
    [
        (b"hello\x1b\xff\0\n", "expected '{' at column 1\n  hello???"),
        (b'{"type":"commit","seq":0,"pc":655', "where the line ends"),
        (b'{"type":"end"}{"type":"end"}\n', "expected the end of the line"),
        (b'{"a":' + b"[" * 10000 + b"\n", "nested"),
        (b'{"seq":0}\n', 'missing "type"'),
        (b'{"type":"reset"}\n', "unknown message type 'reset'"),
        (b'{"type":"commit","seq":0,"pc":1}\n', 'missing "insn"'),
        (b'{"type":"commit","seq":18446744073709551616}\n', "not a whole number"),
        (b'{"type":"commit","seq":-1}\n', "not a whole number"),
        (b'{"type":"commit","seq":1.0}\n', "not a whole number"),
        (b'{"type":"commit","seq":"0"}\n', "not a whole number"),
        (b'{"type":"start","trigger_pc":0}\n', 'missing "snapshot_path"'),
        (b'{"type":"start","snapshot_path":"snap"}\n', 'missing "trigger_pc"'),
        (b'{"type":"start","snapshot_path":"\\ud83d"}\n', "bad escape"),
    ],
    ids=range(14),
)
def test_a_malformed_line(runner, records, text, words):
    peer = runner().start(records)
    peer.send(text)
    peer.socket.shutdown(socket.SHUT_WR)
    assert peer.wait() == 3
    assert "line 2: " in peer.err and words in peer.err


def test_an_oversized_line_is_refused_before_it_ends(runner, records):
    peer = runner().start(records)
    peer.send(line(records[0]).rstrip().ljust(1 << 20) + b"\n")
    assert peer.receive()["status"] == "ok"
    peer.send(b" " * ((1 << 20) + 1))
    assert peer.wait() == 3 and "line 3: the line is too long" in peer.err


def test_messages_before_start(runner, records):
    for message in (records[0], END):
        peer = runner()
        peer.send(message)
        assert peer.wait() == 3 and "before start" in peer.err


def test_a_dropped_connection(runner, records):
    peer = runner()
    peer.close()
    assert peer.wait() == 5 and "closed before start" in peer.err
    peer = runner().start(records).agree(records)
    peer.close()
    assert peer.wait() == 0 and "closed before end" in peer.err
    peer = runner().start(records)
    peer.socket.shutdown(socket.SHUT_RD)
    peer.send(records[0])
    assert peer.wait() == 3 and "failed to send" in peer.err


GOOD = snapshot((0x1000, b"a" * 16), (0x1010, b"b" * 16))


def patched(offset, value, shape="<Q"):
    return GOOD[:offset] + struct.pack(shape, value) + GOOD[offset + struct.calcsize(shape) :]


BAD_SNAPSHOTS = {
    "header": (GOOD[:15], "truncated"),
    "table": (GOOD[:63], "truncated"),
    "payload": (GOOD[:-1], "truncated"),
    "magic": (patched(0, 0), "magic"),
    "version": (patched(8, 2, "<I"), "version 2"),
    "count": (patched(12, 2**32 - 1, "<I"), "truncated"),
    "size": (patched(48, 2**64 - 1), "truncated"),
    "offset": (patched(56, 2**64 - 8), "truncated"),
    "overlap": (patched(40, 0x100F), "overlap in memory"),
    "shared": (patched(56, 79), "overlap in the file"),
    "in-table": (patched(32, 63), "overlap the header"),
    "wrap": (patched(40, 2**64 - 15), "wraps"),
    "absent": (None, "cannot open"),
}


@pytest.mark.parametrize("case", BAD_SNAPSHOTS)
def test_a_bad_snapshot(runner, tmp_path, case):
    data, words = BAD_SNAPSHOTS[case]
    if data:
        (tmp_path / "snap").write_bytes(data)
    peer = runner()
    peer.send(START)
    assert peer.wait() == 3
    assert "snapshot snap: " in peer.err and words in peer.err


@pytest.mark.parametrize(
    "options, words",
    [
        ([], "no socket"),
        (["--socket", "s", "--fast"], "--fast"),
        (["--socket", "s", "--boot-sp", "high"], "--boot-sp"),
        (["--socket", "s", "--set", "core.rob=1"], "core.rob"),
        (["--socket", "s", "--set", "soc.cores=2"], "one hart"),
        (["--socket", "s" * 200], "too long"),
        (["--socket", "absent/s"], "cannot listen"),
    ],
)
def test_bad_arguments(linxsim, options, words):
    result = linxsim("cosim", *options, env={"LINX_COSIM_SOCKET": ""})
    assert result.code == 2 and words in result.err


def test_only_a_socket_is_replaced(linxsim, runner, records, tmp_path):
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(str(tmp_path / "s"))
    (tmp_path / "file").write_text("precious")
    (tmp_path / "link").symlink_to("s")
    for name in ("file", "link"):
        result = linxsim("cosim", env={"LINX_COSIM_SOCKET": name})
        assert result.code == 2 and f"{name}: exists and is not a socket" in result.err
    assert (tmp_path / "file").read_text() == "precious" and (tmp_path / "link").is_symlink()
    assert runner().start(records).agree(records).end() == 0


def test_a_signal_ends_a_waiting_runner(runner, records):
    peer = runner().start(records).agree(records[:2])
    peer.process.send_signal(signal.SIGTERM)
    assert (peer.wait(), peer.path.exists()) == (128 + signal.SIGTERM, False)
