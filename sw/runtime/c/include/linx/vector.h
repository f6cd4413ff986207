// Calling a VEC body from C. docs/reference/vec.md describes what a body may do.
#pragma once

#include <linx/tile_types.h>

// Defines a body, at file scope. It must not write a GPR, which the compiler would not know of.
#define LX_VECTOR_BODY(name, text)                                                                          \
  __asm__(".pushsection .text." #name ", \"ax\"\n.p2align 3\n.type " #name ", @function\n" #name ":\n" text \
          "\nC.BSTOP\n.size " #name ", . - " #name "\n.popsection")

// lx_vector_run(body, lanes, rows, arguments...) runs the body for each lc0 below `lanes` and lc1 below
// `rows`. Up to 12 integers, pointers and floating-point numbers become ri0, ri1 and so on. The body may
// reach memory.
#define lx_vector_run(...) __LX_VECTOR_RUN("MPAR", __VA_ARGS__)

// The same, but each lane sees what those before it have stored.
#define lx_vector_run_in_order(...) __LX_VECTOR_RUN("MSEQ", __VA_ARGS__)

// lx_vector_map(T, body, a, b, arguments...) runs it for each column lc0 and row lc1 of a new tile of type T.
// The body reads the tiles at ta and tb, and writes the new one at to.
#define lx_vector_map(T, body, first, ...) __LX_VECTOR_MAP(T, body, first, __VA_ARGS__, )
#define __LX_VECTOR_MAP(T, body, first, second, ...)                                                \
  __extension__({                                                                                   \
    __auto_type __a = (first);                                                                      \
    __auto_type __b = (second);                                                                     \
    __LX_RESULT(T);                                                                                 \
    __asm__ volatile(                                                                               \
        __LX_VECTOR_HEADER("VPAR", body, __VA_ARGS__) "B.IOTI [%[a], %[b]], last ->%[r]<%c[size]B>" \
        : [r] "=r"(__r)                                                                             \
        : [a] "r"(__a), [b] "r"(__b), [size] "i"(lx_tile_size(__r)),                                \
          __LX_VECTOR_OPERANDS(lx_tile_columns(__r), lx_tile_rows(__r), __VA_ARGS__));              \
    __r;                                                                                            \
  })

#define __LX_VECTOR_RUN(kind, ...) __LX_VECTOR_BLOCK(kind, __VA_ARGS__, )
#define __LX_VECTOR_BLOCK(kind, body, lanes, rows, ...)               \
  __extension__({                                                     \
    __asm__ volatile(__LX_VECTOR_HEADER(kind, body, __VA_ARGS__)      \
                     :                                                \
                     : __LX_VECTOR_OPERANDS(lanes, rows, __VA_ARGS__) \
                     : "memory");                                     \
  })
#define __LX_VECTOR_HEADER(kind, body, ...) \
  "BSTART." kind " 0\nB.TEXT " #body        \
  "\nB.DIM %[lb0], 0, ->lb0\nB.DIM %[lb1], 0, ->lb1\n" __LX_FOR_EACH(__LX_BINDING, __VA_ARGS__)
#define __LX_VECTOR_OPERANDS(lanes, rows, ...) \
  [lb0] "r"((long)(lanes)), [lb1] "r"((long)(rows))__LX_FOR_EACH(__LX_ARGUMENT, __VA_ARGS__)
#define __LX_BINDING(n, value) "B.IOR [%[i" #n "]], []\n"
#define __LX_ARGUMENT(n, value) , [i##n] "r"(__LX_REGISTER(value))

// The list ends with an empty item.
#define __LX_FOR_EACH(X, ...) \
  __LX_PICK(__VA_ARGS__, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, )(X, __VA_ARGS__)
#define __LX_PICK(a, b, c, d, e, f, g, h, i, j, k, l, m, count, ...) __LX_FOR_##count
#define __LX_FOR_0(X, ...)
#define __LX_FOR_1(X, value, ...) X(1, value) __LX_FOR_0(X, __VA_ARGS__)
#define __LX_FOR_2(X, value, ...) X(2, value) __LX_FOR_1(X, __VA_ARGS__)
#define __LX_FOR_3(X, value, ...) X(3, value) __LX_FOR_2(X, __VA_ARGS__)
#define __LX_FOR_4(X, value, ...) X(4, value) __LX_FOR_3(X, __VA_ARGS__)
#define __LX_FOR_5(X, value, ...) X(5, value) __LX_FOR_4(X, __VA_ARGS__)
#define __LX_FOR_6(X, value, ...) X(6, value) __LX_FOR_5(X, __VA_ARGS__)
#define __LX_FOR_7(X, value, ...) X(7, value) __LX_FOR_6(X, __VA_ARGS__)
#define __LX_FOR_8(X, value, ...) X(8, value) __LX_FOR_7(X, __VA_ARGS__)
#define __LX_FOR_9(X, value, ...) X(9, value) __LX_FOR_8(X, __VA_ARGS__)
#define __LX_FOR_10(X, value, ...) X(10, value) __LX_FOR_9(X, __VA_ARGS__)
#define __LX_FOR_11(X, value, ...) X(11, value) __LX_FOR_10(X, __VA_ARGS__)
#define __LX_FOR_12(X, value, ...) X(12, value) __LX_FOR_11(X, __VA_ARGS__)
