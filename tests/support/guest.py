"""Small guest programs for the tests of the platform."""

UART, SYSTEM, INTERRUPTS = 0x10000000, 0x10001000, 0x10002000


def bare(body):
    """Starts at `body` with the boot registers, and has no runtime."""
    return f'.include "soc.inc"\n.include "system.inc"\nfunction _start\n    C.BSTART.STD\n{body}\n'


def exit_with(register):
    """One block of three instructions."""
    return f"C.BSTART.STD\nli UART, ->t\nswi {register}, [t#1, UART_EXIT]\nC.BSTOP"


def with_main(body, data=""):
    """`body` runs in a main that returns 0, and may use the runtime and s0 to s8."""
    return f"""
        .include "soc.inc"
        .include "system.inc"
        function main
            FENTRY [ra ~ s8], sp!, 96
            C.BSTART.STD
            {body}
            C.BSTART.STD
            li 0, ->a0
            FRET.STK [ra ~ s8], sp!, 96
        .data
        {data}
    """


def loop(count, label="1"):
    """2 + 3 * count instructions."""
    return f"""
        C.BSTART.STD
            hl.lis {count}, ->s0
        {label}: BSTART COND, {label}b
            subi s0, 1, ->s0
            setc.ne s0, zero
    """


SPIN = bare("1: BSTART DIRECT, 1b\naddi a0, 1, ->a0\nC.BSTOP")
