.include "linx.inc"
.include "soc.inc"
.include "tile.inc"

function main
    FENTRY [ra ~ s0], sp!, 16
    region_of_interest 1                                    # statistics cover only this part
    C.BSTART.STD
        la twos, ->a0
        la threes, ->a1
        la result, ->a2
        li 100, ->s0
step:
    tile_load INT8, 128, 32, t, a0                          # A: 32 rows of 128
    tile_load INT8, 32, 128, t, a1                          # B: 128 rows of 32
    tile_multiply TMATMUL.ACC, INT8, 32, 32, 128, t#2, t#1  # accumulator += A * B
    BSTART COND, step
        subi s0, 1, ->s0
        setc.ne s0, zero
    tile_from_accumulator INT32, 32, 32, u
    tile_store INT32, 32, 32, u#1, a2
    region_of_interest 0
    C.BSTART.STD
        lwi [a2, 0], ->s0
    print "first element: %ld\n", s0
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s0], sp!, 16

    .data
    .balign 64
twos:   .fill 4096, 1, 2
threes: .fill 4096, 1, 3
result: .zero 4096
