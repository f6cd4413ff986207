# The SoC's devices; see docs/firmware/soc.md.
.ifndef SOC_INC
.set SOC_INC, 1
.include "linx.inc"

.set UART, 0x10000000
.set UART_DATA, 0x0
.set UART_STATUS, 0x4
.set UART_EXIT, 0x4
.set UART_INPUT_ENDED, 0xc
.set UART_INPUT_WAITING, 2

.set SYSTEM, 0x10001000
.set SYSTEM_REGION, 0x0
.set SYSTEM_HARTS, 0x4

.set INTERRUPTS, 0x10002000
.set INTERRUPTS_RING, 0x4
.set INTERRUPTS_SILENCE, 0x8

.set IRQ_TIMER, 0
.set IRQ_DOORBELL, 2

# A whole block that begins (1) or ends (0) the region that statistics cover.
.macro region_of_interest inside
    C.BSTART.STD
        li SYSTEM, ->u
        li \inside, ->t
        swi t#1, [u#1, SYSTEM_REGION]
.endm

.endif
