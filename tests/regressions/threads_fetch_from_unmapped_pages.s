# Four threads jump to unmapped pages again and again. Each must get its faults, which are number 33.
# options: --set core.threads=4
# exit code: 33
.include "paging.inc"

    C.BSTART.STD
        li 50, ->s0
1:  C.BSTART.STD IND
        bis zero, 55, 1, ->t
        add t#1, a0<<12, ->t
        c.setc.tgt t#1

handler:
    BSTART COND, 1b
        subi s0, 1, ->s0
        setc.ne s0, zero
    C.BSTART.SYS
        ssrget SSR_TRAPNO, ->t
        andi t#1, TRAP_NUMBER_MASK, ->t
        li UART, ->t
        swi t#2, [t#1, UART_EXIT]
        C.BSTOP
