# Adds the numbers from 1 to 100. printf and the start-up code come from linxsim's runtime.
.include "linx.inc"

function main
    FENTRY [ra ~ s0], sp!, 16
    C.BSTART.STD
        li 100, ->a0
        li 0, ->s0
1:  BSTART COND, 1b
        add s0, a0, ->s0
        subi a0, 1, ->a0
        setc.ne a0, zero
    print "Hello from LinxCore: %ld\n", s0
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s0], sp!, 16
