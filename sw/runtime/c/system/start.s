# The entry point of a C program. a0 holds the hart's number and sp points at argc, argv and the environment.
.include "linx.inc"

function _start
    C.BSTART.STD
        c.movr sp, ->a1
        andi sp, -16, ->sp
    call __linx_start
1:  BSTART DIRECT, 1b
        bwi zero
        C.BSTOP
.size _start, . - _start
