# A floating-point matrix product that reuses its operands: C (M by N) = A (M by K) * B (K by N), all FP16 or all FP32.
# Two panels of A, each 32 rows by K, stay in the hands t and u, while each panel of B passes through m and serves both.
# The product is the region of interest. Scalar code then checks one element in each tile of C.
.include "check.inc"
.include "tile.inc"

default GEMM_M, 256
default GEMM_N, 256
default GEMM_K, 256
default GEMM_BITS, 16
default GEMM_REUSE, 1  # with 0, every multiplication loads both its tiles
default GEMM_CHECK, 1  # with 0, it multiplies zeros and does nothing else

.if GEMM_BITS != 16 && GEMM_BITS != 32
    .error "GEMM_BITS must be 16 or 32"
.endif
.set SIZE, GEMM_BITS / 8
.set TILE, 32                       # rows and columns of C that fill the accumulator
.set DEPTH, 4096 / (TILE * SIZE)    # of one multiplication
.set STEPS, GEMM_K / DEPTH
.if GEMM_M < 1 || GEMM_N < 1 || (GEMM_M % (2 * TILE)) || (GEMM_N % TILE)
    .error "GEMM_M must be a multiple of 64, and GEMM_N of 32"
.endif
.if STEPS < 1 || STEPS > 8 || (GEMM_K % DEPTH)
    .error "a panel must fit a hand: GEMM_K is a multiple of 64 up to 512, or for FP32 of 32 up to 256"
.endif

reserve gemm_a, GEMM_M * GEMM_K * SIZE, 4096
reserve gemm_b, GEMM_K * GEMM_N * SIZE, 4096
reserve gemm_c, GEMM_M * GEMM_N * SIZE, 4096

# Every element is 0.5 or 1, of either sign, so that every sum is exact in any order.
.if GEMM_BITS == 16
  .set HALVES, 0x3800380038003800
  .set RANDOM_BITS, 0x8400840084008400
.else
  .set HALVES, 0x3f0000003f000000
  .set RANDOM_BITS, 0x8080000080800000
.endif

alias random, s0

.macro randomise array, bytes
    C.BSTART.STD
        la \array, ->a0
        la \array + \bytes, ->a1
        li RANDOM_BITS, ->a2
        li HALVES, ->a3
.Lfill\@:
    BSTART COND, .Lfill\@
        xorshift random
        and random, a2, ->t
        or t#1, a3, ->t
        hl.sdi.po t#1, [a0, 8], ->a0
        setc.ltu a0, a1
.endm

function main
    FENTRY [ra ~ s1], sp!, 32
  .if GEMM_CHECK
    C.BSTART.STD
        li RANDOM_SEED, ->random
    randomise gemm_a, GEMM_M * GEMM_K * SIZE
    randomise gemm_b, GEMM_K * GEMM_N * SIZE
  .endif
    region_of_interest 1
    call gemm
    region_of_interest 0
  .if GEMM_CHECK
    call check_tiles
    call checksum
    C.BSTART.STD
        c.movr a0, ->a3
        li GEMM_M, ->a0
        li GEMM_N, ->a1
        li GEMM_K, ->a2
    print "gemm: %ld by %ld by %ld, checksum %lx\n", a0, a1, a2, a3
  .endif
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s1], sp!, 32

alias a_panel, a0
alias b_panel, a1
alias c_tile, a2
alias a_stride, a3
alias stride, a4  # of B and C
alias address, a5
alias columns_left, x0
alias rows_left, x1

.macro point_at base, offset
    C.BSTART.STD
        hl.addi \base, \offset, ->address
.endm

.macro load_a type, hand, panel, step
    point_at a_panel, (\panel * TILE * GEMM_K + \step * DEPTH) * SIZE
    tile_load \type, DEPTH, TILE, \hand, address, a_stride
.endm

.macro load_b type, step
    point_at b_panel, \step * DEPTH * GEMM_N * SIZE
    tile_load \type, TILE, DEPTH, m, address, stride
.endm

.macro multiply type, step, left, right
  .if \step == 0
    tile_multiply TMATMUL, \type, TILE, TILE, DEPTH, \left, \right
  .else
    tile_multiply TMATMUL.ACC, \type, TILE, TILE, DEPTH, \left, \right
  .endif
.endm

.macro load_panel type, hand, panel
  .irp step, 0, 1, 2, 3, 4, 5, 6, 7
    .if \step < STEPS
    load_a \type, \hand, \panel, \step
    .endif
  .endr
