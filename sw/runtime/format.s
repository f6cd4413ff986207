# Reads a format string and converts each argument.
.include "format.inc"

alias state, s0
alias format, s1
alias arguments, s2
alias bits, s3  # of an integer argument
alias letter, s4
alias field_end, s5

.set FRAME, 112

# Takes the next argument, which lies at its natural alignment.
.macro next_argument load, size, register
        addi arguments, \size - 1, ->t
        andi t#1, -\size, ->t
        hl.\load\().po [t#1, \size], ->\register, arguments
.endm

.macro next_letter
        hl.lbui.po [format, 1], ->letter, format
.endm

# (buffer, room or TO_CONSOLE, format, arguments) returns the length of the whole text.
function __format
    FENTRY [ra ~ s5], sp!, FRAME
    BSTART DIRECT, .Lnext
        c.movr sp, ->state
        hl.sdip a0, a1, [state, OUT_CURSOR]
        sdi zero, [state, OUT_COUNT]
        c.movr a2, ->format
        c.movr a3, ->arguments
.Lliteral:
    call __put, letter
.Lnext:
    BSTART COND, .Lend
        next_letter
        setc.eq letter, zero
    branch nei, letter, '%', .Lliteral
    call read_field
    BSTART COND, .Lend
        ldi [state, OUT_COUNT], ->t
        ldi [state, FIELD_WIDTH], ->u
        add t#1, u#1, ->field_end
        setc.eq letter, zero
    branch eqi, letter, '%', .Lliteral
    call convert
    C.BSTART.STD
        li ' ', ->a0
        ldi [state, OUT_COUNT], ->t
        sub field_end, t#1, ->a1
    call __put_run
    BSTART DIRECT, .Lnext
.Lend:
    C.BSTART.STD
        ldi [state, OUT_COUNT], ->a0
    FRET.STK [ra ~ s5], sp!, FRAME

# Reads from after the % up to the conversion's letter.
local_function read_field
    FENTRY [ra ~ ra], sp!, 16
    C.BSTART.STD
        li 0, ->a3  # the flags
        li 0, ->a2  # the one just read
1:  C.BSTART.STD
        or a3, a2, ->a3
        next_letter
        la_text "-+ #0", ->a0
        li 1, ->a2
2:  BSTART COND, 3f
        hl.lbui.po [a0, 1], ->a1, a0
        setc.eq a1, zero
    branch eq, a1, letter, 1b
    BSTART DIRECT, 2b
        slli a2, 1, ->a2
3:  call read_number
    BSTART COND, 4f
        cmp.lt a0, zero, ->u  # a negative width asks for FLAG_LEFT
        or a3, u#1, ->t
        sdi t#1, [state, FIELD_FLAGS]
        sub zero, a0, ->t
        max a0, t#1, ->t
        sdi t#1, [state, FIELD_WIDTH]
        li -1, ->a0
        setc.nei letter, '.'
    C.BSTART.STD
        next_letter
    call read_number
4:  BSTART DIRECT, 8f
        sdi a0, [state, FIELD_PRECISION]
        li 32, ->bits
5:  BSTART DIRECT, 7f
        srli bits, 1, ->bits
6:  C.BSTART.STD
        li 64, ->bits
7:  C.BSTART.STD
        next_letter
8:  branch eqi, letter, 'h', 5b
    branch eqi, letter, 'l', 6b
    branch eqi, letter, 'z', 6b
    branch eqi, letter, 'j', 6b
    branch eqi, letter, 't', 6b
    FRET.STK [ra ~ ra], sp!, 16

# Returns the digits at `letter`, or the argument that a * stands for. Keeps a3.
local_function read_number
    BSTART COND, 2f
        li 0, ->a0
        setc.nei letter, '*'
    ret
        next_argument lwi, 4, a0
        next_letter
1:  C.BSTART.STD
        add a0, a0<<2, ->t
        add a1, t#1<<1, ->a0
        next_letter
2:  BSTART COND, 1b
        subi letter, '0', ->a1
        setc.ltui a1, 10
    ret

# Prints one argument, less the padding on its right.
local_function convert
    branch eqi, letter, 's', .Lstring
    branch eqi, letter, 'd', .Linteger
    branch eqi, letter, 'i', .Linteger
    branch eqi, letter, 'u', .Linteger
    branch eqi, letter, 'o', .Linteger
    branch eqi, letter, 'c', .Lcharacter
    branch eqi, letter, 'p', .Lwide
    BSTART COND, .Linteger
        ori letter, LOWER_CASE, ->a0
        setc.eqi a0, 'x'
    BSTART COND, .Lunknown
        subi a0, 'e', ->t
        setc.geui t#1, 3  # e, f and g
    BSTART DIRECT, __format_float
        next_argument ldi, 8, a0
        c.movr letter, ->a1
.Lunknown:
    BSTART DIRECT, __put
        c.movr letter, ->a0

.Linteger:
    branch eqi, bits, 64, .Lwide
    BSTART DIRECT, 1f
        next_argument lwi, 4, a0
.Lwide:
    C.BSTART.STD
        next_argument ldi, 8, a0
        li 64, ->bits
1:  BSTART DIRECT, __format_integer
        c.movr letter, ->a1
        c.movr bits, ->a2

.Lcharacter:
    BSTART DIRECT, put_text_field
        next_argument lwi, 4, a0
        subi arguments, 4, ->a0
        li 1, ->a1

.Lstring:
    BSTART DIRECT, 2f
        next_argument ldi, 8, a0
        la_text "(null)", ->t
        csel a0, t#1, a0, ->a0
        ldi [state, FIELD_PRECISION], ->a2
        li 0, ->a1
1:  BSTART COND, put_text_field
        lbu [a0, a1], ->t
        setc.eq t#1, zero
    C.BSTART.STD
        addi a1, 1, ->a1
2:  branch ne, a1, a2, 1b

# (text, length)
local_function put_text_field
    FENTRY [ra ~ s2], sp!, 32
    C.BSTART.STD
        c.movr a0, ->s1
        c.movr a1, ->s2
        la_text "", ->a0
    call __begin_field, a0, a1, zero
    call __put_text, s1, s2
    FRET.STK [ra ~ s2], sp!, 32
