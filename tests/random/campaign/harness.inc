# What surrounds the random code: start-up, a handler that resumes after any trap, and the checksums.
.include "soc.inc"
.include "system.inc"

# s2 is a small index, s3 and s4 point into the arena and s8 at its middle, s5 gathers results, and s6 and s7
# count loops. The other registers hold anything.
.set HARTS, THREADS * CORES
.set ORIGIN, 0x10000
.set CODE, 0x11000
.set POOL, 0x1f000              # what *.pcr reaches, on either side of this address
.set COMMON, 0x1f800            # a counter, then a word for each hart
.set FINISHED, 0x1f900          # counts harts
.set REGIONS, 0x20000           # one for each hart, holding the next five
.set REGION_BYTES, 0x10000
.set ARENA, 0x1000              # four pages between two holes
.set QUEUE, 0x6000
.set STACK, 0x7000
.set STACK_END, 0x7400
.set TABLES, 0xc000
.set IMAGES, 0x200000
.set IMAGE_BYTES, 0x40000

.set MY_REGION, 0x40
.set MY_IMAGE, 0x41
.set TRAP_HASH, 0x42
.set INTERRUPTS_LEFT, 0x43
.set SAVED, 0x44

# Breakpoint numbers that ask the handler for something. The first two take a page in t#1.
.set PROTECT, 29
.set UNMAP, 30
.set FINISH, 31

.set FIXED_PTE, PTE_PAGE | PTE_WRITE
.set ANY_USE, PTE_READ | PTE_WRITE | PTE_EXECUTE | PTE_USER

.macro mix value, hash
        hl.miadd \value, \hash, 0x7a3b5, ->\hash
.endm

.macro mix_ssr number, hash
        hl.ssrget \number, ->t
        mix t#1, \hash
.endm

.macro set_ssr number, value
        li \value, ->t
        hl.ssrset t#1, \number
.endm

.macro silence_doorbell
        ssrget SSR_HART, ->t
        c.movi 1, ->t
        sll t#1, t#2, ->t
        li INTERRUPTS, ->u
        swi t#1, [u#1, INTERRUPTS_SILENCE]
.endm

# a0 = the address of the last-level descriptor for the address in a1.
.macro find_descriptor
        ssrget MY_REGION, ->t
        hl.addi t#1, TABLES + 3 * PAGE_BYTES, ->t
        srli a1, PAGE_BITS, ->t
        add t#2, t#1<<3, ->a0
.endm

# Adds the length of the instruction that a register of the envelope points at.
.macro skip_instruction register
        hl.ssrget \register, ->a0
        lbui [a0, 0], ->a1
        andi a1, 14, ->t
        cmp.eqi t#1, 14, ->t
        andi a1, 1, ->t
        add t#1, t#2<<1, ->t
        add a0, t#1<<1, ->t
        addi t#1, 2, ->t
        hl.ssrset t#1, \register
.endm

.macro handler bank
    BSTART COND, .Lexception\@
        hl.ssrget \bank + SSR_TRAPNO, ->t
        setc.ge t#1, zero
    BSTART COND, .Ldoorbell\@
        hl.ssrget \bank + SSR_TRAPARG0, ->t
        setc.ne t#1, zero
    C.BSTART.SYS
        hl.ssrset zero, ACR1 + SSR_TIMECMP
        ssrget INTERRUPTS_LEFT, ->u
        subi u#1, 1, ->u
        ssrset u#1, INTERRUPTS_LEFT
        hl.miadd zero, u#1, 0x6d2b7, ->t
        srli t#1, 5, ->t
        hl.andi t#1, TIMER_MASK, ->t
        ssrget SSR_TIME, ->t
        add t#1, t#2, ->t
        cmp.lt zero, u#1, ->t
        mul t#1, t#2, ->t
        hl.ssrset t#1, ACR1 + SSR_TIMECMP
        acre 1
.Ldoorbell\@:
    C.BSTART.SYS
        silence_doorbell
        acre 1

