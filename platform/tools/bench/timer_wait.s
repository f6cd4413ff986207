# Sleeps until the timer fires, ITERATIONS times, for PERIOD nanoseconds each.
.include "check.inc"
.include "system.inc"

default ITERATIONS, 1000
default PERIOD, 10000

function main
    C.BSTART.STD
        li ITERATIONS, ->a0
        li PERIOD, ->a1
1:  BSTART COND, 1b
        ssrget SSR_TIME, ->t
        add t#1, a1, ->t
        hl.ssrset t#1, ACR1 + SSR_TIMECMP
        bwi zero
        hl.ssrset zero, ACR1 + SSR_TIMECMP
        subi a0, 1, ->a0
        setc.ne a0, zero
    ret
        C.BSTOP
