# Attention in FP32 on TMA, CUBE and TAU: O = softmax(Q * K^T / sqrt(HEAD)) * V, a block of keys at a time with a
# running maximum and sum. That is the region of interest. Scalar code then recomputes rows of O in double precision.
.include "check.inc"
.include "tile.inc"

default ITERATIONS, 1
default QUERIES, 32
default KEYS, 64
default HEAD, 16       # elements in a row of Q, K, V and O
default BLOCK, 16      # rows in a tile
default CHECK_STEP, 3  # 1 checks every row

.if (QUERIES % BLOCK) || (KEYS % BLOCK)
    .error "QUERIES and KEYS must be multiples of BLOCK"
.endif

.set ROW_BYTES, HEAD * 4
.set BLOCK_BYTES, BLOCK * ROW_BYTES
.set MINUS_INFINITY, 0xff800000
.set TOLERANCE, 0x3ee4f8b588e368f1  # 1e-5

reserve inputs, (QUERIES + 2 * KEYS) * ROW_BYTES, 64
.set queries, inputs
.set keys, queries + QUERIES * ROW_BYTES
.set values, keys + KEYS * ROW_BYTES
.set inputs_end, values + KEYS * ROW_BYTES
reserve outputs, QUERIES * ROW_BYTES, 64
reserve reference, HEAD * 8

alias scale, s0  # 1 / sqrt(HEAD), a double
alias offset, s1  # of a row, in Q and in O
alias rounds_left, s2

function main
    FENTRY [ra ~ s2], sp!, 32
    C.BSTART.STD
        li HEAD, ->t
        scvtf.sd2fd t#1, ->t
        fsqrt.fd t#1, ->t
        frecip.fd t#1, ->scale
        li ITERATIONS, ->rounds_left
        li 0, ->offset
    call fill_inputs
    region_of_interest 1
1:  call attend
    BSTART COND, 1b
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
    region_of_interest 0
2:  call compute_reference
    call count_differences
    check "the number of wrong elements in a row", a0, zero
    BSTART COND, 2b
        hl.addi offset, CHECK_STEP * ROW_BYTES, ->offset
        li QUERIES * ROW_BYTES, ->t
        setc.ltu offset, t#1
    call sum_of_squares
    C.BSTART.STD
        li QUERIES, ->a1
        li KEYS, ->a2
    print "attention: %ld queries, %ld keys, sum of squares %.6f\n", a1, a2, a0
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s2], sp!, 32

# Hand u holds the scaled queries, m each row's running maximum and then its sum, and n the weighted values.
local_function attend
    alias query_block, a0
    alias output_block, a1
    alias key_block, a2
    alias value_block, a3

    # Operations on a row's worth of statistics, a block of scores, and a block of rows.
  .macro on_column operation, hand, sources:vararg
    tile_apply \operation, FP32, 1, BLOCK, \hand, \sources
  .endm
  .macro on_scores operation, hand, sources:vararg
    tile_apply \operation, FP32, BLOCK, BLOCK, \hand, \sources
  .endm
  .macro on_rows operation, hand, sources:vararg
    tile_apply \operation, FP32, HEAD, BLOCK, \hand, \sources
  .endm

    C.BSTART.STD
        la queries, ->query_block
        la outputs, ->output_block
        fcvt.fd2fs scale, ->x0
        li MINUS_INFINITY, ->x1
        li 0, ->x2
.Lquery_block:
    C.BSTART.STD
        la keys, ->key_block
        la values, ->value_block
    tile_load FP32, HEAD, BLOCK, t, query_block
    tile_apply_scalar TMULS, FP32, HEAD, BLOCK, u, x0, t#1
    tile_apply_scalar TEXPANDS, FP32, 1, BLOCK, m, x1
    tile_apply_scalar TEXPANDS, FP32, 1, BLOCK, m, x2
    tile_apply_scalar TEXPANDS, FP32, HEAD, BLOCK, n, x2
