// Operations on typed tiles, each one engine block. docs/firmware/tiles.md describes them.
#pragma once

#include <linx/tile_types.h>

// The compiler shortens a dimension that turns out to be a constant.
#define __LX_SHAPE "B.DIM %[lb0], 0, ->lb0\nB.DIM %[lb1], 0, ->lb1\n"
#define __LX_THIRD "B.DIM %[lb2], 0, ->lb2\n"
#define __LX_PUSH(sources) "B.IOTI [" sources "], last ->%[r]<%c[size]B>"
#define __LX_HEADER(typed, size_, lb0_, lb1_) \
  [type] "i"(lx_tile_data_type(typed)), [size] "i"(size_), [lb0] "r"((long)(lb0_)), [lb1] "r"((long)(lb1_))

// ---- TMA. `stride` counts the elements from one row of memory to the next.

enum { LX_PAD_ZERO = 1, LX_PAD_MAX, LX_PAD_MIN };

#define __LX_MEMORY(tile, base_, stride_)              \
  [lb2] "r"(lx_tile_columns(tile)), [base] "r"(base_), \
      [stride] "r"((long)(stride_) * (__LX_BITS(tile) / 4) >> 1)
#define __LX_LOAD(T, from, step, line, lines, argument)                                              \
  __extension__({                                                                                    \
    const lx_tile_element(T)* __base = (from);                                                       \
    const long __stride = (step), __line = (line), __lines = (lines);                                \
    __LX_RESULT(T);                                                                                  \
    __asm__ volatile("BSTART.TLOAD DT%c[type]\nB.ARG %c[layout]\n" __LX_SHAPE __LX_THIRD             \
                     "B.IOR [%[stride], %[base]], []\n" __LX_PUSH("")                                \
                     : [r] "=r"(__r)                                                                 \
                     : __LX_HEADER(__r, lx_tile_size(__r), __line, __lines), [layout] "i"(argument), \
                       __LX_MEMORY(__r, __base, __stride)                                            \
                     : "memory");                                                                    \
    __r;                                                                                             \
  })

#define lx_tile_load(T, base, stride) __LX_LOAD(T, base, stride, lx_tile_columns(T), lx_tile_rows(T), 0)

// Only the top left corner, of at least one row and column. The rest is zero, or the LX_PAD_ value.
#define lx_tile_load_part(T, base, stride, rows, columns) \
  lx_tile_load_padded(T, base, stride, rows, columns, LX_PAD_ZERO)
#define lx_tile_load_padded(T, base, stride, rows, columns, pad) \
  __LX_LOAD(T, base, stride, columns, rows, (pad) << 3)

// A row of memory becomes a column. The tile holds fractals, so use it only as an operand of lx_matmul.
#define lx_tile_load_transposed(T, base, stride, rows, columns)                                        \
  __extension__({                                                                                      \
    __LX_REQUIRE(                                                                                      \
        lx_tile_bytes(T) == lx_tile_size(T) && lx_tile_rows(T) % 16 == 0 &&                            \
            lx_tile_columns(T) * __LX_BITS(T) % 256 == 0,                                              \
        "a transposing load needs whole fractals of 16 rows by 32 bytes, and a power of two of them"); \
    __LX_LOAD(T, base, stride, rows, columns, 3 | LX_PAD_ZERO << 3);                                   \
  })

#define lx_tile_store(tile, base, stride) \
  lx_tile_store_part(tile, base, stride, lx_tile_rows(__a), lx_tile_columns(__a))
#define lx_tile_store_part(tile, to, step, rows, columns)                        \
  __extension__({                                                                \
    __auto_type __a = (tile);                                                    \
    lx_tile_element(__a)* __base = (to);                                         \
    const long __stride = (step), __line = (columns), __lines = (rows);          \
    __asm__ volatile("BSTART.TSTORE DT%c[type]\nB.ARG 0\n" __LX_SHAPE __LX_THIRD \
                     "B.IOR [%[stride], %[base]], []\nB.IOTI [%[a]], last"       \
                     :                                                           \
                     : __LX_HEADER(__a, 0, __line, __lines),                     \
                       __LX_MEMORY(__a, __base, __stride), [a] "r"(__a)          \
                     : "memory");                                                \
  })

