# (six arguments, number) makes a Linux system call.
#
# The host serves one only while there is no trap handler. Firmware has no kernel above it, so for the length of
# the call it puts its own handlers aside, with interrupts off. A call from ACR2 goes to its kernel.
.include "system.inc"

.set RING_BITS, 0xf
.set INTERRUPT_ENABLE, 0x10

function __linx_system_call
    BSTART COND, 1f
        c.movr a6, ->a7
        ssrget SSR_CSTATE, ->x0
        andi x0, RING_BITS, ->t
        setc.geui t#1, 2
    C.BSTART.STD
        andi x0, ~INTERRUPT_ENABLE, ->t
        ssrset t#1, SSR_CSTATE
        hl.ssrget ACR0 + SSR_EVBASE, ->x1
        hl.ssrget ACR1 + SSR_EVBASE, ->x2
        hl.ssrset zero, ACR0 + SSR_EVBASE
        hl.ssrset zero, ACR1 + SSR_EVBASE
        acrc 1
        C.BSTOP
    ret
        hl.ssrset x1, ACR0 + SSR_EVBASE
        hl.ssrset x2, ACR1 + SSR_EVBASE
        ssrset x0, SSR_CSTATE
1:  C.BSTART.STD
        acrc 1
        C.BSTOP
    ret
        C.BSTOP
.size __linx_system_call, . - __linx_system_call
