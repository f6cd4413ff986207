// The element types of tiles. A value is an element's bits, zero-extended; tiles are little-endian, and of
// two 4-bit elements the even one is the byte's low half.
#pragma once

#include <stddef.h>

#include "modules/isa/ieee.h"

LX_BEGIN_C

// A header's DataType codes.
typedef enum {
  LX_ELEMENT_FP64 = 0,
  LX_ELEMENT_FP32 = 1,
  LX_ELEMENT_FP16 = 2,
  LX_ELEMENT_FP8 = 3,  // e4m3
  LX_ELEMENT_BF16 = 6,
  LX_ELEMENT_FPL8 = 7,   // e5m2
  LX_ELEMENT_FP4 = 11,   // e2m1
  LX_ELEMENT_FPL4 = 12,  // e1m2
  LX_ELEMENT_INT64 = 16,
  LX_ELEMENT_INT32,
  LX_ELEMENT_INT16,
  LX_ELEMENT_INT8,
  LX_ELEMENT_INT4,
  LX_ELEMENT_UINT64 = 24,
  LX_ELEMENT_UINT32,
  LX_ELEMENT_UINT16,
  LX_ELEMENT_UINT8,
  LX_ELEMENT_UINT4,
} lx_element_type;

// 0 for a reserved code. Every other function here needs a defined one.
unsigned lx_element_bits(unsigned type);

static inline bool lx_element_is_float(unsigned type) { return type < LX_ELEMENT_INT64; }
static inline bool lx_element_is_signed(unsigned type) { return type < LX_ELEMENT_UINT64; }
lx_fp_format lx_element_fp_format(unsigned type);
lx_int_format lx_element_int_format(unsigned type);

uint64_t lx_element_get(const uint8_t* bytes, unsigned bits, size_t index);
// Stores the low `bits` bits of `value`.
void lx_element_set(uint8_t* bytes, unsigned bits, size_t index, uint64_t value);

// The type's greatest and least values: the infinities, where it has them.
uint64_t lx_element_max(unsigned type);
uint64_t lx_element_min(unsigned type);

// Converts by value, rounding as `env` says. An integer result saturates, and a NaN gives the integer 0.
uint64_t lx_element_convert(unsigned to, unsigned from, uint64_t value, lx_fp_env* env);

LX_END_C