// ---- CUBE. There is one accumulator, which is no value: these set it, add to it and read it.

#define __LX_MATMUL(function, left, right, rows)                                                 \
  __extension__({                                                                                \
    __auto_type __a = (left);                                                                    \
    __auto_type __b = (right);                                                                   \
    enum { __sums = lx_tile_rows(__a) * lx_tile_columns(__b) * (__LX_BITS(__a) == 64 ? 8 : 4) }; \
    __LX_REQUIRE(lx_tile_data_type(__a) == lx_tile_data_type(__b),                               \
                 "the tiles have different element types");                                      \
    __LX_REQUIRE(lx_tile_columns(__a) == lx_tile_rows(__b),                                      \
                 "the left tile's columns must equal the right tile's rows");                    \
    __LX_REQUIRE(__sums <= 4096, "the accumulator holds at most 4096 bytes");                    \
    __asm__ volatile("BSTART." function " DT%c[type]\nB.ARG 0\n" __LX_SHAPE __LX_THIRD           \
                     "B.IOTI [%[a], %[b]], last ->acc<%c[size]B>"                                \
                     :                                                                           \
                     : __LX_HEADER(__a, __LX_SIZE(__sums), rows, lx_tile_columns(__b)),          \
                       [lb2] "r"(lx_tile_columns(__a)), [a] "r"(__a), [b] "r"(__b));             \
  })

#define lx_matmul(a, b) __LX_MATMUL("TMATMUL", a, b, lx_tile_rows(__a))
#define lx_matmul_add(a, b) __LX_MATMUL("TMATMUL.ACC", a, b, lx_tile_rows(__a))

// Only the first rows, which takes less time. A whole chain must have the same number.
#define lx_matmul_rows(a, b, rows) __LX_MATMUL("TMATMUL", a, b, rows)
#define lx_matmul_add_rows(a, b, rows) __LX_MATMUL("TMATMUL.ACC", a, b, rows)

#define __LX_ACCUMULATOR(T, rows, mode, ...)                                                           \
  __extension__({                                                                                      \
    const long __rows = (rows);                                                                        \
    __LX_RESULT(T);                                                                                    \
    __asm__ volatile("BSTART.CUBE ACCCVT, DT%c[type]\n" __LX_SHAPE mode __LX_PUSH("")                  \
                     : [r] "=r"(__r)                                                                   \
                     : __LX_HEADER(__r, lx_tile_size(__r), __rows, lx_tile_columns(__r)) __VA_ARGS__); \
    __r;                                                                                               \
  })

#define lx_accumulator(T) lx_accumulator_rows(T, lx_tile_rows(T))
#define lx_accumulator_rows(T, rows) __LX_ACCUMULATOR(T, rows, "B.ARG 0\nB.IOR [], []\n", )

// Each sum times `factor`, plus `zero_point`.
#define lx_accumulator_scaled(T, rows, factor, zero_point)              \
  __LX_ACCUMULATOR(T, rows, "B.ARG 1\nB.IOR [%[scale], %[zero]], []\n", \
                   , [scale] "r"(__LX_REGISTER((float)(factor))), [zero] "r"((long)(zero_point)))

// ---- TAU

// `typed` gives the data type and `shaped` the dimensions.
#define __LX_TEPL(operation, T, typed, shaped, descriptors, sources, ...)                                  \
  __LX_RESULT(T);                                                                                          \
  __asm__ volatile("BSTART." operation " DT%c[type]\n" __LX_SHAPE descriptors __LX_PUSH(sources)           \
                   : [r] "=r"(__r)                                                                         \
                   : __LX_HEADER(typed, lx_tile_size(__r), lx_tile_columns(shaped), lx_tile_rows(shaped)), \
                     __VA_ARGS__);                                                                         \
  __r

