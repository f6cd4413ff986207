# Exits at once, so that its run is all start-up.
.include "soc.inc"

function _start
    C.BSTART.STD
        li UART, ->t
        swi zero, [t#1, UART_EXIT]
        C.BSTOP
