# Has the DMA controller copy a message, sleeps until its interrupt, and prints the copy.
.include "check.inc"
.include "system.inc"

.set DMA, 0x10010000
.set DMA_SOURCE, 0x0
.set DMA_DESTINATION, 0x4
.set DMA_LENGTH, 0x8
.set DMA_STATUS, 0xc
.set DMA_DONE, 1
.set DMA_LINE, 1
.set HART0_MASK, 0x100
.set IRQ_EXTERNAL, 1

    .section .rodata
message:
    .asciz "This line is longer than one burst, and it came by DMA while the CPU slept."
message_end:

reserve copy, 128

alias status, s0

# The trap has saved T and U, so they are free.
local_function on_interrupt
    C.BSTART.SYS
        li DMA, ->u
        lwi [u#1, DMA_STATUS], ->status
        swi zero, [u#1, DMA_STATUS]
        li IRQ_EXTERNAL, ->t
        ssrset t#1, ACR0 + SSR_EOIEI
        acre 1
        C.BSTOP

function main
    C.BSTART.SYS
        li 0, ->status
        la on_interrupt, ->t
        ssrset t#1, ACR0 + SSR_EVBASE
        li INTERRUPTS, ->u
        li 1 << DMA_LINE, ->t
        swi t#1, [u#1, HART0_MASK]
        li DMA, ->u
        la message, ->a0
        swi a0, [u#1, DMA_SOURCE]
        la copy, ->s1
        swi s1, [u#1, DMA_DESTINATION]
        la message_end, ->t
        sub t#1, a0, ->t
        swi t#1, [u#1, DMA_LENGTH]
        bwi zero  # with interrupts still off, so that none can slip in before the sleep
        li INTERRUPTS_ON, ->t
        ssrset t#1, SSR_CSTATE
1:  branch eq, status, zero, 1b
    check_value "the DMA's status", status, DMA_DONE
    call puts, s1
    call exit, zero
