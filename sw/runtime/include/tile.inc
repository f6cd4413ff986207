# Engine blocks, each as one macro, with every descriptor that the manual demands.
#
# A tile is `columns` by `rows` elements of `type`. A result is pushed on `hand`: t, u, m or n.
.ifndef TILE_INC
.set TILE_INC, 1

.set BITS_OF_FP64, 64
.set BITS_OF_FP32, 32
.set BITS_OF_FP16, 16
.set BITS_OF_BF16, 16
.set BITS_OF_FP8, 8
.set BITS_OF_FPL8, 8
.set BITS_OF_FP4, 4
.set BITS_OF_FPL4, 4
.set BITS_OF_INT64, 64
.set BITS_OF_INT32, 32
.set BITS_OF_INT16, 16
.set BITS_OF_INT8, 8
.set BITS_OF_INT4, 4
.set BITS_OF_UINT64, 64
.set BITS_OF_UINT32, 32
.set BITS_OF_UINT16, 16
.set BITS_OF_UINT8, 8
.set BITS_OF_UINT4, 4

.macro tile_dimension count, level
  .if (\count) < 256
        C.B.DIMI \count, ->lb\level
  .else
        B.DIM zero, \count, ->lb\level
  .endif
.endm

.macro tile_shape columns, rows
        tile_dimension \columns, 0
        tile_dimension \rows, 1
.endm

# Names the source tiles and the smallest destination that holds `bytes`.
.macro tile_operands hand, bytes, sources:vararg
  .if (\bytes) <= 512
        B.IOTI [\sources], last ->\hand<512B>
  .elseif (\bytes) <= 1024
        B.IOTI [\sources], last ->\hand<1KB>
  .elseif (\bytes) <= 2048
        B.IOTI [\sources], last ->\hand<2KB>
  .elseif (\bytes) <= 4096
        B.IOTI [\sources], last ->\hand<4KB>
  .else
    .error "a tile holds at most 4096 bytes"
  .endif
.endm

.macro tile_typed_operands hand, type, elements, sources:vararg
  .ifndef BITS_OF_\type
    .error "the tile macros take a data type by its name in capitals, such as UINT8, and not \type"
  .endif
        tile_operands \hand, ((\elements) * BITS_OF_\type + 7) / 8, \sources
.endm

.macro tile_transfer function, type, columns, rows, base, stride, hand, source
    BSTART.TMA \function, \type
        tile_shape \columns, \rows
        B.ARG NORM.normal
        B.IOR [\stride, \base], []
        tile_typed_operands \hand, \type, (\columns) * (\rows), \source
.endm

# `base` and `stride` are registers; the stride is in bytes, and zero for rows that follow each other.
.macro tile_load type, columns, rows, hand, base, stride=zero
    tile_transfer TLOAD, \type, \columns, \rows, \base, \stride, \hand
.endm

.macro tile_store type, columns, rows, source, base, stride=zero
    tile_transfer TSTORE, \type, \columns, \rows, \base, \stride, t, \source
.endm

# `function` is TMATMUL or TMATMUL.ACC. `left` has m rows of k, and `right` k rows of n.
.macro tile_multiply function, type, m, n, k, left, right
    BSTART.CUBE \function, \type
        tile_dimension \m, 0
        tile_dimension \n, 1
        tile_dimension \k, 2
        B.ARG NORM.normal
  .set .Laccumulator_bytes, 4
  .ifdef BITS_OF_\type
    .if BITS_OF_\type == 64
      .set .Laccumulator_bytes, 8
    .endif
  .endif
        tile_operands acc, (\m) * (\n) * .Laccumulator_bytes, \left, \right
.endm

.macro tile_from_accumulator type, columns, rows, hand
    BSTART.CUBE ACCCVT, \type
        tile_dimension \rows, 0
        tile_dimension \columns, 1
        B.ARG NORM.normal
        B.IOR [], []
        tile_typed_operands \hand, \type, (\columns) * (\rows)
.endm

# A TEPL operation on one or two tiles.
.macro tile_apply operation, type, columns, rows, hand, sources:vararg
    BSTART.TEPL \operation, \type
        tile_shape \columns, \rows
        tile_typed_operands \hand, \type, (\columns) * (\rows), \sources
.endm

# A TEPL operation on a register and at most one tile.
.macro tile_apply_scalar operation, type, columns, rows, hand, scalar, source
    BSTART.TEPL \operation, \type
        tile_shape \columns, \rows
        B.IOR [\scalar], []
        tile_typed_operands \hand, \type, (\columns) * (\rows), \source
.endm

.endif
