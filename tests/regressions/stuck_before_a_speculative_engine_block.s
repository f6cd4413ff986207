# An engine block that runs ahead, and is cancelled each time, is no sign that its thread makes progress.
# options: --set soc.cores=2 --max-cycles 100000
# exit code: 12
.include "paging.inc"

reserve word, 512, 64

    BSTART COND, invalidate
        la word, ->s0
        li 6, ->s1
        setc.ne a0, zero
    C.BSTART.STD
        sdi s1, [s0, 0]
        ld.add [s0], s1, ->t
        ldi [s0, 0], ->a0
    BSTART.TLOAD INT8
        B.IOR [s0], []
        B.IOTI [], last ->t<512B>
handler:
    C.BSTART.SYS
        hl.ssrset zero, ACR1 + SSR_TCR
        li UART, ->t
        swi a0, [t#1, UART_EXIT]

invalidate:
    C.BSTART.SYS
        hl.ssrset zero, ACR1 + SSR_TCR
1:  BSTART DIRECT, 1b
  .rept 4
        tlb.iv s0
  .endr
        C.BSTOP
