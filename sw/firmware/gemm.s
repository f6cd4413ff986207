# A tiled matrix product on TMA and CUBE: C (M by N, INT32) = A (M by K, INT8) * B (K by N, INT8). The product is
# the region of interest. Scalar code then checks all of C by Freivalds's method: C * v = A * (B * v) for a random v.
.include "check.inc"
.include "tile.inc"

default ITERATIONS, 1
default GEMM_M, 64
default GEMM_N, 64
default GEMM_K, 128
default GEMM_TILE, 32    # rows and columns of C in a tile
default GEMM_TILE_K, 32  # the depth of one multiplication

.if GEMM_M < 1 || GEMM_N < 1 || GEMM_K < 1
    .error "GEMM_M, GEMM_N and GEMM_K must be at least 1"
.endif
.if (GEMM_M % GEMM_TILE) || (GEMM_N % GEMM_TILE) || (GEMM_K % GEMM_TILE_K)
    .error "GEMM_M and GEMM_N must be multiples of GEMM_TILE, and GEMM_K of GEMM_TILE_K"
.endif

reserve gemm_a, GEMM_M * GEMM_K + 8, 64
reserve gemm_b, GEMM_K * GEMM_N + 8, 64
reserve gemm_c, GEMM_M * GEMM_N * 4, 64
reserve gemm_v, GEMM_N * 8
reserve gemm_bv, GEMM_K * 8
reserve gemm_abv, GEMM_M * 8
reserve gemm_cv, GEMM_M * 8

alias random, s0

.macro gemm_randomise array, bytes
    C.BSTART.STD
        la \array, ->a0
        la \array + \bytes, ->a1
.Lfill\@:
    BSTART COND, .Lfill\@
        xorshift random
        hl.sdi.po random, [a0, 8], ->a0
        setc.ltu a0, a1
.endm

# Whole blocks that set result = matrix * vector in 64 bits. `load` reads an element of `size` bytes.
.macro gemm_times_vector result, matrix, rows, columns, vector, load, size
    C.BSTART.STD
        la \result, ->a0
        la \result + \rows * 8, ->a1
        la \matrix, ->a2
        la \vector + \columns * 8, ->a3
.Lrow\@:
    C.BSTART.STD
        la \vector, ->a4
        li 0, ->a5
.Lelement\@:
    BSTART COND, .Lelement\@
        hl.\load\().po [a2, \size], ->t, a2
        hl.ldi.po [a4, 8], ->u, a4
        madd t#1, u#1, a5, ->a5
        setc.ne a4, a3
    BSTART COND, .Lrow\@
        hl.sdi.po a5, [a0, 8], ->a0
        setc.ne a0, a1
.endm

program gemm_main

function gemm_main
    FENTRY [ra ~ s1], sp!, 32
    C.BSTART.STD
        li RANDOM_SEED, ->random
        li ITERATIONS, ->s1
    gemm_randomise gemm_a, GEMM_M * GEMM_K
    gemm_randomise gemm_b, GEMM_K * GEMM_N
    gemm_randomise gemm_v, GEMM_N * 8
  .ifndef PART_OF_PROGRAM
    region_of_interest 1
  .endif
1:  call gemm
    BSTART COND, 1b
        subi s1, 1, ->s1
        setc.ne s1, zero
  .ifndef PART_OF_PROGRAM
    region_of_interest 0
  .endif

    gemm_times_vector gemm_bv, gemm_b, GEMM_K, GEMM_N, gemm_v, lbi, 1
    gemm_times_vector gemm_abv, gemm_a, GEMM_M, GEMM_K, gemm_bv, lbi, 1
    gemm_times_vector gemm_cv, gemm_c, GEMM_M, GEMM_N, gemm_v, lwi, 4
    alias checksum, a3
    C.BSTART.STD
        li 0, ->s1
        li 0, ->checksum
        li GEMM_M, ->a0
2:  C.BSTART.STD
        la gemm_cv, ->t
        ld [t#1, s1<<3], ->a1
        la gemm_abv, ->t
        ld [t#1, s1<<3], ->a2
    check "a row of C times v", a1, a2
    BSTART COND, 2b
        addi s1, 1, ->s1
        madd a1, s1, checksum, ->checksum
        setc.ne s1, a0
    C.BSTART.STD
        li GEMM_N, ->a1
        li GEMM_K, ->a2
    print "gemm: %ld by %ld by %ld, checksum %lx\n", a0, a1, a2, checksum
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s1], sp!, 32

local_function gemm
    alias a_tile, a0
    alias b_tile, a1
    alias c_tile, a2
    alias a_stride, a3
    alias b_stride, a4
    alias c_stride, a5
    alias row, x0
    alias column, x1
    alias a_row_end, x2

  .macro gemm_step function
    tile_load INT8, GEMM_TILE_K, GEMM_TILE, t, a_tile, a_stride
    tile_load INT8, GEMM_TILE, GEMM_TILE_K, u, b_tile, b_stride
    tile_multiply \function, INT8, GEMM_TILE, GEMM_TILE, GEMM_TILE_K, t#1, u#1
  .endm

    C.BSTART.STD
        li GEMM_K, ->a_stride
        li GEMM_N, ->b_stride
        li GEMM_N * 4, ->c_stride
        li 0, ->row
        li 0, ->column
.Lgemm_tile:
    C.BSTART.STD
        la gemm_a, ->t
        madd row, a_stride, t#1, ->a_tile
        add a_tile, a_stride, ->a_row_end
        la gemm_b, ->t
        add t#1, column, ->b_tile
        la gemm_c, ->t
        madd row, c_stride, t#1, ->t
        add t#1, column<<2, ->c_tile
    gemm_step TMATMUL
  .if GEMM_K > GEMM_TILE_K
    C.BSTART.STD
        addi a_tile, GEMM_TILE_K, ->a_tile
1:  C.BSTART.STD
        hl.addi b_tile, GEMM_TILE_K * GEMM_N, ->b_tile
    gemm_step TMATMUL.ACC
    BSTART COND, 1b
        addi a_tile, GEMM_TILE_K, ->a_tile
        setc.ne a_tile, a_row_end
  .endif
    tile_from_accumulator INT32, GEMM_TILE, GEMM_TILE, m
    tile_store INT32, GEMM_TILE, GEMM_TILE, m#1, c_tile, c_stride
    BSTART COND, .Lgemm_tile
        addi column, GEMM_TILE, ->column
        setc.ne column, b_stride
    BSTART COND, .Lgemm_tile
        li 0, ->column
        addi row, GEMM_TILE, ->row
        hl.setc.nei row, GEMM_M
    ret
        C.BSTOP
