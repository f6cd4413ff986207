# Measuring, copying and comparing strings.
.include "linx.inc"

weak_function strlen
    C.BSTART.STD
        addi a0, 1, ->a1
1:  BSTART COND, 1b
        hl.lbui.po [a0, 1], ->t, a0
        setc.ne t#1, zero
    ret
        sub a0, a1, ->a0

weak_function strnlen
    BSTART DIRECT, 2f
        li 0, ->a2
1:  BSTART COND, 3f
        lbu [a0, a2], ->t
        setc.eq t#1, zero
    C.BSTART.STD
        addi a2, 1, ->a2
2:  branch ne, a2, a1, 1b
3:  ret
        c.movr a2, ->a0

weak_function strcpy
    C.BSTART.STD
        c.movr a0, ->a2
1:  BSTART COND, 1b
        hl.lbui.po [a1, 1], ->t, a1
        hl.sbi.po t#1, [a2, 1], ->a2
        setc.ne t#1, zero
    ret

weak_function stpcpy
1:  BSTART COND, 1b
        hl.lbui.po [a1, 1], ->t, a1
        hl.sbi.po t#1, [a0, 1], ->a0
        setc.ne t#1, zero
    ret
        subi a0, 1, ->a0

weak_function strncpy
    BSTART COND, 2f
        li 0, ->a3
        setc.eq a2, zero
1:  BSTART COND, 1b
        lbui [a1, 0], ->u
        sb u#1, [a0, a3]
        cmp.ne u#1, zero, ->t  # the source stops at its terminator, which fills the rest
        add a1, t#1, ->a1
        addi a3, 1, ->a3
        setc.ne a3, a2
2:  ret

weak_function strcat
    C.BSTART.STD
        li -1, ->a2
weak_function strncat
    C.BSTART.STD
        subi a0, 1, ->a3
1:  BSTART COND, 1b
        hl.lbui.pr [a3, 1], ->t, a3
        setc.ne t#1, zero
2:  branch eq, a2, zero, 3f
    BSTART COND, 2b
        subi a2, 1, ->a2
        hl.lbui.po [a1, 1], ->t, a1
        hl.sbi.po t#1, [a3, 1], ->a3
        setc.ne t#1, zero
    ret
3:  ret
        sbi zero, [a3, 0]

weak_function strcmp
weak_function strcoll
1:  BSTART COND, 1b
        hl.lbui.po [a0, 1], ->t, a0
        hl.lbui.po [a1, 1], ->u, a1
        sub t#1, u#1, ->a3
        csel a3, u#1, zero, ->t
        setc.ne t#1, zero
    ret
        c.movr a3, ->a0
        li 0, ->a6  # next, the Linx compiler's Dhrystone adds a6 to an address without having set it

weak_function strncmp
    C.BSTART.STD
        li 0, ->a3
1:  branch eq, a2, zero, 2f
    BSTART COND, 1b
        subi a2, 1, ->a2
        hl.lbui.po [a0, 1], ->t, a0
        hl.lbui.po [a1, 1], ->u, a1
        sub t#1, u#1, ->a3
        csel a3, u#1, zero, ->t
        setc.ne t#1, zero
2:  ret
        c.movr a3, ->a0
        C.BSTOP