#define __LX_UNARY(operation, tile, T, shaped, check)                                   \
  __extension__({                                                                       \
    __auto_type __a = (tile);                                                           \
    __LX_REQUIRE(check, "the tile has the wrong shape or element type for " operation); \
    __LX_TEPL(operation, T, __a, shaped, "", "%[a]", [a] "r"(__a));                     \
  })
#define __LX_BINARY(operation, left, right, T, descriptors, check)                            \
  __extension__({                                                                             \
    __auto_type __a = (left);                                                                 \
    __auto_type __b = (right);                                                                \
    __LX_REQUIRE(check, "the tiles have the wrong shapes or element types for " operation);   \
    __LX_TEPL(operation, T, __a, __b, descriptors, "%[a], %[b]", [a] "r"(__a), [b] "r"(__b)); \
  })
#define __LX_WITH_SCALAR(operation, tile, scalar)                 \
  __extension__({                                                 \
    __auto_type __a = (tile);                                     \
    const lx_tile_element(__a) __s = (scalar);                    \
    __LX_TEPL(operation, __a, __a, __a, "B.IOR [%[s]], []\n",     \
              "%[a]", [a] "r"(__a), [s] "r"(__LX_REGISTER(__s))); \
  })
#define __LX_EACH(operation, a) __LX_UNARY(operation, a, __a, __a, 1)
#define __LX_OF_FLOATS(operation, a) __LX_UNARY(operation, a, __a, __a, lx_tile_data_type(__a) < 16)
#define __LX_PAIRS(operation, a, b) __LX_BINARY(operation, a, b, __a, "", __LX_SAME(__a, __b))
#define __LX_LIKE(tile, rows, columns) lx_tile(lx_tile_element(tile), rows, columns)
#define __LX_BY_ROW(operation, a) __LX_UNARY(operation, a, __LX_LIKE(__a, lx_tile_rows(__a), 1), __a, 1)
#define __LX_BY_COLUMN(operation, a) __LX_UNARY(operation, a, __LX_LIKE(__a, 1, lx_tile_columns(__a)), __a, 1)
#define __LX_ARE_INDICES(tile) (lx_tile_data_type(tile) == 25)

#define lx_tile_add(a, b) __LX_PAIRS("TADD", a, b)
#define lx_tile_sub(a, b) __LX_PAIRS("TSUB", a, b)
#define lx_tile_mul(a, b) __LX_PAIRS("TMUL", a, b)
#define lx_tile_div(a, b) __LX_BINARY("TDIV", a, b, __a, "B.IOR [], []\n", __LX_SAME(__a, __b))
#define lx_tile_max(a, b) __LX_PAIRS("TMAX", a, b)
#define lx_tile_min(a, b) __LX_PAIRS("TMIN", a, b)
#define lx_tile_and(a, b) __LX_PAIRS("TAND", a, b)
#define lx_tile_or(a, b) __LX_PAIRS("TOR", a, b)
#define lx_tile_xor(a, b) __LX_PAIRS("TXOR", a, b)
#define lx_tile_shl(a, b) __LX_PAIRS("TSHL", a, b)
#define lx_tile_shr(a, b) __LX_PAIRS("TSHR", a, b)
#define lx_tile_prelu(a, b) __LX_PAIRS("TPRELU", a, b)

#define lx_tile_add_scalar(a, s) __LX_WITH_SCALAR("TADDS", a, s)
#define lx_tile_sub_scalar(a, s) __LX_WITH_SCALAR("TSUBS", a, s)
#define lx_tile_mul_scalar(a, s) __LX_WITH_SCALAR("TMULS", a, s)
#define lx_tile_div_scalar(a, s) __LX_WITH_SCALAR("TDIVS", a, s)
#define lx_tile_max_scalar(a, s) __LX_WITH_SCALAR("TMAXS", a, s)
#define lx_tile_min_scalar(a, s) __LX_WITH_SCALAR("TMINS", a, s)
#define lx_tile_and_scalar(a, s) __LX_WITH_SCALAR("TANDS", a, s)
#define lx_tile_or_scalar(a, s) __LX_WITH_SCALAR("TORS", a, s)
#define lx_tile_xor_scalar(a, s) __LX_WITH_SCALAR("TXORS", a, s)
#define lx_tile_shl_scalar(a, s) __LX_WITH_SCALAR("TSHLS", a, s)
#define lx_tile_shr_scalar(a, s) __LX_WITH_SCALAR("TSHRS", a, s)

