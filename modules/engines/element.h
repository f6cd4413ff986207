// The element types of tiles. A value is an element's bits, zero-extended; tiles are little-endian, and of
// two 4-bit elements the even one is the byte's low half.
#pragma once

#include <linxsim/launch.h>

#include "modules/isa/float/ieee.h"

LX_BEGIN_C

// Every `type` here is an lx_data_type that is not reserved.
static inline bool lx_element_is_float(unsigned type) { return type < LX_DATA_INT64; }
static inline bool lx_element_is_signed(unsigned type) { return type < LX_DATA_UINT64; }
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
