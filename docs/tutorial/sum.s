.include "linx.inc"

function main
    FENTRY [ra ~ s0], sp!, 16       # saves ra and s0
    C.BSTART.STD                    # a block that falls through
        li 1000, ->a0
        li 0, ->s0
loop:
    BSTART COND, loop               # a block that repeats while its condition holds
        mul a0, a0, ->t
        add s0, t#1, ->s0
        subi a0, 1, ->a0
        setc.ne a0, zero
    print "sum of squares: %ld\n", s0
    C.BSTART.STD
        li 0, ->a0                  # the exit code
    FRET.STK [ra ~ s0], sp!, 16     # restores them, and returns
