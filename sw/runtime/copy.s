# The entry point of a program that a linker script stores in ROM. Hart 0 copies its sections to where they run,
# and then every hart goes on at _start.
.include "linx.inc"

reserve copied, 8, 8

function __copy_and_start
    branch ne, a0, zero, .Lwait
    C.BSTART.STD
        la __copy_table, ->x0
1:  BSTART COND, 2f
        ldi [x0, 0], ->x1
        ldi [x0, 8], ->x2
        ldi [x0, 16], ->x3
        addi x0, 24, ->x0
        setc.eq x3, zero
    MCOPY [x2, x1, x3]
    BSTART DIRECT, 1b
2:  C.BSTART.STD
        la copied, ->t
        sdi x0, [t#1, 0]
.Lwait:
    BSTART COND, .Lwait
        la copied, ->t
        ldi [t#1, 0], ->t
        setc.eq t#1, zero
    BSTART.SYS FALL
        fence.i
    BSTART DIRECT, _start
        C.BSTOP