.endm

# One tile of C. The tile of a panel's first step is the oldest in its hand, at the greatest `age`.
.macro compute_tile type, hand, panel
  .irp age, 8, 7, 6, 5, 4, 3, 2, 1
    .if \age <= STEPS
      .set STEP, STEPS - \age
      .if !GEMM_REUSE
    load_a \type, t, \panel, STEP
    load_b \type, STEP
    multiply \type, STEP, t#1, m#1
      .elseif \panel == 0
    load_b \type, STEP
    multiply \type, STEP, \hand#\age, m#1
      .else
    multiply \type, STEP, \hand#\age, m#\age
      .endif
    .endif
  .endr
    tile_from_accumulator \type, TILE, TILE, n
    point_at c_tile, \panel * TILE * GEMM_N * SIZE
    tile_store \type, TILE, TILE, n#1, address, stride
.endm

.macro gemm_of type
    C.BSTART.STD
        la gemm_a, ->a_panel
        la gemm_c, ->c_tile
        li GEMM_K * SIZE, ->a_stride
        li GEMM_N * SIZE, ->stride
        li GEMM_M, ->rows_left
.Lrows:
    C.BSTART.STD
        la gemm_b, ->b_panel
        li GEMM_N, ->columns_left
  .if GEMM_REUSE
    load_panel \type, t, 0
    load_panel \type, u, 1
  .endif
.Lcolumns:
    compute_tile \type, t, 0
    compute_tile \type, u, 1
    BSTART COND, .Lcolumns
        addi b_panel, TILE * SIZE, ->b_panel
        addi c_tile, TILE * SIZE, ->c_tile
        subi columns_left, TILE, ->columns_left
        setc.ne columns_left, zero
    BSTART COND, .Lrows
        hl.addi a_panel, 2 * TILE * GEMM_K * SIZE, ->a_panel
        hl.addi c_tile, (2 * TILE - 1) * GEMM_N * SIZE, ->c_tile
        subi rows_left, 2 * TILE, ->rows_left
        setc.ne rows_left, zero
    ret
        C.BSTOP
.endm

local_function gemm
  .if GEMM_BITS == 16
    gemm_of FP16
  .else
    gemm_of FP32
  .endif

# The place of the element moves along the tile's diagonal from one tile to the next.
.macro check_tiles_with load, format
    alias row, x0
    alias column, x1
    alias place, x2
    alias sum, a5
    C.BSTART.STD
        li 0, ->row
        li 0, ->column
        li 0, ->place
        li GEMM_N * SIZE, ->stride
.Ltile:
    C.BSTART.STD
        add row, place, ->a2
        add column, place, ->t
        li SIZE, ->t
        mul t#1, t#2, ->a3
        li GEMM_K * SIZE, ->u
        la gemm_a, ->t
        madd a2, u#1, t#1, ->a0
        add a0, u#1, ->a6
        la gemm_b, ->t
        add t#1, a3, ->a1
        la gemm_c, ->t
        madd a2, stride, t#1, ->t
        add t#1, a3, ->t
        \load [t#1, 0], ->a7
        li 0, ->sum
.Lterm:
    BSTART.FP COND, .Lterm
        \load [a0, 0], ->t
        \load [a1, 0], ->u
        fmadd.\format t#1, u#1, sum, ->sum
        addi a0, SIZE, ->a0
        add a1, stride, ->a1
        setc.ne a0, a6
    check "an element of C", a7, sum
    BSTART COND, .Ltile
        addi place, 1, ->t
        andi t#1, TILE - 1, ->place
        addi column, TILE, ->column
        hl.setc.nei column, GEMM_N
    BSTART COND, .Ltile
        li 0, ->column
        addi row, TILE, ->row
        hl.setc.nei row, GEMM_M
    ret
        C.BSTOP
.endm

local_function check_tiles
  .if GEMM_BITS == 16
    check_tiles_with lhui, fh
  .else
    check_tiles_with lwui, fs
  .endif

# The sum of C's 64-bit words, each times its place.
local_function checksum
    C.BSTART.STD
        la gemm_c, ->a1
        la gemm_c + GEMM_M * GEMM_N * SIZE, ->a2
        li 0, ->a3
        li 0, ->a0
1:  BSTART COND, 1b
        hl.ldi.po [a1, 8], ->t, a1
        addi a3, 1, ->a3
        madd t#1, a3, a0, ->a0
        setc.ne a1, a2
    ret
        C.BSTOP
