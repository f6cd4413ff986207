# ESAVE and ERCOV end with the largest image, however much room their length offers.
# exit code: 3
.include "soc.inc"

reserve image, 768, 256

function _start
    C.BSTART.STD
        la image, ->a0
        li -1, ->a1
    ESAVE [a0, a1, zero]
    ERCOV [a0, a1, zero]
    C.BSTART.STD
        ldi [a0, 8], ->t        # with no tile in use the image has 768 bytes
        srli t#1, 8, ->t
        li UART, ->t
        swi t#2, [t#1, UART_EXIT]
        C.BSTOP
