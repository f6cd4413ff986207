# What programs for several harts need.
.include "soc.inc"

reserve arrivals, 64, 64

weak_function hart_count
    ret
        li SYSTEM, ->t
        lwi [t#1, SYSTEM_HARTS], ->a0

# (count) returns once that many harts have called it. Every call must give the same count.
weak_function hart_barrier
    C.BSTART.STD
        la arrivals, ->a1
        li 1, ->t
        ld.add [a1], t#1, ->t
        divu t#1, a0, ->t
        madd t#1, a0, a0, ->a0
1:  BSTART COND, 1b
        ldi [a1, 0], ->t
        setc.ltu t#1, a0
    ret
        C.BSTOP
