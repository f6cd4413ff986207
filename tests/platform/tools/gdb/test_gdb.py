"""--gdb: sessions with the real gdb-multiarch, and single packets that it would not send."""

import re
import signal
import socket
from pathlib import Path

import pytest
from conftest import MODES
from debugger import Simulator
from firmware import FIRMWARE, defines
from guest import SPIN, UART, bare, exit_with
from test_kernel import KERNEL

A0, A1, PC = 10, 11, 32  # GDB's numbers

SQUARES = """
.include "linx.inc"
function main
    FENTRY [ra ~ s0], sp!, 16
    C.BSTART.STD
        li 1, ->s0
1:  call add_square, s0
    BSTART COND, 1b
        addi s0, 1, ->s0
counted:
        setc.nei s0, 6
after_loop:
    C.BSTART.STD
        la total, ->t
        ldi [t#1, 0], ->s0
    print "%ld\\n", s0
    C.BSTART.STD
        li 7, ->a0
    FRET.STK [ra ~ s0], sp!, 16

function add_square
    FENTRY [ra ~ s0], sp!, 32
    C.BSTART.STD
        li 99, ->s0
    call square
    C.BSTART.STD
        la total, ->a1
        ldi [a1, 0], ->t
        add t#1, a0, ->t
        sdi t#1, [a1, 0]
stored:
        li 0, ->a0
    FRET.STK [ra ~ s0], sp!, 32

function square
    ret
        mul a0, a0, ->a0
    C.BSTOP
reserve total, 8
"""


class Client:
    def __init__(self, simulator):
        self.socket = socket.create_connection(("127.0.0.1", simulator.port), timeout=60)

    def send(self, packet):
        self.socket.sendall(b"$%s#%02x" % (packet.encode("latin1"), sum(packet.encode("latin1")) % 256))
        assert self.socket.recv(1) == b"+"

    def reply(self):
        data = b""
        while data[-3:-2] != b"#":
            byte = self.socket.recv(1)
            assert byte, "the simulator hung up"
            data += byte
        assert int(data[-2:], 16) == sum(data[1:-3]) % 256
        return self.reply() if re.match(rb"\$O[0-9a-f]", data) else data[1:-3].decode()

    def __call__(self, packet):
        self.send(packet)
        return self.reply()

    def register(self, number):
        return int.from_bytes(bytes.fromhex(self(f"p{number:x}")), "little")


@pytest.fixture
def debug(binary, tmp_path):
    started = []

    def call(program, *options, mode="fast"):
        if isinstance(program, str):
            (tmp_path / "program.s").write_text(program + "\n")
            program = "program.s"
        files = [program] if program else []
        started.append(Simulator([binary, "run", "--gdb=0", *MODES[mode], *options, *files], tmp_path))
        return started[-1]

    yield call
    for simulator in started:
        simulator.process.kill()
        simulator.process.wait()


def assert_in_order(text, *patterns):
    place = 0
    for pattern in patterns:
        found = re.compile(pattern, re.MULTILINE).search(text, place)
        assert found, f"no {pattern!r} after offset {place} of:\n{text}"
        place = found.end()


@pytest.mark.parametrize("mode", MODES)
def test_a_session(debug, mode, tmp_path):
    simulator = debug(SQUARES, mode=mode)
    text = simulator.gdb(
        "break square if $a0 == 3", "continue", "print $pc == square", "backtrace", "up 2", "print/d $s0",
        "down 2", "stepi", "step", "monitor block", "monitor disas square 3", "monitor pipeline", "finish",
        "print $a0", "delete", "watch *(long *) &total", "continue", "print $pc == &stored", "print $t1",
        "monitor queues", "monitor ssr version", "delete", "tbreak counted", "continue",
        "print (long) square(12)", "next", "next", "next", "next", "next", "print (long) total",
        "set *(long *) &total = 0x1122334455667788", "continue",
    )  # fmt: skip
    assert_in_order(
        text,
        r"^Breakpoint 1, square \(\)", r"^\$1 = 1$", r"^#1 .* add_square ", r"^#2 .* main ", r"^\$2 = 3$",
        r"mul\s+a0, a0,\s+->a0", r"<square>, type STD, exit RET", r"^target .*<add_square\+",
        r"^=> \w+ <square\+0x4>:\s+mul", "fast mode" if mode == "fast" else r"^rob .*\n.*mul",
        r"^\$3 = 9$", r"^Old value = 5\nNew value = 14$", r"^\$4 = 1$", r"^\$5 = 14$", r"^t#1 0x0+e ",
        r"VERSION +0x4$", r"^\$6 = 144$", r"^\$7 = 30$", "exited with code 07",
    )  # fmt: skip
    assert (simulator.end(), simulator.out) == (7, f"{0x1122334455667788 + 25}\n")
    assert not list(tmp_path.glob("linxsim-*"))


