# qsort, as a heapsort: it needs no memory and has no bad case. And bsearch.
.include "linx.inc"

alias base, s0
alias count, s1
alias size, s2
alias compare, s3
alias next_root, s4
alias parent, s5
alias child, s6

weak_function qsort
    FENTRY [ra ~ s6], sp!, 64
    C.BSTART.STD
        c.movr a0, ->base
        c.movr a1, ->count
        c.movr a2, ->size
        c.movr a3, ->compare
        srli count, 1, ->next_root
.Lnext:
    branch eq, next_root, zero, .Ltake_largest
    BSTART DIRECT, .Lsift
        subi next_root, 1, ->next_root
        c.movr next_root, ->parent
.Ltake_largest:
    branch ltui, count, 2, .Lsorted
    C.BSTART.STD
        subi count, 1, ->count
        li 0, ->parent
    call swap, zero, count
.Lsift:
    BSTART COND, .Lnext
        slli parent, 1, ->t
        addi t#1, 1, ->child
        setc.geu child, count
    BSTART COND, 1f
        addi child, 1, ->a1
        setc.geu a1, count
    call is_less, child
    C.BSTART.STD
        add child, a0, ->child
1:  call is_less, parent, child
    branch eq, a0, zero, .Lnext
    call swap, parent, child
    BSTART DIRECT, .Lsift
        c.movr child, ->parent
.Lsorted:
    FRET.STK [ra ~ s6], sp!, 64

# (index, index)
local_function is_less
    FENTRY [ra ~ ra], sp!, 16
    C.BSTART.STD
        madd a0, size, base, ->a0
        madd a1, size, base, ->a1
    call_indirect compare
    C.BSTART.STD
        bxu a0, 31, 1, ->a0
    FRET.STK [ra ~ ra], sp!, 16

.macro swap_units load, store, bytes
1:  BSTART COND, 1b
        \load [a0, 0], ->t
        \load [a1, 0], ->u
        hl.\store\().po u#1, [a0, \bytes], ->a0
        hl.\store\().po t#1, [a1, \bytes], ->a1
        setc.ltu a0, a2
    ret
.endm

# (index, index)
local_function swap
    BSTART COND, .Lbytes
        madd a0, size, base, ->a0
        madd a1, size, base, ->a1
        add a0, size, ->a2
        or base, size, ->t
        setc.andi t#1, 3
    swap_units lwi, swi, 4
.Lbytes:
    swap_units lbui, sbi, 1

# (key, base, count, size, compare)
weak_function bsearch
    alias key, s4
    alias middle, s5
    FENTRY [ra ~ s5], sp!, 64
    C.BSTART.STD
        c.movr a0, ->key
        c.movr a1, ->base
        c.movr a2, ->count
        c.movr a3, ->size
        c.movr a4, ->compare
1:  BSTART COND, 2f
        li 0, ->middle
        setc.eq count, zero
    C.BSTART.STD
        srli count, 1, ->t
        madd t#1, size, base, ->middle
    call_indirect compare, key, middle
    BSTART COND, 1b
        addiw a0, 0, ->a0
        cmp.lt zero, a0, ->u
        add middle, size, ->t
        csel u#1, base, t#1, ->base
        sub count, u#1, ->t
        srli t#1, 1, ->count
        setc.ne a0, zero
2:  C.BSTART.STD
        c.movr middle, ->a0
    FRET.STK [ra ~ s5], sp!, 64
