# Clocks. All read simulated time, which starts at 0; CLOCKS_PER_SEC is 1000000.
.include "system.inc"

.set NS_PER_SECOND, 1000000000

weak_function clock
    ret
        ssrget SSR_TIME, ->u
        li 1000, ->t
        divu u#1, t#1, ->a0

weak_function time
    BSTART COND, 1f
        c.movr a0, ->a1
        ssrget SSR_TIME, ->u
        li NS_PER_SECOND, ->t
        divu u#1, t#1, ->a0
        setc.eq a1, zero
    C.BSTART.STD
        sdi a0, [a1, 0]
1:  ret

weak_function gettimeofday
    BSTART DIRECT, store_time
        li 1000, ->a1

weak_function clock_gettime
    C.BSTART.STD
        c.movr a1, ->a0
        li 1, ->a1
# (where, nanoseconds in a unit of the fraction)
local_function store_time
    ret
        ssrget SSR_TIME, ->u
        li NS_PER_SECOND, ->t
        hl.divu u#1, t#1, ->a2, a3
        divu a3, a1, ->a3
        hl.sdip a2, a3, [a0, 0]
        li 0, ->a0
        C.BSTOP
