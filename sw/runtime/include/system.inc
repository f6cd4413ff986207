# System registers, traps and page tables; see docs/firmware/system.md.
.ifndef SYSTEM_INC
.set SYSTEM_INC, 1
.include "linx.inc"

.set SSR_TP, 0x0
.set SSR_FCSR, 0x3
.set SSR_TIME, 0x10
.set SSR_CSTATE, 0x20
.set SSR_HART, 0x21
.set SSR_ESAVE_SIZE, 0x26

# Add one of these to the banked registers below.
.set ACR0, 0x0000
.set ACR1, 0x1000

.set SSR_ECSTATE, 0xf00
.set SSR_EVBASE, 0xf01
.set SSR_TRAPNO, 0xf02
.set SSR_TRAPARG0, 0xf03
.set SSR_ETEMP, 0xf05
.set SSR_EOIEI, 0xf0a
.set SSR_TTBR0, 0xf10
.set SSR_TCR, 0xf12
.set SSR_IOTTBR, 0xf14
.set SSR_IOTCR, 0xf15
.set SSR_TIMECMP, 0xf21
.set SSR_EBARG0, 0xf40
.set SSR_EBARG_BPC_CUR, 0xf41
.set SSR_EBARG_TPC, 0xf43
.set ENVELOPE_REGISTERS, 18

.set RING_MASK, 0xf
.set INTERRUPTS_ON, 0x10

.set TRAP_NUMBER_MASK, 0x3f
.set TRAP_CAUSE_SHIFT, 24
.set TRAP_SYSTEM_CALL, 6
.set TRAP_FETCH_PAGE, 33
.set TRAP_DATA_PAGE, 35
.set TRAP_INTERRUPT, 44
.set CAUSE_KIND_MASK, 0xf0
.set CAUSE_UNMAPPED, 0x10
.set CAUSE_IOMMU, 0x30

.set PAGE_BITS, 12
.set PAGE_BYTES, 1 << PAGE_BITS
.set ASID_SHIFT, 48
.set TCR_ON, 1 | (16 << 1) | (16 << 7)
.set IOTCR_ON, 1 | (16 << 1)

.set PTE_PAGE, 1
.set PTE_BLOCK, 2
.set PTE_TABLE, 3
.set PTE_READ, 1 << 2
.set PTE_WRITE, 1 << 3
.set PTE_EXECUTE, 1 << 4
.set PTE_USER, 1 << 5
.set PTE_DEVICE, 1 << 6  # accessed, with memory attribute 0
.set PTE_MEMORY, 3 << 6  # accessed, with memory attribute 1

.set TILE_IMAGE_EMPTY, 768
.set TILE_IMAGE_LARGEST, 135936

.macro full_fence
        fence.d 7, 7  # everything but instruction fetch
.endm

.endif
