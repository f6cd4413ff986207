#include "modules/engines/element.h"

#include <string.h>

// An lx_fp_format or an lx_int_format.
static const uint8_t formats[] = {
    [LX_DATA_FP64] = LX_FP64,      [LX_DATA_FP32] = LX_FP32,      [LX_DATA_FP16] = LX_FP16,
    [LX_DATA_BF16] = LX_BF16,      [LX_DATA_FP8] = LX_E4M3,       [LX_DATA_FPL8] = LX_E5M2,
    [LX_DATA_FP4] = LX_E2M1,       [LX_DATA_FPL4] = LX_E1M2,      [LX_DATA_INT64] = LX_INT_S64,
    [LX_DATA_INT32] = LX_INT_S32,  [LX_DATA_INT16] = LX_INT_S16,  [LX_DATA_INT8] = LX_INT_S8,
    [LX_DATA_INT4] = LX_INT_S4,    [LX_DATA_UINT64] = LX_INT_U64, [LX_DATA_UINT32] = LX_INT_U32,
    [LX_DATA_UINT16] = LX_INT_U16, [LX_DATA_UINT8] = LX_INT_U8,   [LX_DATA_UINT4] = LX_INT_U4,
};

lx_fp_format lx_element_fp_format(unsigned type) { return formats[type]; }
lx_int_format lx_element_int_format(unsigned type) { return formats[type]; }

// Each width has its own copy, of a constant size, which compiles to one move.
uint64_t lx_element_get(const uint8_t* bytes, unsigned bits, size_t index) {
  uint64_t value = 0;
  switch (bits) {
    case 4: return bytes[index / 2] >> (index % 2 * 4) & 0xFU;
    case 8: return bytes[index];
    case 16: memcpy(&value, bytes + 2 * index, 2); return value;
    case 32: memcpy(&value, bytes + 4 * index, 4); return value;
    default: memcpy(&value, bytes + 8 * index, 8); return value;
  }
}

void lx_element_set(uint8_t* bytes, unsigned bits, size_t index, uint64_t value) {
  const unsigned shift = index % 2 * 4;
  switch (bits) {
    case 4:
      bytes[index / 2] = (uint8_t)((bytes[index / 2] & (0xF0U >> shift)) | (value & 0xFU) << shift);
      break;
    case 8: bytes[index] = (uint8_t)value; break;
    case 16: memcpy(bytes + 2 * index, &value, 2); break;
    case 32: memcpy(bytes + 4 * index, &value, 4); break;
    default: memcpy(bytes + 8 * index, &value, 8); break;
  }
}

static uint64_t mask_of(unsigned type) { return UINT64_MAX >> (-lx_data_bits(type) & 63U); }

uint64_t lx_element_max(unsigned type) {
  if (!lx_element_is_float(type)) return mask_of(type) >> lx_element_is_signed(type);
  if (type == LX_DATA_FP8) return 0x7E;  // all ones is its NaN, and it has no infinity
  lx_fp_env env = {LX_ROUND_EVEN, 0};
  return lx_fp_convert(formats[type], LX_BF16, 0x7F80, &env);
}

uint64_t lx_element_min(unsigned type) {
  if (lx_element_is_float(type)) return lx_fp_negate(formats[type], lx_element_max(type));
  return lx_element_is_signed(type) ? lx_element_max(type) + 1 : 0;
}

static uint64_t saturate(unsigned to, unsigned from, uint64_t bits) {
  const uint64_t value = lx_int_extend(formats[from], bits);
  if (!lx_element_is_signed(from) || (int64_t)value >= 0) {
    return value < lx_element_max(to) ? value : lx_element_max(to);
  }
  const int64_t least = (int64_t)lx_int_extend(formats[to], lx_element_min(to));
  return (int64_t)value > least ? value : (uint64_t)least;
}

uint64_t lx_element_convert(unsigned to, unsigned from, uint64_t value, lx_fp_env* env) {
  const unsigned target = formats[to];
  const unsigned source = formats[from];
  if (lx_element_is_float(to)) {
    return lx_element_is_float(from) ? lx_fp_convert(target, source, value, env)
                                     : lx_fp_from_int(target, source, value, env);
  }
  return mask_of(to) &
         (lx_element_is_float(from) ? lx_fp_to_int(target, source, value, env) : saturate(to, from, value));
}
