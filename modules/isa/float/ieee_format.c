// The layout of each floating-point format, and rounding into it.
#include "modules/isa/float/ieee_number.h"

// Magnitudes are counted without the padding. `top` is the magnitude that an overflow gives: infinity, else
// the NaN, else the largest number.
typedef struct {
  uint8_t bits, fraction_bits, padding;
  bool has_infinity;
  int16_t min_exponent;
  uint64_t largest, top;
  uint64_t nan;  // 0 if the format has none
} layout;

#define INFINITY_OF(e, f) (((UINT64_C(1) << (e)) - 1) << (f))
#define IEEE(e, f, pad)                                                                                \
  {                                                                                                    \
    1 + (e) + (f) + (pad), f, pad, true, 2 - (1 << ((e)-1)), INFINITY_OF(e, f) - 1, INFINITY_OF(e, f), \
        INFINITY_OF(e, f) | UINT64_C(1) << ((f)-1)                                                     \
  }

static const layout layouts[LX_FP_FORMAT_COUNT] = {
    [LX_FP64] = IEEE(11, 52, 0),
    [LX_FP32] = IEEE(8, 23, 0),
    [LX_TF32] = IEEE(8, 10, 13),
    [LX_HF32] = IEEE(8, 11, 12),
    [LX_FP16] = IEEE(5, 10, 0),
    [LX_BF16] = IEEE(8, 7, 0),
    [LX_HIF8] = {8, 3, 0, true, -15, 0x6E, 0x6F, 0x80},
    [LX_E4M3] = {8, 3, 0, false, -6, 0x7E, 0x7F, 0x7F},
    [LX_E5M2] = IEEE(5, 2, 0),
    [LX_E3M2] = {6, 2, 0, false, -2, 0x1F, 0x1F, 0},
    [LX_E2M3] = {6, 3, 0, false, 0, 0x1F, 0x1F, 0},
    [LX_E2M1] = {4, 1, 0, false, 0, 0x7, 0x7, 0},
    [LX_E1M2] = {4, 2, 0, false, 0, 0x7, 0x7, 0},
    [LX_E3M4] = IEEE(3, 4, 0),
    [LX_E8M0] = {9, 0, 0, false, -126, 0xFE, 0xFF, 0xFF},
};

static uint64_t sign_bit(const layout* l) { return UINT64_C(1) << (l->bits - 1); }

static uint64_t encode(const layout* l, bool negative, uint64_t magnitude) {
  return (uint64_t)negative << (l->bits - 1) | magnitude << l->padding;
}

static lx_fp_number special(lx_fp_class kind, bool negative) { return (lx_fp_number){0, 0, kind, negative}; }

static lx_fp_number finite_number(lx_fp_class kind, bool negative, uint64_t value, int scale) {
  const int zeros = __builtin_clzll(value);
  return (lx_fp_number){value << zeros, scale + 63 - zeros, kind, negative};
}

lx_fp_format lx_fp_format_of_width(unsigned tag) {
  static const lx_fp_format formats[] = {LX_FP64, LX_FP32, LX_FP16, LX_E4M3};
  return formats[tag & 3U];
}

lx_fp_class lx_fp_classify(lx_fp_format format, uint64_t a) { return lx_fp_unpack(format, a).kind; }

// HiF8 has one zero, and keeps its NaN where -0 would be.
static bool has_no_sign(lx_fp_format format, uint64_t a) { return format == LX_HIF8 && (a & 0x7F) == 0; }

uint64_t lx_fp_abs(lx_fp_format format, uint64_t a) {
  return a & (has_no_sign(format, a) ? 0xFF : sign_bit(&layouts[format]) - 1);
}

uint64_t lx_fp_negate(lx_fp_format format, uint64_t a) {
  return lx_fp_abs(format, a) | (has_no_sign(format, a) ? 0 : ~a & sign_bit(&layouts[format]));
}

uint64_t lx_fp_zero(lx_fp_format format, bool negative) {
  return encode(&layouts[format], negative && format != LX_HIF8, 0);
}

