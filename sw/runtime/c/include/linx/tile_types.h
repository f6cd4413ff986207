// The types of tiles and of their elements. <linx/tile.h> has the operations.
#pragma once

#include <stdint.h>

// Elements that C has no type for. Of the 4-bit ones, one of these holds two, the first in its low half.
typedef struct {
  uint16_t bits;
} lx_fp16;
typedef struct {
  uint16_t bits;
} lx_bf16;
typedef struct {
  uint8_t bits;
} lx_fp8;  // e4m3
typedef struct {
  uint8_t bits;
} lx_fpl8;  // e5m2
typedef struct {
  uint8_t bits;
} lx_fp4;  // e2m1
typedef struct {
  uint8_t bits;
} lx_fpl4;  // e1m2
typedef struct {
  uint8_t bits;
} lx_int4;
typedef struct {
  uint8_t bits;
} lx_uint4;

// The type of a tile of at most 4096 bytes. To the compiler it is a pointer into an address space of its own.
#define lx_tile(element, rows, columns) \
  __typeof__(__typeof__(element) __attribute__((address_space(7))) (*)[rows][columns])

// These take a tile or its type, and give a type or a constant.
#define lx_tile_element(tile) __typeof_unqual__((*(__typeof__(tile))0)[0][0])
#define lx_tile_columns(tile) ((long)(sizeof((*(__typeof__(tile))0)[0]) / sizeof(lx_tile_element(tile))))
#define lx_tile_rows(tile) ((long)(sizeof(*(__typeof__(tile))0) / sizeof((*(__typeof__(tile))0)[0])))
#define lx_tile_bytes(tile) ((lx_tile_rows(tile) * lx_tile_columns(tile) * __LX_BITS(tile) + 7) / 8)

// The size that a descriptor names.
#define lx_tile_size(tile) __LX_SIZE(lx_tile_bytes(tile))

// The number of its DataType, which the assembler reads after "DT".
// clang-format off
#define lx_tile_data_type(tile) _Generic((lx_tile_element(tile)*)0,                                     \
    double*: 0, float*: 1, lx_fp16*: 2, lx_fp8*: 3, lx_bf16*: 6, lx_fpl8*: 7, lx_fp4*: 11, lx_fpl4*: 12, \
    long*: 16, long long*: 16, int*: 17, short*: 18, signed char*: 19, lx_int4*: 20,                     \
    unsigned long*: 24, unsigned long long*: 24, unsigned*: 25, unsigned short*: 26, unsigned char*: 27, \
    lx_uint4*: 28)
#define __LX_BITS(tile) _Generic((lx_tile_element(tile)*)0, \
    lx_fp4*: 4, lx_fpl4*: 4, lx_int4*: 4, lx_uint4*: 4, default: 8 * (long)sizeof(lx_tile_element(tile)))
// clang-format on

#define __LX_SIZE(bytes) ((bytes) <= 512 ? 512 : (bytes) <= 1024 ? 1024 : (bytes) <= 2048 ? 2048 : 4096)
#define __LX_REQUIRE(condition, message) _Static_assert(condition, message)
#define __LX_SAME(a, b) __builtin_types_compatible_p(__typeof__(a), __typeof__(b))

// Declares the result of an operation.
#define __LX_RESULT(type) \
  __typeof__(type) __r;   \
  __LX_REQUIRE(lx_tile_bytes(__r) <= 4096, "a tile holds at most 4096 bytes")

// A value as a register holds it: the bits of a floating-point number or a structure, and an integer
// extended.
#define __LX_REGISTER(value)                  \
  __extension__({                             \
    __auto_type __v = (value);                \
    union {                                   \
      uint64_t __bits;                        \
      __typeof__(__v) __value;                \
    } __u = {0};                              \
    __builtin_memcpy(&__u, &__v, sizeof __v); \
    _Generic(__v, signed char                 \
             : (int8_t)__u.__bits, short      \
             : (int16_t)__u.__bits, int       \
             : (int32_t)__u.__bits, default   \
             : __u.__bits) +                  \
        (uint64_t)0;                          \
  })

// Rounded to nearest even.
static inline lx_fp16 lx_fp16_of(float value) {
  uint64_t bits;
  __asm__("fcvt.fs2fh %1, ->%0" : "=r"(bits) : "r"(__LX_REGISTER(value)));
  return (lx_fp16){(uint16_t)bits};
}

static inline float lx_float_of_fp16(lx_fp16 value) {
  union {
    uint64_t bits;
    float value;
  } wide;
  __asm__("fcvt.fh2fs %1, ->%0" : "=r"(wide.bits) : "r"((uint64_t)value.bits));
  return wide.value;
}

static inline lx_bf16 lx_bf16_of(float value) {
  const uint32_t bits = (uint32_t)__LX_REGISTER(value);
  const uint32_t rounded = __builtin_isnan(value) ? 0x7FC00000 : bits + 0x7FFF + (bits >> 16 & 1);
  return (lx_bf16){(uint16_t)(rounded >> 16)};
}

static inline float lx_float_of_bf16(lx_bf16 value) {
  const union {
    uint32_t bits;
    float value;
  } wide = {(uint32_t)value.bits << 16};
  return wide.value;
}
