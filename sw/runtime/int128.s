# The compiler's helpers for 128-bit integers, which travel as a low and a high register.
.include "int128.inc"

weak_function __multi3
    ret
        mul a0, a3, ->t
        madd a1, a2, t#1, ->u
        hl.mulu a0, a2, ->a0, t
        add t#1, u#1, ->a1

# Shift instructions use their count's low six bits, so the complement of n counts 63 - n.
weak_function __ashlti3
    ret
        srli a0, 1, ->t
        xori a2, 63, ->u
        srl t#1, u#1, ->t
        sll a1, a2, ->u
        or t#1, u#1, ->a1
        sll a0, a2, ->a0
        andi a2, 64, ->u
        csel u#1, a1, a0, ->a1
        csel u#1, a0, zero, ->a0

weak_function __ashrti3
    BSTART DIRECT, shift_right
        sra a1, a2, ->a3
        srai a1, 63, ->a4
weak_function __lshrti3
    C.BSTART.STD
        srl a1, a2, ->a3
        li 0, ->a4
# a3 is the shifted high half and a4 what fills from the left.
local_function shift_right
    ret
        slli a1, 1, ->t
        xori a2, 63, ->u
        sll t#1, u#1, ->t
        srl a0, a2, ->u
        or t#1, u#1, ->t
        andi a2, 64, ->u
        csel u#1, t#1, a3, ->a0
        csel u#1, a3, a4, ->a1

# Leaves the quotient in a0 and a1, and the remainder in x0 and x1.
local_function divide
    alias low, x0
    alias high, x1
    alias bits_left, x2
    alias fits, a4
    alias borrow, a5
    BSTART COND, 1f
        li 0, ->low
        li 0, ->high
        li 128, ->bits_left
        setc.or a1, a3
    ret
        hl.divu a0, a2, ->a0, low
1:  BSTART COND, 1b
        srli low, 63, ->t
        or t#1, high<<1, ->high
        srli a1, 63, ->t
        or t#1, low<<1, ->low
        srli a0, 63, ->t
        or t#1, a1<<1, ->a1
        cmp.ltu low, a2, ->borrow
        cmp.ltu high, a3, ->t
        cmp.eq high, a3, ->u
        csel u#1, t#1, borrow, ->t
        xori t#1, 1, ->fits
        or fits, a0<<1, ->a0
        sub low, a2, ->t
        csel fits, low, t#1, ->low
        sub high, a3, ->t
        sub t#1, borrow, ->t
        csel fits, high, t#1, ->high
        subi bits_left, 1, ->bits_left
        setc.ne bits_left, zero
    ret

weak_function __udivti3
    BSTART DIRECT, divide

weak_function __umodti3
    FENTRY [ra ~ ra], sp!, 16
    call divide
    C.BSTART.STD
        c.movr low, ->a0
        c.movr high, ->a1
    FRET.STK [ra ~ ra], sp!, 16

.macro signed_division name, unsigned, divisor_sign
weak_function \name
    FENTRY [ra ~ s0], sp!, 16
    C.BSTART.STD
        srai a1, 63, ->a4
        srai a3, 63, ->a5
        xor a4, \divisor_sign, ->s0
        negate_if a4, a0, a1
        negate_if a5, a2, a3
    call \unsigned
    C.BSTART.STD
        negate_if s0, a0, a1
    FRET.STK [ra ~ s0], sp!, 16
.endm

signed_division __divti3, __udivti3, a5
signed_division __modti3, __umodti3, zero