def test_a_block_start_that_only_ends_a_taken_block_is_no_hit(debug, mode):
    text = debug(SQUARES, mode=mode).gdb("break after_loop", "continue", "print (long) total", "continue")
    assert_in_order(text, r"^\$1 = 55$", "exited with code 07")


def test_read_watchpoints_and_templates(debug, mode):
    source = bare(f"""
        li 0x20000, ->a0
        li 1, ->a1
        li 64, ->a2
        MSET [a0, a1, a2]
    filled: C.BSTART.STD
        lbui [a0, 8], ->a3
        lbui [a0, 9], ->a3
    loaded: li 0, ->a0
        {exit_with("a0")}
    """)
    text = debug(source, mode=mode).gdb(
        "awatch *(char *) 0x20008", "continue", "print $pc == &filled", "print/d *(char *) 0x2003f", "delete",
        "rwatch *(char *) 0x20009", "continue", "print $pc == &loaded", "continue",
    )  # fmt: skip
    assert_in_order(text, "New value = 1", r"^\$1 = 1$", r"^\$2 = 1$", "^Value = 1", r"^\$3 = 1$", "normally")


FAULT = bare(f"li -8, ->a1\nculprit: ldi [a1, 0], ->a0\nnext: ebreak 1\n{exit_with('a0')}")


def test_a_trap_with_no_handler_stops_and_then_ends_the_run(debug, mode):
    simulator = debug(FAULT, mode=mode)
    text = simulator.gdb("continue", "print $pc == &culprit", "continue")
    assert_in_order(text, "trap with no handler", "received signal SIGSEGV", r"^\$1 = 1$", "terminated with")
    assert simulator.end() == 125 and "trap with no handler" in simulator.err


@pytest.mark.parametrize(
    "fix", [("set *(long *) 0x20000 = 9", "set $a1 = 0x20000", "signal 0"), ("set $a0 = 9", "jump *&next")]
)
def test_a_trap_can_be_fixed(debug, mode, fix):
    simulator = debug(FAULT, mode=mode)
    text = simulator.gdb("continue", *fix, "continue")
    assert_in_order(text, "SIGSEGV", "SIGTRAP", "exited with code 011")
    assert simulator.end() == 9


def test_a_failure_of_the_model_can_be_looked_at_but_not_passed(debug):
    options = "--set=core.watchdog_cycles=100", "--set=memory.latency=5000"
    simulator = debug(SPIN, *options, mode="cycle")
    text = simulator.gdb("continue", "monitor pipeline", "signal 0")
    assert_in_order(text, "deadlock", "received signal SIGABRT", "^fetch ", "terminated with")
    assert simulator.end() == 125 and "deadlock" in simulator.err


@pytest.mark.parametrize("cores, threads", [(4, 1), (2, 2)])
def test_every_hart_is_a_thread_and_no_hit_is_lost(debug, mode, cores, threads):
    source = bare("""
        li 0, ->s0
    1:  BSTART COND, 1b
    here: addi s0, 1, ->s0
        setc.nei s0, 5
    2:  BSTART DIRECT, 2b
        bwi zero
        C.BSTOP
    """)
    simulator = debug(source, f"--set=soc.cores={cores}", f"--set=core.threads={threads}", mode=mode)
    text = simulator.gdb(
        'dprintf *&here, "hit %ld %ld\\n", $a0, $s0', "continue", "info threads", "monitor hart 3 ssr lxlcid"
    )
    assert sorted(re.findall(r"^hit (\d) (\d)$", text, re.M)) == [(h, n) for h in "0123" for n in "01234"]
    assert_in_order(text, "can never come", "SIGSTOP", r"hart 3, ACR0, asleep", r"LXLCID +0x3$")
    assert simulator.end() == 137


def test_the_kernel_with_paging_and_tiles(debug, mode):
    simulator = debug(KERNEL, *defines({"TIMER_PERIOD": 500, "ITERATIONS": 3}), mode=mode)
    text = simulator.gdb("break page_fault", "continue", "monitor ssr", "delete", "continue")
    assert_in_order(text, "^Breakpoint 1, ", "TTBR0_ACR1", "exited normally")


def test_a_restored_run_has_symbols_and_tiles(debug, run, mode):
    assert run(FIRMWARE / "gemm.s", "--checkpoint=saved", "--checkpoint-at=100").code == 0
    simulator = debug(None, "--restore=saved", mode=mode)
    text = simulator.gdb("break gemm", "continue", "finish", "monitor tiles", "monitor tiles acc")
    assert_in_order(text, "^Breakpoint 1, gemm ", "gemm_main", "^acc: 4096 bytes", "^0fe0  [0-9a-f]{64}$")


