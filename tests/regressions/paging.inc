# Maps the first GiB to itself and sends traps to `handler`.
.include "soc.inc"
.include "system.inc"

.data
.balign PAGE_BYTES
root:   .quad second + PTE_TABLE
.balign PAGE_BYTES
second: .quad PTE_BLOCK + PTE_READ + PTE_WRITE + PTE_EXECUTE + PTE_MEMORY

function _start
    C.BSTART.SYS
        la handler, ->t
        ssrset t#1, SSR_EVBASE
        la root, ->t
        hl.ssrset t#1, ACR1 + SSR_TTBR0
        li TCR_ON, ->t
        hl.ssrset t#1, ACR1 + SSR_TCR
