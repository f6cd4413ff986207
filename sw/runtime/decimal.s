# The exact decimal digits of a double. m * 2^e is an integer if e >= 0, and else m * 5^-e with the point moved.
.include "linx.inc"

alias digits, a1
alias exponent, a2
alias limb_end, a3  # the number is at sp, nine digits a word, lowest first
alias billion, a4
alias carry, a5
alias limb, a7
alias factor, x0
alias radix, x1
alias steps, x2

.set FRAME, 368

# (a finite double's bits without the sign, a buffer of 776 bytes) returns in a0 the number of digits, which has
# no leading or trailing zero, and in a1 how many places lie before the point. Zero gives 0 and 1.
function __decimal_digits
    branch ne, a0, zero, 1f
    ret
        li 1, ->a1
1:  FENTRY [ra ~ ra], sp!, FRAME
    C.BSTART.STD
        srli a0, 52, ->exponent
        bxu a0, 0, 52, ->carry
        cmp.ne exponent, zero, ->u  # normal numbers have a hidden bit
        slli u#1, 52, ->t
        or carry, t#1, ->carry
        sub exponent, u#1, ->exponent
        ctz carry, 0, 64, ->u
        srl carry, u#1, ->carry
        add exponent, u#1, ->t
        subi t#1, 1074, ->exponent
        cmp.lt exponent, zero, ->u
        li 2, ->t
        li 5, ->t
        csel u#1, t#2, t#1, ->radix
        sub zero, exponent, ->t
        max exponent, t#1, ->steps
        li 1000000000, ->billion
        c.movr sp, ->limb_end
.Lcarry:
    branch eq, carry, zero, .Lscale
    BSTART DIRECT, .Lcarry
        hl.divu carry, billion, ->carry, t
        hl.swi.po t#1, [limb_end, 4], ->limb_end
.Lscale:
    BSTART COND, .Lspell
        li 1, ->factor
        c.movr sp, ->limb
        setc.eq steps, zero
1:  BSTART COND, 1b
        mul factor, radix, ->factor
        subi steps, 1, ->steps
        cmp.ltu factor, billion, ->t
        csel steps, zero, t#1, ->t
        setc.ne t#1, zero
2:  BSTART COND, 2b
        lwui [limb, 0], ->t
        madd t#1, factor, carry, ->t
        hl.divu t#1, billion, ->carry, u
        hl.swi.po u#1, [limb, 4], ->limb
        setc.ne limb, limb_end
    BSTART DIRECT, .Lcarry

    alias place, x0
    alias ten, x1
.Lspell:
    C.BSTART.STD
        li 0, ->a0
        li 10, ->ten
1:  C.BSTART.STD
        hl.lwui.pr [limb_end, -4], ->carry, limb_end
        li 100000000, ->place
2:  BSTART COND, 2b
        hl.divu carry, place, ->u, carry
        addi u#1, '0', ->t
        sb t#1, [digits, a0]
        cmp.or a0, u#1, ->t  # a leading zero is overwritten
        add a0, t#1, ->a0
        divu place, ten, ->place
        setc.ne place, zero
    branch ne, limb_end, sp, 1b
    C.BSTART.STD
        min exponent, zero, ->t
        add a0, t#1, ->exponent
3:  BSTART COND, 3b
        subi a0, 1, ->a0
        lbu [digits, a0], ->t
        setc.eqi t#1, '0'
    C.BSTART.STD
        addi a0, 1, ->a0
        c.movr exponent, ->a1
    FRET.STK [ra ~ ra], sp!, FRAME
