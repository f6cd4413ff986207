# printf's %e, %f and %g, rounded to nearest even from the exact decimal value.
.include "format.inc"

alias state, s0
alias digits, s1
alias count, s2     # the value is 0.digits[0..count) times ten to the `point`
alias point, s3
alias letter, s4
alias precision, s5
alias lead, s6      # the index of the first digit after the printed point
alias prefix, s7
alias exponent_length, s8  # 0 in the style of %f

.set FRAME, 880  # the digits of any double, then the saved registers

# (the double's bits, letter)
function __format_float
    FENTRY [ra ~ s8], sp!, FRAME
    C.BSTART.STD
        c.movr a1, ->letter
        bxu a0, 0, 63, ->a3
        srli a0, 63, ->a0
    call __sign_prefix
    BSTART COND, .Lnot_finite
        c.movr a0, ->prefix
        c.movr sp, ->digits
        ldi [state, FIELD_PRECISION], ->precision
        cmp.lt precision, zero, ->u
        li 6, ->t
        csel u#1, precision, t#1, ->precision
        srli a3, 52, ->t
        setc.eqi t#1, 0x7ff
    call __decimal_digits, a3, digits
    C.BSTART.STD
        c.movr a0, ->count
        c.movr a1, ->point
    call choose_style
    call put_number
    FRET.STK [ra ~ s8], sp!, FRAME
.Lnot_finite:
    C.BSTART.STD
        la_text "INF inf NAN nan", ->digits
        slli a3, 12, ->t
        cmp.ne t#1, zero, ->t
        add digits, t#1<<3, ->digits
        cmp.andi letter, LOWER_CASE, ->t
        add digits, t#1<<2, ->digits
        li 3, ->count
    call __begin_field, prefix, count, zero
    call __put_text, digits, count
    FRET.STK [ra ~ s8], sp!, FRAME

# Rounds, and sets lead, precision and exponent_length.
local_function choose_style
    FENTRY [ra ~ ra], sp!, 16
    BSTART COND, .Lgeneral
        ori letter, LOWER_CASE, ->a4
        setc.eqi a4, 'g'
    C.BSTART.STD
        cmp.eqi a4, 'e', ->a4
        li 1, ->t
        csel a4, point, t#1, ->t
        add t#1, precision, ->a0
    call round_to
    call set_style
    FRET.STK [ra ~ ra], sp!, 16
.Lgeneral:
    C.BSTART.STD
        li 1, ->t
        max precision, t#1, ->precision
    call round_to, precision
    C.BSTART.STD
        cmp.lti point, -3, ->t
        cmp.lt precision, point, ->u
        or t#1, u#1, ->a4
    call set_style
    C.BSTART.STD
        ldi [state, FIELD_FLAGS], ->t
        andi t#1, FLAG_ALTERNATE, ->t
        csel t#1, count, precision, ->t  # only # keeps trailing zeros
        sub t#1, lead, ->t
        max t#1, zero, ->precision
    FRET.STK [ra ~ ra], sp!, 16

# a4 says whether to print an exponent.
local_function set_style
    ret
        li 1, ->t
        csel a4, point, t#1, ->lead
        addi point, 98, ->t
        cmp.geui t#1, 199, ->t  # whether it has three digits
        addi t#1, 4, ->t
        csel a4, zero, t#1, ->exponent_length

# Keeps a0 digits and drops trailing zeros. Keeps a4.
local_function round_to
    branch ge, a0, count, .Lrounded
    BSTART COND, .Lrounded
        c.movr count, ->a1
        max a0, zero, ->count
        setc.lt a0, zero
    BSTART COND, .Ldown
        lbu [digits, count], ->a2
        setc.ltui a2, '5'
    branch nei, a2, '5', .Lup
    BSTART COND, .Lup
        addi count, 1, ->t
        setc.lt t#1, a1
    branch eq, count, zero, .Lrounded
    BSTART COND, .Lup
        subi count, 1, ->t
        lbu [digits, t#1], ->t
        setc.andi t#1, 1
.Ldown:
    branch eq, count, zero, .Lrounded
    BSTART COND, .Lrounded
        subi count, 1, ->a1
        lbu [digits, a1], ->t
        setc.nei t#1, '0'
    BSTART DIRECT, .Ldown
        c.movr a1, ->count
.Lup:
    branch eq, count, zero, .Lcarried_out
    BSTART COND, .Lup
        subi count, 1, ->count
        lbu [digits, count], ->a1
        setc.eqi a1, '9'
1:  C.BSTART.STD
        addi a1, 1, ->t
        sb t#1, [digits, count]
        addi count, 1, ->count
.Lrounded:
    ret
.Lcarried_out:
    BSTART DIRECT, 1b
        li '0', ->a1
        addi point, 1, ->point

local_function put_number
    FENTRY [ra ~ ra], sp!, 16
    C.BSTART.STD
        ldi [state, FIELD_FLAGS], ->t
        andi t#1, FLAG_ALTERNATE, ->t
        cmp.or t#1, precision, ->u
        sdi u#1, [sp, 0]  # whether the point is printed
        li 1, ->a2
        max lead, a2, ->t
        add t#1, u#1, ->t
        add t#1, precision, ->t
        add t#1, exponent_length, ->a1
    call __begin_field, prefix
    C.BSTART.STD
        subi lead, 1, ->t
        min t#1, zero, ->a0
    call put_digits, a0, lead
    C.BSTART.STD
        li '.', ->a0
        ldi [sp, 0], ->a1
    call __put_run
    C.BSTART.STD
        add lead, precision, ->a1
    call put_digits, lead
    branch eq, exponent_length, zero, 1f
    call put_exponent
1:  FRET.STK [ra ~ ra], sp!, 16

# (first index, end index); a digit outside the stored ones is 0.
local_function put_digits
    FENTRY [ra ~ ra], sp!, 16
    BSTART DIRECT, 3f
        subi a0, 1, ->a2
1:  BSTART COND, 2f
        li '0', ->a0
        setc.geu a2, count
    C.BSTART.STD
        lbu [digits, a2], ->a0
2:  call __put
3:  BSTART COND, 1b
        addi a2, 1, ->a2
        setc.lt a2, a1
    FRET.STK [ra ~ ra], sp!, 16

local_function put_exponent
    FENTRY [ra ~ ra], sp!, 16
    C.BSTART.STD
        andi letter, LOWER_CASE, ->t
        ori t#1, 'E', ->t
        sbi t#1, [sp, 0]
        subi point, 1, ->a0
        cmp.lt a0, zero, ->u
        li '+', ->t
        add t#1, u#1<<1, ->t  # '-' is two further on
        sbi t#1, [sp, 1]
        sub zero, a0, ->t
        max a0, t#1, ->a0
        c.movr exponent_length, ->a1
        li 10, ->a2
1:  BSTART COND, 1b
        subi a1, 1, ->a1
        hl.divu a0, a2, ->a0, t
        addi t#1, '0', ->t
        sb t#1, [sp, a1]
        setc.nei a1, 2
    call __put_text, sp, exponent_length
    FRET.STK [ra ~ ra], sp!, 16
