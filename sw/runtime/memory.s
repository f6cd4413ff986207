# The mem* functions.
.include "linx.inc"

weak_function memcpy
    MCOPY [a0, a1, a2]
    ret

weak_function bzero
    C.BSTART.STD
        c.movr a1, ->a2
        li 0, ->a1
weak_function memset
    MSET [a0, a1, a2]
    ret

weak_function memmove
    BSTART COND, .Lbackward
        sub a0, a1, ->t
        setc.ltu t#1, a2
    BSTART COND, memcpy
        sub a1, a0, ->t
        li 0, ->a3
        setc.geu t#1, a2
1:  BSTART COND, 1b
        lbu [a1, a3], ->t
        sb t#1, [a0, a3]
        addi a3, 1, ->a3
        setc.ne a3, a2
    ret
.Lbackward:
    BSTART COND, .Lbackward
        subi a2, 1, ->a2
        lbu [a1, a2], ->t
        sb t#1, [a0, a2]
        setc.ne a2, zero
    ret

weak_function memcmp
weak_function bcmp
    C.BSTART.STD
        add a0, a2, ->a2
        li 0, ->a3
1:  branch eq, a0, a2, 2f
    BSTART COND, 1b
        hl.lbui.po [a0, 1], ->t, a0
        hl.lbui.po [a1, 1], ->u, a1
        sub t#1, u#1, ->a3
        setc.eq a3, zero
2:  ret
        c.movr a3, ->a0

weak_function memchr
    C.BSTART.STD
        andi a1, 0xff, ->a1
        add a0, a2, ->a2
1:  branch eq, a0, a2, 2f
    BSTART COND, 1b
        hl.lbui.po [a0, 1], ->t, a0
        setc.ne t#1, a1
    ret
        subi a0, 1, ->a0
2:  ret
        li 0, ->a0
        C.BSTOP
