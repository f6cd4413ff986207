# A floating-point reduction into p sets the mask to its one result, as an integer reduction does.
# exit code: 5
.include "soc.inc"

function _start
    BSTART.VPAR 0
        B.TEXT body
        B.IOR [], [a0]
        B.DIM zero, 8, ->lb0
    C.BSTART.STD
        li UART, ->t
        swi a0, [t#1, UART_EXIT]
        C.BSTOP

body:
        v.addi zero, 5, ->vt.d
        v.rdfmax vt#1.fd, ->p
        v.ori p, 0, ->a0
        C.BSTOP
