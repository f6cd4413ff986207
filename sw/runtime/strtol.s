# Text to integers.
.include "linx.inc"

.set ERANGE, 34

alias end_pointer, a1
alias base, a2
alias cursor, a3
alias is_signed, a4
alias negative, a5
alias digit, a7
alias end, x0  # after the last digit, or the text's start if there is none
alias overflowed, x1
alias limit, x2

weak_function atoi
    FENTRY [ra ~ ra], sp!, 16
    call atol
    C.BSTART.STD
        addiw a0, 0, ->a0
    FRET.STK [ra ~ ra], sp!, 16

weak_function atol
weak_function atoll
    C.BSTART.STD
        li 0, ->end_pointer
        li 10, ->base
weak_function strtol
weak_function strtoll
    BSTART DIRECT, parse
        li 1, ->is_signed

weak_function strtoul
weak_function strtoull
    C.BSTART.STD
        li 0, ->is_signed
local_function parse
    C.BSTART.STD
        addiw base, 0, ->base
        c.movr a0, ->end
        subi a0, 1, ->cursor
        li 0, ->a0
        li 0, ->overflowed
1:  BSTART COND, 1b
        hl.lbui.pr [cursor, 1], ->digit, cursor
        subi digit, '\t', ->t
        cmp.ltui t#1, 5, ->t
        cmp.eqi digit, 0x20, ->u
        setc.or t#1, u#1
    BSTART COND, .Ldefault_base
        cmp.eqi digit, '-', ->negative
        cmp.eqi digit, '+', ->t
        or t#1, negative, ->t
        add cursor, t#1, ->cursor
        lbui [cursor, 0], ->t
        setc.nei t#1, '0'
    BSTART COND, .Loctal
        lbui [cursor, 1], ->t
        ori t#1, 0x20, ->t
        setc.nei t#1, 'x'
    branch andi, base, ~16, .Ldigit
    BSTART DIRECT, .Ldigit
        addi cursor, 1, ->end  # "0x" alone is the number 0
        addi cursor, 2, ->cursor
        li 16, ->base
.Loctal:
    C.BSTART.STD
        li 8, ->t
        csel base, t#1, base, ->base
.Ldefault_base:
    BSTART DIRECT, .Ldigit
        li 10, ->t
        csel base, t#1, base, ->base

.Laccumulate:
    C.BSTART.STD
        hl.mulu a0, base, ->t, u
        add t#1, digit, ->a0
        cmp.ltu a0, digit, ->t
        or t#1, u#1, ->t
        or overflowed, t#1, ->overflowed
        c.movr cursor, ->end
.Ldigit:
    BSTART COND, .Laccumulate
        hl.lbui.po [cursor, 1], ->u, cursor
        subi u#1, '0', ->digit
        ori u#1, 0x20, ->t
        subi t#1, 'a', ->t
        li 36, ->u
        minu t#1, u#1, ->t
        addi t#1, 10, ->t
        cmp.ltui digit, 10, ->u
        csel u#1, t#1, digit, ->digit
        setc.ltu digit, base

    branch eq, end_pointer, zero, 2f
    C.BSTART.STD
        sdi end, [end_pointer, 0]
2:  BSTART COND, .Lout_of_range
        li -1, ->t
        srl t#1, is_signed, ->t
        and negative, is_signed, ->u
        add t#1, u#1, ->limit
        cmp.ltu limit, a0, ->t
        setc.or overflowed, t#1
    ret
        sub zero, a0, ->t
        csel negative, a0, t#1, ->a0
.Lout_of_range:
    ret
        li ERANGE, ->t
        hl.sw.pcr t#1, [errno]
        c.movr limit, ->a0
        C.BSTOP
