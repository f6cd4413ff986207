# A chain of ITERATIONS small products, each of which waits for the one before it.
.include "check.inc"
.include "tile.inc"

default ITERATIONS, 1000

reserve operand, 512

function main
    C.BSTART.STD
        li ITERATIONS, ->a0
        la operand, ->a1
    tile_load INT32, 8, 8, t, a1
    tile_multiply TMATMUL, INT32, 8, 8, 8, t#1, t#1
1:  tile_multiply TMATMUL.ACC, INT32, 8, 8, 8, t#1, t#1
    BSTART COND, 1b
        subi a0, 1, ->a0
        setc.ne a0, zero
    ret
        C.BSTOP