.Lexception\@:
    C.BSTART.SYS
        ssrset a0, SAVED
        ssrset a1, SAVED + 1
        ssrset a2, SAVED + 2
        ssrset a3, SAVED + 3
        hl.ssrget \bank + SSR_TRAPNO, ->a2
        hl.ssrget \bank + SSR_TRAPARG0, ->a1
        bxu a2, TRAP_CAUSE_SHIFT, 24, ->a3
        andi a2, TRAP_NUMBER_MASK, ->a2
    BSTART COND, .Lresume\@     # an interrupt just before a missing block start hides it, so leave no trace
        cmp.eqi a2, 5, ->t
        cmp.ltui a3, 0x200, ->t
        setc.and t#1, t#2
    C.BSTART.SYS
        ssrget TRAP_HASH, ->a0
        mix a3, a0
        mix a2, a0
        mix a1, a0
        mix_ssr \bank + SSR_EBARG_TPC, a0
        ssrset a0, TRAP_HASH
    branch eqi, a2, 50, .Lbreakpoint\@
    branch eqi, a2, 49, .Lmove_breakpoint\@
    branch eqi, a2, 51, .Lresume\@
    branch eqi, a2, TRAP_SYSTEM_CALL, .Lresume\@
    branch eqi, a2, 5, .Lskip_header\@
  .if PAGING
    branch ltui, a2, TRAP_FETCH_PAGE, .Lunfixable\@
    branch eqi, a2, 34, .Lunfixable\@
    branch geui, a2, TRAP_DATA_PAGE + 1, .Lunfixable\@
    branch geui, a1, IMAGES, .Lunfixable\@
    BSTART COND, .Lunfixable\@
        find_descriptor
        ldi [a0, 0], ->u
        setc.eq u#1, zero
    BSTART DIRECT, .Lresume\@
        ori u#1, FIXED_PTE, ->t
        sdi t#1, [a0, 0]
  .endif
.Lunfixable\@:
    branch eqi, a2, 32, .Lwild_call\@
    branch eqi, a2, TRAP_FETCH_PAGE, .Lwild_call\@
    BSTART COND, .Lskip_header\@
        hl.ssrget \bank + SSR_ECSTATE, ->t
        bxu t#1, 62, 1, ->u
        hl.ssrget \bank + SSR_EBARG0, ->t
        bxu t#1, 12, 3, ->t
        cmp.nei t#1, 6, ->t
        and t#1, u#1, ->t
        setc.eq t#1, zero
    BSTART DIRECT, .Lresume\@
        skip_instruction \bank + SSR_EBARG_TPC
.Lwild_call\@:
    BSTART DIRECT, .Lclose_block\@
        hl.ssrset ra, \bank + SSR_EBARG_BPC_CUR
.Lskip_header\@:                # what followed it then runs as a block that falls through
    C.BSTART.SYS
        skip_instruction \bank + SSR_EBARG_BPC_CUR
.Lclose_block\@:
    BSTART DIRECT, .Lresume\@
        hl.ssrget \bank + SSR_ECSTATE, ->t
        bic t#1, 62, 1, ->t
        hl.ssrset t#1, \bank + SSR_ECSTATE
.Lmove_breakpoint\@:            # an engine's header restarts, and would meet it for ever
    BSTART DIRECT, .Lresume\@
        addi a1, 40, ->t
        hl.ssrset t#1, (RING << 12) + 0xf91
.Lbreakpoint\@:
    branch eqi, a3, FINISH, finish
  .if PAGING
    branch ltui, a3, PROTECT, .Lresume\@
    C.BSTART.SYS
        hl.ssrget \bank + 0xf45, ->a1
        find_descriptor
        cmp.eqi a3, UNMAP, ->u
        c.movi PTE_WRITE, ->t
        c.movi PTE_PAGE, ->t
        csel u#1, t#2, t#1, ->u
        ldi [a0, 0], ->t
        and t#1, u#1.not, ->t
        sdi t#1, [a0, 0]
        tlb.iv a1
  .endif
.Lresume\@:
    C.BSTART.SYS
        ssrget SAVED, ->a0
        ssrget SAVED + 1, ->a1
        ssrget SAVED + 2, ->a2
        ssrget SAVED + 3, ->a3
        acre 1
.endm

