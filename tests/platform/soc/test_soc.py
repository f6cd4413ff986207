"""The SoC's boot state and devices, as firmware sees them."""

import json
import subprocess
import time

import pytest
from guest import bare, exit_with, with_main

ECHO = with_main("1: call getchar\nbranch lt, a0, zero, 2f\ncall putchar\nBSTART DIRECT, 1b\n2:")
SEND_STATUS = "lwi [a1, UART_STATUS], ->t\nsbi t#1, [a1, UART_DATA]\n"
POLITE = bare("li UART, ->a1\n" + 200 * SEND_STATUS + exit_with("zero"))


@pytest.mark.parametrize("size", [2**27, 2**20, 2**32])
def test_boot_registers(run, size):
    for register, value in (("ra", size - 16), ("sp", size - 16 - 0x10000)):
        result = run(bare(exit_with(register)), settings={"memory.size": size})
        assert result.stats["end"]["guest_code"] == value


def test_every_hart_has_its_number_and_stack(run, mode):
    source = bare("1: branch nei, a0, 5, 1b\n" + exit_with("sp"))
    result = run(source, mode=mode, settings={"soc.cores": 3, "core.threads": 2})
    assert result.stats["end"]["guest_code"] == 0x07FEFFF0 - 5 * 2**20, result.err


def test_system_controller(run):
    reads = "".join(f"lwi [s8, {4 * n}], ->s{n}\n" for n in range(4))
    source = with_main(f'li SYSTEM, ->s8\n{reads}print "%ld %ld %ld %ld", s0, s1, s2, s3')
    assert run(source, settings={"soc.cores": 3, "core.threads": 2}).out == "0 6 2 131072"


def test_a_program_that_covers_the_stack_gets_another(run):
    body = """
        reserve big, 0x9000000
        li 0x7f00000, ->s0
        li 0, ->s1
        1: BSTART COND, 1b
        hl.ldi.po [s0, 8], ->t, s0
        or s1, t#1, ->s1
        li 0x8000000, ->t
        setc.ltu s0, t#1
        print "%ld", s1
    """
    assert run(with_main(body)).out == "0"


def test_arguments_and_environment(run):
    body = """
        c.movr a0, ->s0
        ldi [a1, 0], ->s1
        ldi [a1, 8], ->s2
        ldi [a1, 16], ->s3
        ldi [a1, 24], ->s4
        ldi [a2, 0], ->s5
        print "%ld|%s|%s|%s|%ld|%s", s0, s1, s2, s3, s4, s5
    """
    assert run(with_main(body), "--env", "A=b c", args=["--mode", ""]).out == "3|program.s|--mode||0|A=b c"


def test_uart_echoes_every_byte(run, mode):
    assert run(ECHO, mode=mode, stdin=bytes(range(256))).raw == bytes(range(256))


def test_a_slow_pipe_gives_the_same_run_as_a_file(binary, tmp_path):
    (tmp_path / "p.s").write_text(ECHO)
    (tmp_path / "in").write_text("abc")
    command = [binary, "run", "p.s", "--stats"]
    with open(tmp_path / "in") as file:
        subprocess.run([*command, "file.json"], cwd=tmp_path, stdin=file, timeout=60, check=True)
    with subprocess.Popen([*command, "pipe.json"], cwd=tmp_path, stdin=subprocess.PIPE, bufsize=0) as process:
        for byte in b"abc":
            time.sleep(0.02)
            process.stdin.write(bytes([byte]))
    file, pipe = (json.loads((tmp_path / name).read_text()) for name in ("file.json", "pipe.json"))
    assert file["cycles"] == pipe["cycles"]


def test_a_guest_that_only_sends_neither_waits_for_input_nor_takes_any(binary, tmp_path):
    (tmp_path / "p.s").write_text(POLITE)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([binary, "run", "p.s"], cwd=tmp_path, **pipes) as silent:
        assert silent.wait(timeout=30) == 0
        assert silent.stdout.read() == b"\1" * 200
    command = ["sh", "-c", '"$0" run p.s; cat', binary]
    shell = subprocess.run(command, cwd=tmp_path, input=b"kept", capture_output=True)
    assert shell.stdout == b"\3" * 200 + b"kept"


def test_uart_interrupt_wakes_a_hart_that_unmasks_it(run, mode):
    def source(mask):
        return with_main(f"""
            li UART, ->s7
            li INTERRUPTS, ->s8
            li {mask}, ->t
            swi t#1, [s8, 0x100]
            li 1, ->t
            swi t#1, [s7, 8]
            C.BSTART.SYS
            bwi zero
            hl.ssrget 0x1f08, ->s0
            C.BSTART.STD
            lwi [s8, 0x104], ->s1
            lbui [s7, 0], ->s2
            print "%ld %ld %ld", s0, s1, s2
            lwi [s8, 0], ->s1
            print " %ld", s1
        """)

    assert run(source(1), mode=mode, stdin="A").out == "2 1 65 0"
    assert run(source(2), mode=mode, stdin="A").stats["end"]["reason"] == "asleep"


def test_a_doorbell_wakes_only_its_hart(run, mode):
    source = bare(f"""
        li INTERRUPTS, ->s8
        branch ne, a0, zero, 1f
        C.BSTART.STD
        li 4, ->t
        swi t#1, [s8, INTERRUPTS_RING]
        1: C.BSTART.SYS
        bwi zero
        hl.ssrget 0x1f08, ->t
        add t#1, a0<<4, ->a0
        {exit_with("a0")}
    """)
    assert run(source, mode=mode, settings={"soc.cores": 4}).code == 0x24
