# Restores an accumulator of SHAPE and TYPE, converts it, and exits with the family of the format trap.
.include "soc.inc"

reserve image, 1024, 256

function _start
    C.BSTART.SYS
        la handler, ->t
        hl.ssrset t#1, EVBASE_ACR0
        la image, ->a0
        li 1024, ->a1
        li 256, ->t
        swi t#1, [a0, 528]      # the accumulator's entry: its size,
        li SHAPE, ->t
        swi t#1, [a0, 532]      # its rows and columns,
        li TYPE, ->t
        sdi t#1, [a0, 536]      # and its type
    ERCOV [a0, a1, zero]
    BSTART.CUBE ACCCVT, INT8
        B.IOTI [], last ->t<4KB>
    C.BSTART.STD
        li 1, ->t
        li UART, ->t
        swi t#2, [t#1, UART_EXIT]

handler:
    C.BSTART.SYS
        hl.ssrget TRAPARG0_ACR0, ->t    # 0x105: B.IOT is invalid
        andi t#1, 0xFF, ->t
        li UART, ->t
        swi t#2, [t#1, UART_EXIT]
        C.BSTOP
