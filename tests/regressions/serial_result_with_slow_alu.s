# A system operation's result comes from retirement, sooner than a slow ALU's. That breaks no invariant.
# options: --set core.alu_latency=40 --set core.check_invariants=1
# exit code: 7
.include "soc.inc"

function _start
    C.BSTART.SYS
        ssrget VERSION, ->t     # 4
        addi t#1, 3, ->a0
        li UART, ->t
        swi a0, [t#1, UART_EXIT]
        C.BSTOP