#define lx_tile_relu(a) __LX_EACH("TRELU", a)
#define lx_tile_exp(a) __LX_OF_FLOATS("TEXP", a)
#define lx_tile_log(a) __LX_OF_FLOATS("TLOG", a)
#define lx_tile_sqrt(a) __LX_OF_FLOATS("TSQRT", a)
#define lx_tile_rsqrt(a) __LX_OF_FLOATS("TRSQRT", a)
#define lx_tile_recip(a) __LX_OF_FLOATS("TRECIP", a)

// These give one column, and one row.
#define lx_tile_row_max(a) __LX_BY_ROW("TROWMAX", a)
#define lx_tile_row_min(a) __LX_BY_ROW("TROWMIN", a)
#define lx_tile_row_sum(a) __LX_BY_ROW("TROWSUM", a)
#define lx_tile_column_max(a) __LX_BY_COLUMN("TCOLMAX", a)
#define lx_tile_column_min(a) __LX_BY_COLUMN("TCOLMIN", a)
#define lx_tile_column_sum(a) __LX_BY_COLUMN("TCOLSUM", a)

// Each row of a T is filled from one column's element, or each column from one row's.
#define lx_tile_row_expand(T, a) \
  __LX_UNARY("TROWEXPAND", a, T, __r, __LX_SAME(__a, __LX_LIKE(T, lx_tile_rows(T), 1)))
#define lx_tile_column_expand(T, a) \
  __LX_UNARY("TCOLEXPAND", a, T, __r, __LX_SAME(__a, __LX_LIKE(T, 1, lx_tile_columns(T))))

#define lx_tile_transpose(a) \
  __LX_UNARY("TTRANSPOSE", a, __LX_LIKE(__a, lx_tile_columns(__a), lx_tile_rows(__a)), __a, 1)
#define lx_tile_reshape(T, a)       \
  __LX_UNARY("TRESHAPE", a, T, __r, \
             lx_tile_data_type(__a) == lx_tile_data_type(T) && lx_tile_bytes(__a) == lx_tile_bytes(T))

// Indices are uint32_t, and count elements.
#define lx_tile_gather(table, indices)                                                                \
  __LX_BINARY("TGATHER", table, indices, __LX_LIKE(__a, lx_tile_rows(__b), lx_tile_columns(__b)), "", \
              __LX_ARE_INDICES(__b))
#define lx_tile_scatter(a, indices)            \
  __LX_BINARY("TSCATTER", a, indices, __a, "", \
              __LX_SAME(__b, lx_tile(uint32_t, lx_tile_rows(__a), lx_tile_columns(__a))))

#define lx_tile_fill(T, scalar)                                                                \
  __extension__({                                                                              \
    const lx_tile_element(T) __s = (scalar);                                                   \
    __LX_TEPL("TEXPANDS", T, __r, __r, "B.IOR [%[s]], []\n", "", [s] "r"(__LX_REGISTER(__s))); \
  })

// To another type of element, rounded to nearest even.
#define lx_tile_convert(element, tile)                                                     \
  __extension__({                                                                          \
    __auto_type __a = (tile);                                                              \
    __LX_TEPL("TCVT", lx_tile(element, lx_tile_rows(__a), lx_tile_columns(__a)), __r, __a, \
              "B.ARG %c[from]\nB.IOR [zero], []\n",                                        \
              "%[a]", [a] "r"(__a), [from] "i"(lx_tile_data_type(__a)));                   \
  })