uint64_t lx_fp_nan(lx_fp_format format, bool invalid, lx_fp_env* env) {
  const layout* l = &layouts[format];
  if (invalid || l->nan == 0) env->flags |= LX_FP_INVALID;
  return encode(l, false, l->nan);
}

static uint64_t top(const layout* l, bool negative) {
  return encode(l, negative && l->top != l->nan, l->top);
}

uint64_t lx_fp_infinity(lx_fp_format format, bool negative, lx_fp_env* env) {
  if (!layouts[format].has_infinity) env->flags |= LX_FP_INVALID;
  return top(&layouts[format], negative);
}

static uint64_t overflow(const layout* l, bool negative, lx_fp_env* env) {
  env->flags |= LX_FP_OVERFLOW | LX_FP_INEXACT;
  const bool inward =
      env->rounding == LX_ROUND_ZERO || env->rounding == (negative ? LX_ROUND_UP : LX_ROUND_DOWN);
  return inward ? encode(l, negative, l->largest) : top(l, negative);
}

// HiF8 is tapered. A prefix gives the width of the exponent, which is a sign and a magnitude with a hidden
// leading one; the fraction has what is left. Below the normal numbers come seven powers of two.
enum { HIF8_MAX_EXPONENT = 15, HIF8_LEAST_EXPONENT = -22 };
static const struct {
  uint8_t prefix, fraction_bits;
} hif8_widths[] = {{0x08, 3}, {0x10, 3}, {0x20, 3}, {0x40, 2}, {0x60, 1}};

static int hif8_exponent_bits(int exponent) {
  return exponent == 0 ? 0 : 32 - __builtin_clz((unsigned)(exponent < 0 ? -exponent : exponent));
}

static lx_fp_number unpack_hif8(uint64_t bits) {
  const bool negative = (bits & 0x80) != 0;
  const unsigned code = bits & 0x7F;
  if (code == 0) return special(negative ? LX_FP_QUIET_NAN : LX_FP_ZERO, false);
  if (code == layouts[LX_HIF8].top) return special(LX_FP_INFINITE, negative);
  if (code < 8) return finite_number(LX_FP_SUBNORMAL, negative, 1, HIF8_LEAST_EXPONENT - 1 + (int)code);
  int width = 4;
  while (code < hif8_widths[width].prefix) width--;
  const int fraction_bits = hif8_widths[width].fraction_bits;
  const int field = (int)(code - hif8_widths[width].prefix) >> fraction_bits;
  const int lead = (1 << width) >> 1;
  const int exponent = field & lead ? -field : field + lead;
  const unsigned one = 1U << fraction_bits;
  return finite_number(LX_FP_NORMAL, negative, one | (code & (one - 1)), exponent - fraction_bits);
}

static uint64_t round_hif8(lx_fp_number x, lx_fp_env* env) {
  const layout* l = &layouts[LX_HIF8];
  if (x.exponent > HIF8_MAX_EXPONENT) return overflow(l, x.negative, env);
  int scale = x.exponent < HIF8_LEAST_EXPONENT ? HIF8_LEAST_EXPONENT : x.exponent;
  if (x.exponent >= l->min_exponent) scale -= hif8_widths[hif8_exponent_bits(x.exponent)].fraction_bits;
  bool inexact;
  const uint64_t kept =
      lx_fp_shift_round(x.significand, 63 - x.exponent + scale, x.negative, env->rounding, &inexact);
  if (inexact) env->flags |= LX_FP_INEXACT;
  const lx_fp_number y = finite_number(LX_FP_NORMAL, x.negative, kept ? kept : 1, scale);
  if (y.exponent < l->min_exponent) {
    if (inexact) env->flags |= LX_FP_UNDERFLOW;
    return kept ? encode(l, x.negative, y.exponent - HIF8_LEAST_EXPONENT + 1) : 0;
  }
  if (x.exponent == HIF8_MAX_EXPONENT && kept > 2) return overflow(l, x.negative, env);
  const int width = hif8_exponent_bits(y.exponent);
  const int fraction_bits = hif8_widths[width].fraction_bits;
  const int field = y.exponent < 0 ? -y.exponent : y.exponent - ((1 << width) >> 1);
  const uint64_t fraction = y.significand << 1 >> (64 - fraction_bits);
  return encode(l, x.negative, hif8_widths[width].prefix + (field << fraction_bits) + fraction);
}