@pytest.mark.parametrize(
    "step, go", [("s", "c"), ("S00", "C00"), ("vCont;s:1;c", "vCont;c"), ("vCont;s", "vCont;c:-1")]
)
def test_both_styles_of_resuming(debug, mode, step, go):
    simulator = debug(bare(f"li 3, ->a0\nli 4, ->a0\n{exit_with('a0')}"), mode=mode)
    ask = Client(simulator)
    start = ask.register(PC)
    assert [ask(step), ask(step)] == ["T05thread:1;"] * 2
    assert (ask.register(PC), ask.register(A0)) == (start + 4, 3)
    assert (ask(go), simulator.end()) == ("W04", 4)


def test_values_keep_their_full_width(debug, mode):
    ask = Client(debug(bare(f"sdi a0, [a1, 0]\nldi [a1, 8], ->a0\n{exit_with('zero')}"), mode=mode))
    registers = ask("g")
    assert len(registers) == 41 * 16 and registers[16 * PC:][:16] == ask(f"p{PC:x}")
    assert ask("G" + registers[:16 * A0] + "f1e2d3c4b5a69788" + registers[16 * A1:]) == "OK"
    assert ask(f"P{A1:x}=0000020000000000") == "OK"
    assert ask("M20008,4:8899aabb") == ask("X2000c,4:}\x03}\x04}]\xff") == "OK"
    assert ask(f"Z0,{ask.register(PC) + 10:x},2") == "OK" and ask("c").startswith("T05")
    assert (ask("m20000,8"), ask.register(A0)) == ("f1e2d3c4b5a69788", 0xFF7D2423BBAA9988)


def test_ctrl_c_changed_code_and_a_second_debugger(debug, mode):
    simulator = debug(SPIN + "\n" + exit_with("zero"), mode=mode)
    ask = Client(simulator)
    loop = ask.register(PC) + 2
    while ask.register(A0) < 100:
        ask.send("c")
        ask.socket.sendall(b"\3")
        assert ask.reply() == "T02thread:1;"
    assert ask("D") == "OK"
    ask = Client(simulator)
    assert ask.register(A0) >= 100
    assert ask(f"M{loop:x},4:00080008") == "OK"  # two C.BSTART.STD in place of the jump
    assert (ask("c"), simulator.end()) == ("W00", 0)


def test_limits_and_fast_forward_hold_while_stepping(debug):
    simulator = debug(SPIN, "--fast-forward=3", "--max-instructions=8", mode="check")
    ask = Client(simulator)
    assert [ask("s") for _ in range(8)] == ["T05thread:1;"] * 8
    assert (ask.register(A0), ask("c"), simulator.end()) == (2, "W7c", 124)


def test_bad_packets_get_errors_and_change_nothing(debug):
    simulator = debug(SQUARES)
    ask = Client(simulator)
    for packet in (
        "m", "mzz,4", "m1ffffffffffffffff,4", "mffffffffffffffff,8", f"m{UART:x},4", "M20000,8:00",
        f"M{UART + 4:x},4:01000000", "X20000,ffffffff:a", "p29", "Pa=1", "G00", "Hg9", "T2", "Z2,20000,0",
        "Z0", "vCont;", "vCont;s:7", "qRcmd,f", "qXfer:features:read:/etc/passwd:0,10",
    ):  # fmt: skip
        assert re.fullmatch("E[0-9a-f]{2}", ask(packet)), packet
    assert [ask(packet) for packet in ("", "qNovelty", "Z9,0,0", "vFile:open:2f,0,0")] == [""] * 4
    assert len(ask("m0,ffffffffffff")) <= 0x4000
    for damaged in (b"$g#00", b"$" + b"\0" * 100_000 + b"#00"):
        ask.socket.sendall(damaged)
        assert ask.socket.recv(1) == b"-"
    ask.socket.close()
    assert (simulator.end(), simulator.out) == (7, "55\n")


def test_it_listens_on_loopback_only_and_a_signal_ends_the_wait(debug, run):
    simulator = debug(SPIN)
    rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    listening = [row[1] for row in rows if row[1].endswith(f":{simulator.port:04X}") and row[3] == "0A"]
    assert listening == [f"0100007F:{simulator.port:04X}"]
    for port, message in [(simulator.port, "Address already in use"), (65536, "is no port")]:
        refused = run(SPIN, "--gdb", port)
        assert refused.code == 125 and message in refused.err
    simulator.process.send_signal(signal.SIGTERM)
    assert simulator.end() == 128 + signal.SIGTERM
