# Hart 1 stores to a word as fast as it can, until hart 0 has seen that 20 times. Hart 0 must get through.
# options: --set soc.cores=2 --set memory.latency=2
# exit code: 9
.include "soc.inc"

reserve word, 64, 64
reserve other, 64, 64

function _start
    BSTART COND, writer
        la word, ->s0
        li 20, ->s1
        setc.ne a0, zero
1:  BSTART COND, 1b
        ldi [s0, 0], ->t
        cmp.ne t#1, zero, ->t
        sub s1, t#1, ->s1
        setc.ne s1, zero
    C.BSTART.STD
        li 9, ->t
        li UART, ->t
        swi t#2, [t#1, UART_EXIT]

writer:
    BSTART DIRECT, writer
  .rept 8
        sdi a0, [s0, 0]
        sdi a0, [s0, 64]
  .endr
        C.BSTOP
