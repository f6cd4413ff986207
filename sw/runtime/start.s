# The entry point. a0 holds the hart's number and sp points at argc, argv and the environment.
.include "linx.inc"

function _start
    branch ne, a0, zero, .Lsecondary
    C.BSTART.STD
        la __init_array_start, ->s0
        la __init_array_end, ->s1
1:  branch geu, s0, s1, 2f
    C.BSTART.STD
        hl.ldi.po [s0, 8], ->a0, s0
    call_indirect a0
    BSTART DIRECT, 1b
2:  C.BSTART.STD
        ldi [sp, 0], ->a0
        addi sp, 8, ->a1
        add a1, a0<<3, ->t
        addi t#1, 8, ->a2
    call main
    call exit

.Lsecondary:
    call secondary_main
1:  BSTART DIRECT, 1b
        bwi zero
        C.BSTOP
