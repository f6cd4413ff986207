// Conversions between floating-point formats and integers.
#include "modules/isa/float/ieee_number.h"

unsigned lx_int_bits(lx_int_format format) { return format == LX_INT_BOOL ? 1 : 64U >> (format & 7U); }

uint64_t lx_int_extend(lx_int_format format, uint64_t a) {
  const unsigned unused = 64 - lx_int_bits(format);
  return lx_int_is_signed(format) ? (uint64_t)((int64_t)(a << unused) >> unused) : a << unused >> unused;
}

uint64_t lx_fp_convert(lx_fp_format to, lx_fp_format from, uint64_t a, lx_fp_env* env) {
  return lx_fp_pack(to, lx_fp_unpack(from, a), env);
}

uint64_t lx_fp_from_int(lx_fp_format to, lx_int_format from, uint64_t a, lx_fp_env* env) {
  const uint64_t value = lx_int_extend(from, a);
  const bool negative = lx_int_is_signed(from) && (int64_t)value < 0;
  return lx_fp_round(to, negative, negative ? -value : value, 0, env);
}

static uint64_t largest_magnitude(lx_int_format format, bool negative) {
  const uint64_t ones = UINT64_MAX >> (64 - lx_int_bits(format));
  if (lx_int_is_signed(format)) return (ones >> 1) + negative;
  return negative ? 0 : ones;
}

uint64_t lx_fp_to_int(lx_int_format to, lx_fp_format from, uint64_t a, lx_fp_env* env) {
  const lx_fp_number x = lx_fp_unpack(from, a);
  if (lx_fp_is_nan(x)) {
    env->flags |= LX_FP_INVALID;
    return 0;
  }
  if (to == LX_INT_BOOL) return x.kind != LX_FP_ZERO;
  bool inexact = false;
  uint64_t magnitude = x.significand;
  if (x.exponent < 63)
    magnitude = lx_fp_shift_round(magnitude, 63 - x.exponent, x.negative, env->rounding, &inexact);
  const uint64_t limit = largest_magnitude(to, x.negative);
  if (x.kind == LX_FP_INFINITE || x.exponent > 63 || magnitude > limit) {
    env->flags |= LX_FP_INVALID;
    magnitude = limit;
  } else if (inexact) {
    env->flags |= LX_FP_INEXACT;
  }
  return x.negative ? -magnitude : magnitude;
}
