# Litmus tests of the memory model, each run many times with random delays and cache contents. It prints how often
# each outcome occurred, and fails on one that TSO forbids. It needs two harts, and four for IRIW.
#
# An outcome is a number whose bit n is the value that load n returned. X and Y start as 0 and are set to 1.
.include "check.inc"
.include "system.inc"
.include "tile.inc"

default ITERATIONS, 40  # of each test
default SEED, 1
default MAX_DELAY, 128  # nanoseconds; a quarter of that in every other round
# Which accesses are tile blocks. Add 1 for a write that is a hart's first access and 2 for one that is its second;
# 4 and 8 are the same for reads.
default TILES, 0

.set LEAD_TIME, 400  # nanoseconds in which every hart gets through the barrier
.set LINE, 64
.set TILE_ROWS, 8  # a TSTORE writes this many lines, and the variable last
.set ROLES, 4
.set OUTCOMES, 16
.set NOTHING, OUTCOMES

.set TEST_NAME, 0
.set TEST_HARTS, 8
.set TEST_FORBIDDEN, 16
.set TEST_ROLES, 24
.set TEST_BYTES, TEST_ROLES + ROLES * 8

alias x, a0
alias y, a1
alias one, a2
alias outcome, a3

# Makes an address arrive late, so that the access after it may run first.
.macro late address
        divu \address, one, ->\address
        divu \address, one, ->\address
.endm

.macro late_copy_of_x
        c.movr x, ->y
        late y
.endm

.macro write address
  .if TILES & (1 << .Laccesses)
        hl.addi \address, (TILE_ROWS - 1) * 2 * LINE, ->a5
        li -2 * LINE, ->a6
    tile_store INT64, 1, TILE_ROWS, n#1, a5, a6
    C.BSTART.STD
  .else
        sdi one, [\address, 0]
  .endif
  .set .Laccesses, .Laccesses + 1
.endm

.macro scalar_read address, bit
        ldi [\address, 0], ->t
        or outcome, t#1<<\bit, ->outcome
.endm

.macro read address, bit
  .if TILES & (4 << .Laccesses)
    tile_load INT64, 1, 1, m, \address
    C.BSTART.STD
    .set .Lolder_bit, .Lnewer_bit
    .set .Lnewer_bit, \bit
  .else
        scalar_read \address, \bit
  .endif
  .set .Laccesses, .Laccesses + 1
.endm

# What a TLOAD has read reaches the outcome through the stack.
.macro collect tile, bit
  .if \bit >= 0
        subi sp, 16, ->a5
    tile_store INT64, 1, 1, \tile, a5
    C.BSTART.STD
        scalar_read a5, \bit
  .endif
.endm

# One hart's part in a test: a function of up to three steps.
.macro role name, first, second, third
local_function \name
  .set .Laccesses, 0
  .set .Lolder_bit, -1
  .set .Lnewer_bit, -1
  .if TILES
    C.BSTART.STD
  .else
    ret
  .endif
        \first
        \second
        \third
  .if TILES
        collect m#1, .Lnewer_bit
        collect m#2, .Lolder_bit
    ret
  .endif
.endm

role idle
role write_x, "write x"
role write_y, "write y"
role write_x_y, "write x", "write y"
role write_late_x_y, "late x", "write x", "write y"
role write_x_read_y, "write x", "read y, 0"
role write_y_read_x, "write y", "read x, 1"
role write_x_fence_read_y, "write x", full_fence, "read y, 0"
role write_y_fence_read_x, "write y", full_fence, "read x, 1"
role read_late_x_write_y, "late x", "read x, 0", "write y"
role read_late_y_write_x, "late y", "read y, 1", "write x"
role read_late_y_x, "late y", "read y, 0", "read x, 1"
role read_late_x_y, "late x", "read x, 2", "read y, 3"
role read_y_x, "read y, 0", "read x, 1"
.if TILES
role read_late_x_x, late_copy_of_x, "read y, 0", "read x, 1"
.endif
        C.BSTOP

.macro test name, harts, forbidden, first, second, third=idle, fourth=idle
    .quad .Lname\@, \harts, \forbidden, \first, \second, \third, \fourth
    .pushsection .rodata.names, "a"
.Lname\@:
    .asciz "\name"
    .popsection
.endm

    .section .rodata
    .balign 8
tests:
    test "SB", 2, NOTHING, write_x_read_y, write_y_read_x
    test "SB+fences", 2, 0b00, write_x_fence_read_y, write_y_fence_read_x
    test "MP+late-read", 2, 0b01, write_x_y, read_late_y_x
    test "MP+late-write", 2, 0b01, write_late_x_y, read_y_x
    test "LB", 2, 0b11, read_late_x_write_y, read_late_y_write_x
    test "IRIW", 4, 0b0101, write_x, write_y, read_late_y_x, read_late_x_y
