# Multiplies integer matrices, C = A * B, and then checks C in floating point: Gaussian elimination solves
# A * X = C, and X must round to B. A's large diagonal keeps that stable.
.include "check.inc"

default ITERATIONS, 1
default MATRIX_SIZE, 18

.set MATRIX_ROW, MATRIX_SIZE * 8
.set MATRIX_BYTES, MATRIX_SIZE * MATRIX_ROW

reserve matrix_a, MATRIX_BYTES
reserve matrix_b, MATRIX_BYTES
reserve matrix_c, MATRIX_BYTES
reserve matrix_system, 2 * MATRIX_BYTES  # each row of A, then that of C, as doubles

alias size, s0
alias random, s1
alias checksum, s2
alias rounds_left, s3
alias row_bytes, s4

program matrix_main

function matrix_main
    FENTRY [ra ~ s4], sp!, 48
    C.BSTART.STD
        li MATRIX_SIZE, ->size
        li MATRIX_ROW, ->row_bytes
        li RANDOM_SEED, ->random
        li ITERATIONS, ->rounds_left
        li 0, ->checksum
1:  C.BSTART.STD
        la matrix_a, ->a0
        li 256 * MATRIX_SIZE, ->a1
    call matrix_fill
    C.BSTART.STD
        la matrix_b, ->a0
    call matrix_fill, a0, zero
    call matrix_multiply
    call matrix_build_system
    call matrix_eliminate
    call matrix_count_differences
    check "the number of wrong elements", a0, zero
    BSTART COND, 1b
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
    print "matrix: %ld by %ld, checksum %lx\n", size, size, checksum
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s4], sp!, 48

alias row, x0
alias column, x1

.macro next_column
        addi column, 1, ->column
        setc.ltu column, size
.endm

.macro next_row
        li 0, ->column
        addi row, 1, ->row
        setc.ltu row, size
.endm

.macro first_element
        li 0, ->row
        li 0, ->column
.endm

# (matrix, what to add on the diagonal); the elements are random signed bytes.
local_function matrix_fill
    C.BSTART.STD
        first_element
1:  BSTART COND, 1b
        xorshift random
        srai random, 56, ->u
        cmp.eq row, column, ->t
        madd t#1, a1, u#1, ->t
        hl.sdi.po t#1, [a0, 8], ->a0
        next_column
    BSTART COND, 1b
        next_row
    ret

local_function matrix_multiply
    alias sum, a3
    C.BSTART.STD
        la matrix_a, ->a0
        la matrix_b, ->a1
        la matrix_c, ->a2
        first_element
1:  C.BSTART.STD
        li 0, ->sum
        li 0, ->a4
        add a1, column<<3, ->a5
2:  BSTART COND, 2b
        ld [a0, a4<<3], ->t
        ldi [a5, 0], ->u
        madd t#1, u#1, sum, ->sum
        add a5, row_bytes, ->a5
        addi a4, 1, ->a4
        setc.ltu a4, size
    BSTART COND, 1b
        hl.sdi.po sum, [a2, 8], ->a2
        add checksum, checksum<<5, ->t
        add t#1, sum, ->checksum
        next_column
    BSTART COND, 1b
        add a0, row_bytes, ->a0
        next_row
    ret

local_function matrix_build_system
    C.BSTART.STD
        la matrix_a, ->a0
        la matrix_c, ->a1
        la matrix_system, ->a2
        first_element
1:  BSTART COND, 1b
        hl.ldi.po [a1, 8], ->t, a1
        scvtf.sd2fd t#1, ->t
        sd.u t#1, [a2, row_bytes]
        hl.ldi.po [a0, 8], ->t, a0
        scvtf.sd2fd t#1, ->t
        hl.sdi.po t#1, [a2, 8], ->a2
        next_column
    BSTART COND, 1b
        add a2, row_bytes, ->a2
        next_row
    ret

# Gauss-Jordan elimination, which leaves the system's left half diagonal.
local_function matrix_eliminate
    alias pivot_row, a0
    alias pivot, a1
    alias this_row, a2
    alias factor, a3
    alias width, a4
    C.BSTART.STD
        la matrix_system, ->pivot_row
        li 0, ->pivot
        slli size, 1, ->width
1:  C.BSTART.STD
        la matrix_system, ->this_row
        li 0, ->row
2:  branch eq, row, pivot, 4f
    C.BSTART.STD
        ld [this_row, pivot<<3], ->t
        ld [pivot_row, pivot<<3], ->u
        fdiv.fd t#1, u#1, ->factor
        c.movr pivot, ->column
3:  BSTART COND, 3b
        ld [pivot_row, column<<3], ->t
        fmul.fd t#1, factor, ->t
        ld [this_row, column<<3], ->u
        fsub.fd u#1, t#1, ->t
        sd t#1, [this_row, column<<3]
        addi column, 1, ->column
        setc.ltu column, width
4:  BSTART COND, 2b
        add this_row, row_bytes<<1, ->this_row
        next_row
    BSTART COND, 1b
        add pivot_row, row_bytes<<1, ->pivot_row
        addi pivot, 1, ->pivot
        setc.ltu pivot, size
    ret

local_function matrix_count_differences
    C.BSTART.STD
        li 0, ->a0
        la matrix_b, ->a1
        la matrix_system, ->a2
        first_element
1:  BSTART COND, 1b
        add size, column, ->t
        ld [a2, t#1<<3], ->t
        ld [a2, row<<3], ->u
        fdiv.fd t#1, u#1, ->t
        fcvtn.fd2sd t#1, ->t
        hl.ldi.po [a1, 8], ->u, a1
        cmp.ne t#1, u#1, ->t
        add a0, t#1, ->a0
        next_column
    BSTART COND, 1b
        add a2, row_bytes<<1, ->a2
        next_row
    ret
        C.BSTOP
