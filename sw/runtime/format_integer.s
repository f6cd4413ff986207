# printf's %d, %i, %u, %o, %x, %X and %p.
.include "format.inc"

alias state, s0
alias value, s1
alias letter, s2
alias prefix, s3
alias digits, s4
alias length, s5
alias zeros, s6
alias base, a3
alias flags, a4

.set DIGITS_END, 24
.set FRAME, 96

# (value, letter, how many of the value's bits count)
function __format_integer
    FENTRY [ra ~ s6], sp!, FRAME
    BSTART COND, .Lsigned
        c.movr a1, ->letter
        sub zero, a2, ->a2  # shifts use the low six bits, so this is 64 less the width
        sll a0, a2, ->a0
        srl a0, a2, ->value
        ldi [state, FIELD_FLAGS], ->flags
        la_text "", ->prefix
        li 10, ->base
        setc.eqi letter, 'd'
    branch eqi, letter, 'i', .Lsigned
    branch eqi, letter, 'u', .Ldigits
    BSTART COND, .Ldigits
        li 8, ->base
        setc.eqi letter, 'o'
    BSTART DIRECT, .Ldigits
        li 16, ->base
        la_text "0X", ->a0
        la_text "0x", ->a1
        andi letter, LOWER_CASE, ->t
        csel t#1, a0, a1, ->a0
        andi flags, FLAG_ALTERNATE, ->t
        csel value, zero, t#1, ->t
        cmp.eqi letter, 'p', ->u
        or t#1, u#1, ->t
        csel t#1, prefix, a0, ->prefix
.Lsigned:
    C.BSTART.STD
        sra a0, a2, ->value
        cmp.lt value, zero, ->a0
        sub zero, value, ->t
        csel a0, value, t#1, ->value
    call __sign_prefix
    C.BSTART.STD
        c.movr a0, ->prefix

.Ldigits:
    BSTART COND, 2f
        addi sp, DIGITS_END, ->digits
        la_text "0123456789ABCDEF", ->a0
        andi letter, LOWER_CASE, ->a1
        setc.eq value, zero
1:  BSTART COND, 1b
        hl.divu value, base, ->value, t
        lbu [a0, t#1], ->t
        or t#1, a1, ->t
        hl.sbi.pr t#1, [digits, -1], ->digits
        setc.ne value, zero
2:  BSTART COND, 3f
        addi sp, DIGITS_END, ->t
        sub t#1, digits, ->length
        ldi [state, FIELD_PRECISION], ->a0
        cmp.lt a0, zero, ->a2  # without a precision, zeros may pad the field and one digit is the least
        max a0, a2, ->t
        sub t#1, length, ->t
        max t#1, zero, ->zeros
        setc.nei letter, 'o'
    C.BSTART.STD
        cmp.andi flags, FLAG_ALTERNATE, ->t
        max zeros, t#1, ->zeros
3:  C.BSTART.STD
        add length, zeros, ->a1
    call __begin_field, prefix
    C.BSTART.STD
        li '0', ->a0
    call __put_run, a0, zeros
    call __put_text, digits, length
    FRET.STK [ra ~ s6], sp!, FRAME
