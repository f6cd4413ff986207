# Unformatted input and output. Every stream is the UART, and none is buffered.
.include "soc.inc"

.set EOF, -1

    .section .rodata
    .balign 8
    .weak stdin, stdout, stderr
stdin:
stdout:
stderr:
    .quad stdout

weak_function putchar
weak_function putc
weak_function fputc
    ret
        andi a0, 0xff, ->a0
        li UART, ->t
        sbi a0, [t#1, UART_DATA]

weak_function puts
    FENTRY [ra ~ ra], sp!, 16
    call fputs
    C.BSTART.STD
        li '\n', ->a0
    call putchar
    FRET.STK [ra ~ ra], sp!, 16

weak_function fputs
    BSTART DIRECT, 2f
        li UART, ->a1
1:  C.BSTART.STD
        sbi a2, [a1, UART_DATA]
2:  BSTART COND, 1b
        hl.lbui.po [a0, 1], ->a2, a0
        setc.ne a2, zero
weak_function fflush
weak_function setvbuf
weak_function setbuf
    ret
        li 0, ->a0

# (data, size, count, stream)
weak_function fwrite
    BSTART COND, 2f
        mul a1, a2, ->t
        add a0, t#1, ->a3
        csel a1, zero, a2, ->a2
        li UART, ->a4
        setc.eq a0, a3
1:  BSTART COND, 1b
        hl.lbui.po [a0, 1], ->t, a0
        sbi t#1, [a4, UART_DATA]
        setc.ne a0, a3
2:  ret
        c.movr a2, ->a0

weak_function getchar
weak_function getc
weak_function fgetc
1:  BSTART COND, 2f
        li UART, ->a0
        lwi [a0, UART_INPUT_ENDED], ->a1  # first, so that a last byte cannot arrive between the two reads
        lwi [a0, UART_STATUS], ->t
        setc.andi t#1, UART_INPUT_WAITING
    branch eq, a1, zero, 1b
    ret
        li EOF, ->a0
2:  ret
        lbui [a0, UART_DATA], ->a0

# (buffer, size, stream)
weak_function fgets
    FENTRY [ra ~ s2], sp!, 32
    BSTART COND, .Lno_line
        c.movr a0, ->s0
        li 0, ->s1
        subiw a1, 1, ->s2
        setc.lt s2, zero
1:  branch ge, s1, s2, 3f
    call getchar
    branch lt, a0, zero, 2f
    BSTART COND, 1b
        sb a0, [s0, s1]
        addi s1, 1, ->s1
        setc.nei a0, '\n'
2:  branch eq, s1, zero, .Lno_line
3:  C.BSTART.STD
        sb zero, [s0, s1]
        c.movr s0, ->a0
    FRET.STK [ra ~ s2], sp!, 32
.Lno_line:
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s2], sp!, 32
