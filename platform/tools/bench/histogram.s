# Every hart counts random numbers in a table on its own stack, with a call and a branch for each.
# With PAGED=1 it does so through page tables that map every address to itself.
.include "check.inc"
.include "system.inc"

default ITERATIONS, 1000
default PAGED, 0
.set BINS, 2048

reserve root_table, PAGE_BYTES, PAGE_BYTES
reserve block_table, PAGE_BYTES, PAGE_BYTES

function main
    FENTRY [ra ~ ra], sp!, 16
  .if PAGED
    C.BSTART.STD
        la root_table, ->a0
        la block_table, ->a1
        ori a1, PTE_TABLE, ->t
        sdi t#1, [a0, 0]
        li PTE_BLOCK | PTE_READ | PTE_WRITE | PTE_EXECUTE | PTE_MEMORY, ->t
        sdi t#1, [a1, 0]
        hl.ssrset a0, ACR1 + SSR_TTBR0
        li TCR_ON, ->t
        hl.ssrset t#1, ACR1 + SSR_TCR
  .endif
    call secondary_main
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ ra], sp!, 16

function secondary_main
    alias random, s0
    alias left, s1
    alias total, s2
    FENTRY [ra ~ s2], sp!, 32 + BINS * 8
    C.BSTART.STD
        li RANDOM_SEED, ->random
        li ITERATIONS, ->left
        li 0, ->total
        li BINS * 8, ->a2
    call memset, sp, zero
1:  C.BSTART.STD
        xorshift random
    call count, sp, random
    BSTART COND, 1b
        subi left, 1, ->left
        setc.ne left, zero
2:  BSTART COND, 2b
        ld [sp, left<<3], ->t
        add total, t#1, ->total
        addi left, 1, ->left
        setc.nei left, BINS
    check_value "the number counted", total, ITERATIONS
    call hart_count
    call hart_barrier
    FRET.STK [ra ~ s2], sp!, 32 + BINS * 8

# (table, number)
local_function count
    BSTART COND, 1f
        andi a1, BINS - 1, ->a2
        setc.andi a1, 2048
    C.BSTART.STD
        xori a2, 1, ->a2
1:  ret
        ld [a0, a2<<3], ->t
        addi t#1, 1, ->t
        sd t#1, [a0, a2<<3]
        C.BSTOP