lx_fp_number lx_fp_unpack(lx_fp_format format, uint64_t bits) {
  if (format == LX_HIF8) return unpack_hif8(bits);
  const layout* l = &layouts[format];
  const bool negative = (bits & sign_bit(l)) != 0;
  const uint64_t magnitude = (bits & (sign_bit(l) - 1)) >> l->padding;
  if (magnitude > l->largest) {
    if (magnitude >= l->nan) return special(LX_FP_QUIET_NAN, negative);
    return special(magnitude == l->top ? LX_FP_INFINITE : LX_FP_SIGNALING_NAN, negative);
  }
  const int field = (int)(magnitude >> l->fraction_bits);
  if (field != 0) {
    const uint64_t significand = magnitude << (63 - l->fraction_bits) | UINT64_C(1) << 63;
    return (lx_fp_number){significand, field - 1 + l->min_exponent, LX_FP_NORMAL, negative};
  }
  if (magnitude == 0) return special(LX_FP_ZERO, negative);
  return finite_number(LX_FP_SUBNORMAL, negative, magnitude, l->min_exponent - l->fraction_bits);
}

// Tininess is judged after rounding: as if the exponent had no lower limit.
static bool is_tiny(const layout* l, lx_fp_number x, unsigned rounding) {
  if (x.exponent != l->min_exponent - 1) return x.exponent < l->min_exponent;
  bool inexact;
  const uint64_t kept =
      lx_fp_shift_round(x.significand, 63 - l->fraction_bits, x.negative, rounding, &inexact);
  return kept >> l->fraction_bits == 1;
}

static uint64_t round_finite(lx_fp_format format, lx_fp_number x, lx_fp_env* env) {
  if (format == LX_HIF8) return round_hif8(x, env);
  const layout* l = &layouts[format];
  const int above = x.exponent - l->min_exponent;
  if (above > (int)(l->largest >> l->fraction_bits)) return overflow(l, x.negative, env);
  bool inexact;
  const int drop = 63 - l->fraction_bits + (above < 0 ? -above : 0);
  uint64_t magnitude = lx_fp_shift_round(x.significand, drop, x.negative, env->rounding, &inexact);
  // The leading one, and any carry out of it, add to the exponent field.
  if (above > 0) magnitude += (uint64_t)above << l->fraction_bits;
  if (magnitude > l->largest) return overflow(l, x.negative, env);
  if (inexact) env->flags |= LX_FP_INEXACT | (is_tiny(l, x, env->rounding) ? LX_FP_UNDERFLOW : 0);
  return encode(l, x.negative, magnitude);
}

uint64_t lx_fp_pack(lx_fp_format format, lx_fp_number x, lx_fp_env* env) {
  if (x.kind == LX_FP_ZERO) return lx_fp_zero(format, x.negative);
  if (x.kind == LX_FP_INFINITE) return lx_fp_infinity(format, x.negative, env);
  if (lx_fp_is_nan(x)) return lx_fp_nan(format, x.kind == LX_FP_SIGNALING_NAN, env);
  return round_finite(format, x, env);
}

uint64_t lx_fp_round(lx_fp_format format, bool negative, lx_u128 value, int scale, lx_fp_env* env) {
  if (value == 0) return lx_fp_zero(format, negative);
  const uint64_t high = (uint64_t)(value >> 64);
  const int zeros = high ? __builtin_clzll(high) : 64 + __builtin_clzll((uint64_t)value);
  value <<= zeros;
  const uint64_t significand = (uint64_t)(value >> 64) | ((uint64_t)value != 0);
  return round_finite(format, (lx_fp_number){significand, scale + 127 - zeros, LX_FP_NORMAL, negative}, env);
}
