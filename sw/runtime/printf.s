# The printf family. A variadic call has all its arguments on the stack, the named ones too, and a va_list
# points at the next.
.include "format.inc"

weak_function printf
    BSTART DIRECT, vprintf
        ldi [sp, 0], ->a0
        addi sp, 8, ->a1

weak_function fprintf
    BSTART DIRECT, vprintf
        ldi [sp, 8], ->a0
        addi sp, 16, ->a1

weak_function sprintf
    BSTART DIRECT, vsprintf
        hl.ldip [sp, 0], ->a0, a1
        addi sp, 16, ->a2

weak_function snprintf
    BSTART DIRECT, vsnprintf
        hl.ldip [sp, 0], ->a0, a1
        ldi [sp, 16], ->a2
        addi sp, 24, ->a3

weak_function vfprintf
    C.BSTART.STD
        c.movr a1, ->a0
        c.movr a2, ->a1
weak_function vprintf
    BSTART DIRECT, __format
        c.movr a0, ->a2
        c.movr a1, ->a3
        li TO_CONSOLE, ->a1

weak_function vsprintf
    C.BSTART.STD
        c.movr a2, ->a3
        c.movr a1, ->a2
        li -1, ->a1
weak_function vsnprintf
    FENTRY [ra ~ s1], sp!, 32
    C.BSTART.STD
        c.movr a0, ->s0
        subi a1, 1, ->t
        csel a1, zero, t#1, ->s1  # the room before the terminator
        csel a1, sp, s0, ->s0     # with no buffer, the terminator goes to a spare byte of the frame
    call __format, s0, s1
    C.BSTART.STD
        minu a0, s1, ->t
        sb zero, [s0, t#1]
    FRET.STK [ra ~ s1], sp!, 32