.Lkey_block:
    tile_load FP32, HEAD, BLOCK, t, key_block
    on_rows TTRANSPOSE, t, t#1
    tile_multiply TMATMUL, FP32, BLOCK, BLOCK, HEAD, u#1, t#1
    tile_from_accumulator FP32, BLOCK, BLOCK, t  # the scores
    on_scores TROWMAX, t, t#1
    on_column TMAX, m, t#1, m#2                  # the new maximum
    on_scores TROWEXPAND, t, m#1
    on_scores TSUB, t, t#3, t#1
    on_scores TEXP, t, t#1                       # the weights
    tile_load FP32, HEAD, BLOCK, t, value_block
    tile_multiply TMATMUL, FP32, BLOCK, HEAD, BLOCK, t#2, t#1
    on_scores TROWSUM, t, t#2
    on_column TSUB, t, m#3, m#1
    on_column TEXP, t, t#1                       # how much the earlier blocks shrink
    on_column TMUL, t, t#1, m#2
    on_column TADD, m, t#1, t#4                  # the new sum
    on_rows TROWEXPAND, t, t#2
    on_rows TMUL, t, n#1, t#1
    tile_from_accumulator FP32, HEAD, BLOCK, t
    on_rows TADD, n, t#1, t#2
    BSTART COND, .Lkey_block
        hl.addi key_block, BLOCK_BYTES, ->key_block
        hl.addi value_block, BLOCK_BYTES, ->value_block
        la values, ->t
        setc.ne key_block, t#1
    on_column TRECIP, t, m#1
    on_rows TROWEXPAND, t, t#1
    on_rows TMUL, t, n#1, t#1
    tile_store FP32, HEAD, BLOCK, t#1, output_block
    BSTART COND, .Lquery_block
        hl.addi query_block, BLOCK_BYTES, ->query_block
        hl.addi output_block, BLOCK_BYTES, ->output_block
        la keys, ->t
        setc.ne query_block, t#1
    ret

# Random multiples of 2^-14 from -2 up to 2.
local_function fill_inputs
    C.BSTART.STD
        la inputs, ->a0
        la inputs_end, ->a1
        li RANDOM_SEED, ->a2
        li 0x38800000, ->a3  # 2^-14
1:  BSTART COND, 1b
        xorshift a2
        srai a2, 48, ->t
        scvtf.sd2fs t#1, ->t
        fmul.fs t#1, a3, ->t
        hl.swi.po t#1, [a0, 4], ->a0
        setc.ne a0, a1
    ret

alias index, a4
alias sums, a5
alias total, a7

.macro next_index
        addi index, 1, ->index
        setc.nei index, HEAD
.endm

# Pushes element `index` of a row on a queue, as a double.
.macro widen row, queue
        lwu [\row, index<<2], ->\queue
        fcvt.fs2fd \queue#1, ->\queue
.endm

# Leaves the row's weighted values at `sums` and the sum of the weights in `total`.
local_function compute_reference
    alias query, a0
    alias key, a1
    alias value, a2
    alias weight, a3
    C.BSTART.STD
        la reference, ->sums
        li HEAD * 8, ->a0
    MSET [sums, zero, a0]
    C.BSTART.STD
        la queries, ->t
        add t#1, offset, ->query
        la keys, ->key
        la values, ->value
        li 0, ->total
1:  C.BSTART.STD
        li 0, ->index
        li 0, ->weight
2:  BSTART COND, 2b
        widen query, t
        widen key, u
        fmadd.fd t#1, u#1, weight, ->weight
        next_index
    C.BSTART.STD
        fmul.fd weight, scale, ->t
        fexp.fd t#1, ->weight
        fadd.fd total, weight, ->total
        li 0, ->index
3:  BSTART COND, 3b
        widen value, t
        ld [sums, index<<3], ->u
        fmadd.fd t#1, weight, u#1, ->t
        sd t#1, [sums, index<<3]
        next_index
    BSTART COND, 1b
        addi key, ROW_BYTES, ->key
        addi value, ROW_BYTES, ->value
        la values, ->t
        setc.ne key, t#1
    ret

# Follows compute_reference. A NaN counts as a difference.
local_function count_differences
    C.BSTART.STD
        li HEAD, ->a0
        la outputs, ->t
        add t#1, offset, ->a1
        li TOLERANCE, ->a2
        li 0, ->index
1:  BSTART COND, 1b
        ld [sums, index<<3], ->t
        fdiv.fd t#1, total, ->t
        widen a1, u
        fsub.fd t#1, u#1, ->t
        fabs.fd t#1, ->t
        flt.fd t#1, a2, ->t
        sub a0, t#1, ->a0
        next_index
    ret

local_function sum_of_squares
    C.BSTART.STD
        li 0, ->a0
        la outputs, ->a1
        li QUERIES * HEAD, ->index
1:  BSTART COND, 1b
        subi index, 1, ->index
        widen a1, t
        fmadd.fd t#1, t#1, a0, ->a0
        setc.ne index, zero
    ret
        C.BSTOP