function _start
    C.BSTART.SYS
        hl.lis REGIONS, ->t
        add t#1, a0<<16, ->a1
        ssrset a1, MY_REGION
        hl.lis IMAGES, ->t
        add t#1, a0<<18, ->t
        ssrset t#1, MY_IMAGE
        hl.addi a1, STACK + STACK_OFFSET, ->sp
  .if RACY
        li REGIONS + ARENA + 2 * PAGE_BYTES, ->s8
  .else
        hl.addi a1, ARENA + 2 * PAGE_BYTES, ->s8
  .endif
        c.movr s8, ->s3
        c.movr s8, ->s4
        hl.addi a0, DATA_SEED & 0xffffff, ->s5
        li ITERATIONS, ->s7
  .irp ring, 0, 1
        la handler\ring, ->t
        hl.ssrset t#1, ACR\ring + SSR_EVBASE
        set_ssr ACR\ring + 0xf07, 8             # ASSERT traps
  .endr
  .if PAGING
        hl.addi a1, TABLES, ->u
        hl.ssrset u#1, ACR1 + SSR_TTBR0
        hl.ssrset u#1, ACR1 + SSR_IOTTBR
        set_ssr ACR1 + SSR_TCR, TCR_ON
    .if IOMMU
        set_ssr ACR1 + SSR_IOTCR, IOTCR_ON
    .endif
  .endif
  .if DEBUG_SLOTS
        hl.ssrset s8, (RING << 12) + 0xfb1
        set_ssr (RING << 12) + 0xfb0, 0x21      # stores to the arena's middle
        set_ssr (RING << 12) + 0xf91, CODE + 0x100
        li 1, ->t
        bis t#1, 53, 1, ->t                     # any instruction in 16 bytes
        hl.ssrset t#1, (RING << 12) + 0xf90
  .endif
  .if INTERRUPT_BUDGET
        set_ssr INTERRUPTS_LEFT, INTERRUPT_BUDGET
        set_ssr ACR1 + SSR_TIMECMP, TIMER_MASK
  .endif
        set_ssr SSR_ECSTATE, RING | INTERRUPTS_ON
        set_ssr SSR_EBARG_BPC_CUR, CODE
        acre 0

handler0: handler ACR0
handler1: handler ACR1

# a0 = the checksum of the bytes from a1 up to a2, a multiple of 32 away.
.macro mix_memory
.Lmore\@:
    BSTART COND, .Lmore\@
        hl.ldip [a1, 0], ->t, u
        hl.ldip [a1, 16], ->t, u
        hl.miadd t#1, t#2, 0x4c957, ->t
        hl.miadd u#1, u#2, 0x4c957, ->u
        add t#1, u#1<<1, ->t
        mix t#1, a0
        addi a1, 32, ->a1
        setc.ltu a1, a2
.endm