.if TILES
    test "CoRR", 2, 0b01, write_x, read_late_x_x
.endif
tests_end:

.if TILES
reserve variables, TILE_ROWS * 2 * LINE, LINE
.else
reserve variables, 2 * LINE, LINE
.endif
reserve merged_outcome, LINE, LINE
reserve start_time, LINE, LINE
reserve histogram, (OUTCOMES + 1) * 8

alias hart, s0
alias harts, s1
alias this_test, s2
alias random, s3
alias rounds_left, s4

function main
function secondary_main
    FENTRY [ra ~ s4], sp!, 48
    C.BSTART.STD
        ssrget SSR_HART, ->hart
        li RANDOM_SEED, ->random
        li SEED * ROLES + 1, ->t
        add t#1, hart, ->t
        mul random, t#1, ->random
        la tests, ->this_test
.if TILES
        li 1, ->one
    tile_apply_scalar TEXPANDS, INT64, 1, TILE_ROWS, n, one
.endif
    call hart_count
    BSTART COND, .Ldone
        li ROLES, ->t
        minu a0, t#1, ->harts
        setc.geu hart, harts
    branch geui, harts, 2, .Ltest
    print "litmus: needs at least two harts; try --set soc.cores=4\n"
    BSTART DIRECT, exit
        li 2, ->a0
.Ltest:
    BSTART COND, .Lnext_test
        li ITERATIONS, ->rounds_left
        ldi [this_test, TEST_HARTS], ->t
        setc.ltu harts, t#1
1:  call play_round
    branch ne, hart, zero, 2f
    call record_outcome
2:  BSTART COND, 1b
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
    branch ne, hart, zero, .Lnext_test
    call report
.Lnext_test:
    BSTART COND, .Ltest
        addi this_test, TEST_BYTES, ->this_test
        la tests_end, ->t
        setc.ne this_test, t#1
.Ldone:
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s4], sp!, 48

# The delays count from an agreed time, because harts leave a barrier too far apart to race.
local_function play_round
    FENTRY [ra ~ ra], sp!, 16
    branch ne, hart, zero, 1f
    C.BSTART.STD
        ssrget SSR_TIME, ->t
        addi t#1, LEAD_TIME, ->t
        hl.sd.pcr t#1, [start_time]
1:  call hart_barrier, harts
    C.BSTART.SYS
        xorshift random
        la variables, ->x
        andi random, LINE, ->t
        ld [x, t#1], ->t  # brings X or Y into the cache
        addi x, LINE, ->y
        li 1, ->one
        li 0, ->outcome
        add this_test, hart<<3, ->t
        ldi [t#1, TEST_ROLES], ->a4
        srli random, 32, ->u
        li MAX_DELAY, ->t
        remu u#1, t#1, ->u
        andi rounds_left, 1, ->t
        slli t#1, 1, ->t
        srl u#1, t#1, ->u
        hl.ld.pcr [start_time], ->t
        add t#1, u#1, ->u
        ssrget SSR_TIME, ->t
        sub u#1, t#1, ->t
        max t#1, zero, ->t
        bwt t#1
    call_indirect a4
    C.BSTART.STD
        la merged_outcome, ->t
        sd.or [t#1], outcome
    call hart_barrier, harts
    FRET.STK [ra ~ ra], sp!, 16

local_function record_outcome
    ret
        la merged_outcome, ->u
        swapd [u#1], zero, ->u
        la histogram, ->t
        add t#1, u#1<<3, ->u
        li 1, ->t
        sd.add [u#1], t#1
        la variables, ->x
        sdi zero, [x, 0]
        sdi zero, [x, LINE]

# Prints and clears the histogram.
local_function report
    alias counts, s3
    alias index, s4
    alias forbidden_count, s5
    FENTRY [ra ~ s5], sp!, 64
    C.BSTART.STD
        la histogram, ->counts
        li 0, ->index
        ldi [this_test, TEST_FORBIDDEN], ->t
        ld [counts, t#1<<3], ->forbidden_count
        ldi [this_test, TEST_NAME], ->a0
    print "%s:", a0
1:  BSTART COND, 2f
        ld [counts, index<<3], ->a0
        sd zero, [counts, index<<3]
        setc.eq a0, zero
    print " %ld=%ld", index, a0
2:  BSTART COND, 1b
        addi index, 1, ->index
        setc.ltui index, OUTCOMES
    print "\n"
    check "the count of the forbidden outcome", forbidden_count, zero
    FRET.STK [ra ~ s5], sp!, 64
