# Sorts random numbers by quicksort and by Shell sort, and checks the results against each other and the input.
# Its branches depend on the data.
.include "check.inc"

default ITERATIONS, 1
default SORT_COUNT, 600

reserve quick_array, SORT_COUNT * 8
reserve shell_array, SORT_COUNT * 8

program sort_main

function sort_main
    alias random, s0
    alias rounds_left, s1
    alias checksum, s2
    alias count, s3
    alias quick, s4
    alias shell, s5
    alias sum, s6
    FENTRY [ra ~ s6], sp!, 64
    C.BSTART.STD
        li RANDOM_SEED, ->random
        li ITERATIONS, ->rounds_left
        li SORT_COUNT, ->count
        li 0, ->checksum
        la quick_array, ->quick
        la shell_array, ->shell
.Lsort_round:
    C.BSTART.STD
        li 0, ->a0
        li 0, ->sum
1:  BSTART COND, 1b
        xorshift random
        srli random, 32, ->u
        sd u#1, [quick, a0<<3]
        sd u#1, [shell, a0<<3]
        add sum, u#1, ->sum
        addi a0, 1, ->a0
        setc.ltu a0, count
    C.BSTART.STD
        add quick, count<<3, ->t
        subi t#1, 8, ->a1
    call quicksort, quick
    call shell_sort, shell, count

    alias index, a0
    alias previous, a1
    alias faults, a2
    C.BSTART.STD
        li 0, ->index
        li 0, ->previous
        li 0, ->faults
2:  BSTART COND, 2b
        ld [quick, index<<3], ->u
        ld [shell, index<<3], ->t
        cmp.ne t#1, u#1, ->t
        add faults, t#1, ->faults
        cmp.ltu u#1, previous, ->t
        add faults, t#1, ->faults
        c.movr u#1, ->previous
        sub sum, u#1, ->sum
        addi index, 1, ->index
        madd u#1, index, checksum, ->checksum
        setc.ltu index, count
    check "the number of misplaced elements", faults, zero
    check "the change in the sum", sum, zero
    BSTART COND, .Lsort_round
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
    print "sort: %ld numbers, checksum %lx\n", count, checksum
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s6], sp!, 64

# (address of the first element, of the last), with Hoare's partition
local_function quicksort
    alias last, s0
    alias right, s1
    alias left, a2
    alias pivot, a3
    FENTRY [ra ~ s1], sp!, 32
    BSTART COND, 4f
        c.movr a1, ->last
        setc.geu a0, last
1:  C.BSTART.STD
        ldi [a0, 0], ->pivot
        subi a0, 8, ->left
        addi last, 8, ->right
2:  BSTART COND, 2b
        addi left, 8, ->left
        ldi [left, 0], ->a4
        setc.ltu a4, pivot
3:  BSTART COND, 3b
        subi right, 8, ->right
        ldi [right, 0], ->a5
        setc.ltu pivot, a5
    branch geu, left, right, 5f
    BSTART DIRECT, 2b
        sdi a5, [left, 0]
        sdi a4, [right, 0]
5:  call quicksort, a0, right
    BSTART COND, 1b
        addi right, 8, ->a0
        setc.ltu a0, last
4:  FRET.STK [ra ~ s1], sp!, 32

# (array, count), with the gaps 1, 4, 13 and so on
local_function shell_sort
    alias gap, a2
    alias next, a3
    alias hole, a4
    alias value, a5
    C.BSTART.STD
        li 0, ->gap
1:  BSTART COND, 1b
        add gap, gap<<1, ->t
        addi t#1, 1, ->gap
        setc.ltu gap, a1
.Lnext_gap:
    BSTART COND, 4f
        li 3, ->t
        divu gap, t#1, ->gap
        c.movr gap, ->next
        setc.eq gap, zero
.Linsert:
    C.BSTART.STD
        ld [a0, next<<3], ->value
        c.movr next, ->hole
2:  BSTART COND, 3f
        sub hole, gap, ->x0
        ld [a0, x0<<3], ->x1
        setc.geu value, x1
    BSTART COND, 2b
        sd x1, [a0, hole<<3]
        c.movr x0, ->hole
        setc.geu hole, gap
3:  BSTART COND, .Linsert
        sd value, [a0, hole<<3]
        addi next, 1, ->next
        setc.ltu next, a1
    BSTART DIRECT, .Lnext_gap
4:  ret
        C.BSTOP