# Each hart leaves checksums of its registers, memory and tiles. The last one prints them all, a line each.
finish:
    C.BSTART.SYS
        hl.ssrset zero, ACR1 + SSR_TIMECMP
        hl.ssrset zero, ACR1 + SSR_TCR
        hl.ssrset zero, (RING << 12) + 0xfb0
  .irp register, sp, ra, a4, a5, a6, a7, s0, s1, s2, s3, s4, s6, x0, x1, x2, x3
        mix \register, s5
  .endr
  .irp number, SAVED, (SAVED + 1), (SAVED + 2), (SAVED + 3), TRAP_HASH, SSR_TP, SSR_FCSR, 0x30, 0x31, 0x50
        mix_ssr \number, s5
  .endr
  .irp entry, 0, 1, 2, 3, 4, 5, 6, 7
        mix_ssr ((RING != 0) & ACR1) + 0xf45 + \entry, s5
  .endr
        ssrget MY_REGION, ->s0
        sdi s5, [s0, 0]
        c.movi 0, ->a0
        hl.addi s0, ARENA, ->a1
        hl.addi a1, 4 * PAGE_BYTES, ->a2
    mix_memory
    C.BSTART.STD
        hl.addi s0, STACK - 1024, ->a1
        hl.addi s0, STACK_END, ->a2
    mix_memory
    C.BSTART.STD
        li POOL - 128, ->a1
        addi a1, 256, ->a2
    mix_memory
    C.BSTART.SYS
        sdi a0, [s0, 8]
        c.movi 0, ->a0
        ssrget MY_IMAGE, ->a1
        ssrget SSR_ESAVE_SIZE, ->a3
        add a1, a3, ->a2
    ESAVE [a1, a3, zero]
    mix_memory
    BSTART COND, report
        sdi a0, [s0, 16]
        li FINISHED, ->u
        c.movi 1, ->t
        ld.add [u#1], t#1, ->t
        setc.eqi t#1, HARTS - 1
1:  BSTART DIRECT, 1b
        silence_doorbell
        bwi zero

report:
    C.BSTART.STD
        li UART, ->s1
        li REGIONS, ->s0
        li COMMON, ->t
        ldi [t#1, 0], ->a4
1:  C.BSTART.STD
        c.movi 0, ->a1
2:  C.BSTART.STD
        ld [s0, a1], ->t
        add t#1, a4, ->a0
        c.movi 0, ->a2
3:  BSTART COND, 3b
        srli a0, 60, ->t
        cmp.geui t#1, 10, ->u
        hl.miadd t#1, u#1, 'a' - '9' - 1, ->t
        addi t#1, '0', ->t
        swi t#1, [s1, UART_DATA]
        slli a0, 4, ->a0
        addi a2, 1, ->a2
        setc.ltui a2, 16
    BSTART COND, 2b
        addi a1, 8, ->a1
        cmp.ltui a1, 24, ->u
        li '\n', ->t
        hl.miadd t#1, u#1, ' ' - '\n', ->t
        swi t#1, [s1, UART_DATA]
        setc.ne u#1, zero
    BSTART COND, 1b
        hl.addi s0, REGION_BYTES, ->s0
        setc.ltui s0, REGIONS + HARTS * REGION_BYTES
1:  BSTART DIRECT, 1b
        swi zero, [s1, UART_EXIT]
        C.BSTOP

# Every iteration folds the registers into s5 and fills them from it, so that values never settle.
.macro loop_head
    .org CODE - ORIGIN
next_turn:
    C.BSTART.STD
  .irp register, a0, a1, a2, a3, a4, a5, a6, a7, s0, s1, x0, x1, x2, x3
        mix \register, s5
        srli s5, 23, ->t
        xor s5, t#1, ->\register
  .endr
        add a0, s7, ->s5
.endm

.macro loop_tail
    BSTART COND, next_turn
        subi s7, 1, ->s7
        setc.ne s7, zero
    C.BSTART.SYS
        c.ebreak FINISH
        C.BSTOP
.endm

.macro noise address, words
    .org \address - ORIGIN
  .rept \words
    .set .Lnoise, .Lnoise * 6364136223846793005 + 1442695040888963407
    .quad .Lnoise ^ (.Lnoise >> 29)
  .endr
.endm

.macro identity_pages address, count
  .set .Lpage, \address
  .rept \count
    .quad .Lpage + PTE_PAGE + ANY_USE + PTE_MEMORY
    .set .Lpage, .Lpage + PAGE_BYTES
  .endr
.endm

.macro page_tables root, arena, region
  .irp level, 1, 2, 3
    .org \root + (\level - 1) * PAGE_BYTES - ORIGIN
    .quad \root + \level * PAGE_BYTES + PTE_TABLE
  .endr
    .quad IMAGES + PTE_BLOCK + ANY_USE + PTE_MEMORY
    .org \root + 2 * PAGE_BYTES + (UART >> 21) * 8 - ORIGIN
    .quad UART + PTE_BLOCK + PTE_READ + PTE_WRITE + PTE_USER + PTE_DEVICE
    .org \root + 3 * PAGE_BYTES + (ORIGIN >> 9) - ORIGIN
    identity_pages ORIGIN, 16
    .org \root + 3 * PAGE_BYTES + (\arena >> 9) - ORIGIN
  .irp page, 0, 2, 4, 6
    identity_pages (\arena + ((PAGE_ORDER >> \page) & 3) * PAGE_BYTES), 1
  .endr
    .org \root + 3 * PAGE_BYTES + ((\region + QUEUE) >> 9) - ORIGIN
    identity_pages (\region + QUEUE), 10
.endm

.macro program_data
    .set .Lnoise, DATA_SEED
    noise (POOL - 128), 16
pool:
    noise POOL, 16
  .set .Lregion, REGIONS
  .rept HARTS
    noise (.Lregion + ARENA + PAGE_BYTES), 1024
    .org .Lregion + QUEUE - ORIGIN
    .long 0, 0, 8
    .if PAGING
      page_tables (.Lregion + TABLES), (.Lregion - RACY * (.Lregion - REGIONS) + ARENA), .Lregion
    .endif
    .set .Lregion, .Lregion + REGION_BYTES
  .endr
.endm
