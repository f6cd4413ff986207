# Where formatted characters go, and the padding of a field.
.include "format.inc"

alias state, s0

# Emits the character in a0 and changes no register.
function __put
    BSTART COND, 1f
        ldi [state, OUT_COUNT], ->t
        addi t#1, 1, ->t
        sdi t#1, [state, OUT_COUNT]
        ldi [state, OUT_ROOM], ->t
        setc.nei t#1, TO_CONSOLE
    ret
        li UART, ->t
        sbi a0, [t#1, UART_DATA]
1:  BSTART COND, 2f
        ldi [state, OUT_ROOM], ->t
        setc.eq t#1, zero
    C.BSTART.STD
        ldi [state, OUT_ROOM], ->t
        subi t#1, 1, ->t
        sdi t#1, [state, OUT_ROOM]
        ldi [state, OUT_CURSOR], ->t
        hl.sbi.po a0, [t#1, 1], ->t
        sdi t#1, [state, OUT_CURSOR]
2:  ret

# (character, count); a negative count is none. Changes only a1.
function __put_run
    FENTRY [ra ~ ra], sp!, 16
1:  BSTART COND, 2f
        subi a1, 1, ->a1
        setc.lt a1, zero
    call __put
    BSTART DIRECT, 1b
2:  FRET.STK [ra ~ ra], sp!, 16

# (text, length). Changes only a0 to a2.
function __put_text
    FENTRY [ra ~ ra], sp!, 16
    BSTART DIRECT, 2f
        c.movr a0, ->a2
        add a0, a1, ->a1
1:  C.BSTART.STD
        hl.lbui.po [a2, 1], ->a0, a2
    call __put
2:  branch ne, a2, a1, 1b
    FRET.STK [ra ~ ra], sp!, 16

# (negative) returns the string that goes before a signed number. Changes only a0.
function __sign_prefix
    ret
        ldi [state, FIELD_FLAGS], ->u
        cmp.andi u#1, FLAG_SPACE, ->t
        cmp.andi u#1, FLAG_PLUS, ->u
        li 3, ->t
        csel u#1, t#2, t#1, ->u
        li 5, ->t
        csel a0, u#1, t#1, ->u
        la signs, ->t
        add t#1, u#1, ->a0

# (prefix, length of the body, whether zeros may pad it) emits all that comes before the body.
function __begin_field
    FENTRY [ra ~ s4], sp!, 48
    alias prefix, s1
    alias prefix_length, s2
    alias padding, s3
    alias zeros, s4
    C.BSTART.STD
        c.movr a0, ->prefix
        li -1, ->prefix_length
1:  BSTART COND, 1b
        addi prefix_length, 1, ->prefix_length
        lbu [prefix, prefix_length], ->t
        setc.ne t#1, zero
    C.BSTART.STD
        ldi [state, FIELD_FLAGS], ->a3
        ldi [state, FIELD_WIDTH], ->t
        sub t#1, a1, ->t
        sub t#1, prefix_length, ->t
        andi a3, FLAG_LEFT, ->u
        csel u#1, t#1, zero, ->padding
        andi a3, FLAG_ZERO, ->t
        csel a2, zero, t#1, ->t
        csel t#1, zero, padding, ->zeros
        sub padding, zeros, ->a1
        li ' ', ->a0
    call __put_run
    call __put_text, prefix, prefix_length
    C.BSTART.STD
        li '0', ->a0
    call __put_run, a0, zeros
    FRET.STK [ra ~ s4], sp!, 48

    .section .rodata
signs:
    .asciz "", " ", "+", "-"
