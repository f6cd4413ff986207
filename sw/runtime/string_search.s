# Searching and splitting strings.
.include "linx.inc"

weak_function strchr
    C.BSTART.STD
        andi a1, 0xff, ->a1
        subi a0, 1, ->a0
1:  BSTART COND, 2f
        hl.lbui.pr [a0, 1], ->a2, a0
        setc.eq a2, a1
    branch ne, a2, zero, 1b
.Lnot_found:
    C.BSTART.STD
        li 0, ->a0
2:  ret

weak_function strrchr
    C.BSTART.STD
        andi a1, 0xff, ->a1
        subi a0, 1, ->a2
        li 0, ->a0
1:  BSTART COND, 1b
        hl.lbui.pr [a2, 1], ->u, a2
        cmp.eq u#1, a1, ->t
        csel t#1, a0, a2, ->a0
        setc.ne u#1, zero
    ret

weak_function strstr
1:  C.BSTART.STD
        li -1, ->a2
2:  BSTART COND, 3f
        addi a2, 1, ->a2
        lbu [a1, a2], ->a3
        setc.eq a3, zero
    BSTART COND, 2b
        lbu [a0, a2], ->a4
        setc.eq a3, a4
    branch eq, a4, zero, .Lnot_found
    BSTART DIRECT, 1b
        addi a0, 1, ->a0
3:  ret

weak_function strspn
    BSTART DIRECT, span
        li 1, ->a2
weak_function strcspn
    C.BSTART.STD
        li 0, ->a2
# (text, set, member) returns how many leading characters are in the set, or with member 0 are not.
local_function span
    C.BSTART.STD
        li -1, ->a3
1:  BSTART COND, 3f
        addi a3, 1, ->a3
        lbu [a0, a3], ->a4
        c.movr a1, ->a5
        setc.eq a4, zero
2:  BSTART COND, 2b
        hl.lbui.po [a5, 1], ->u, a5
        cmp.eq u#1, a4, ->a7
        csel a7, u#1, zero, ->t
        setc.ne t#1, zero
    branch eq, a7, a2, 1b
3:  ret
        c.movr a3, ->a0

weak_function strpbrk
    FENTRY [ra ~ s0], sp!, 16
    C.BSTART.STD
        c.movr a0, ->s0
    call strcspn
    C.BSTART.STD
        add s0, a0, ->u
        lbui [u#1, 0], ->t
        csel t#1, zero, u#1, ->a0
    FRET.STK [ra ~ s0], sp!, 16

reserve token_rest, 8

weak_function strtok
    C.BSTART.STD
        la token_rest, ->a2
weak_function strtok_r
    alias token, s0
    alias separators, s1
    alias rest, s2
    FENTRY [ra ~ s2], sp!, 32
    BSTART COND, 1f
        c.movr a1, ->separators
        c.movr a2, ->rest
        ldi [rest, 0], ->t
        csel a0, t#1, a0, ->token
        c.movr token, ->a0
        setc.eq token, zero
    call strspn
    C.BSTART.STD
        add token, a0, ->token
    call strcspn, token, separators
    BSTART COND, 1f
        add token, a0, ->a1
        lbui [a1, 0], ->a2
        cmp.ne a2, zero, ->t
        add a1, t#1, ->t
        sdi t#1, [rest, 0]
        csel a0, zero, token, ->a0
        setc.eq a2, zero
    C.BSTART.STD
        sbi zero, [a1, 0]
1:  FRET.STK [ra ~ s2], sp!, 32
