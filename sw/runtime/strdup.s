.include "linx.inc"

weak_function strdup
    C.BSTART.STD
        li -1, ->a1
weak_function strndup
    FENTRY [ra ~ s1], sp!, 32
    C.BSTART.STD
        c.movr a0, ->s0
    call strnlen
    C.BSTART.STD
        c.movr a0, ->s1
        addi a0, 1, ->a0
    call malloc
    branch eq, a0, zero, 1f
    MCOPY [a0, s0, s1]
    C.BSTART.STD
        sb zero, [a0, s1]
1:  FRET.STK [ra ~ s1], sp!, 32
