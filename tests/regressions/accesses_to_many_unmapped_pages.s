# Accesses to different unmapped pages take the walker from each other. The oldest must still fault: number 35.
# exit code: 35
.include "paging.inc"

    C.BSTART.STD
        bis zero, 55, 1, ->a0
        addi zero, 1, ->t
        divu a0, t#1, ->t
        ldi [t#1, -8], ->zero   # the oldest comes last
  .set page, 0
  .rept 16
        hl.ldi [a0, page], ->zero
        hl.sdi zero, [a0, page + PAGE_BYTES]
    .set page, page + 2 * PAGE_BYTES
  .endr
        C.BSTOP

handler:
    C.BSTART.SYS
        ssrget SSR_TRAPNO, ->t
        andi t#1, TRAP_NUMBER_MASK, ->t
        li UART, ->t
        swi t#2, [t#1, UART_EXIT]
        C.BSTOP
