# Hart 1 invalidates translations faster than hart 0 can walk the tables. Hart 0 must still get through.
# options: --set core.threads=2 --set core.check_invariants=1 --max-cycles 100000
# exit code: 12
.include "paging.inc"

reserve word, 512, 64

    BSTART COND, invalidate
        la word, ->s0
        li 6, ->s1
        setc.ne a0, zero
    C.BSTART.STD
        sdi s1, [s0, 0]
    BSTART.TLOAD INT8
        B.IOR [s0], []
        B.IOTI [], last ->t<512B>
    C.BSTART.SYS
        ldi [s0, 0], ->t
        add t#1, s1, ->a0
handler:
    C.BSTART.SYS
        hl.ssrset zero, ACR1 + SSR_TCR
        li UART, ->t
        swi a0, [t#1, UART_EXIT]

invalidate:
    C.BSTART.SYS
        hl.ssrset zero, ACR1 + SSR_TCR
1:  BSTART DIRECT, 1b
        tlb.iall
        C.BSTOP
