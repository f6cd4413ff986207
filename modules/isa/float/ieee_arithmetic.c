// The basic operations: exact in 128 bits, or with a sticky bit, and then rounded once.
#include <math.h>

#include "modules/isa/float/ieee_number.h"

static const lx_fp_number one = {UINT64_C(1) << 63, 0, LX_FP_NORMAL, false};

static bool signals(lx_fp_number x) { return x.kind == LX_FP_SIGNALING_NAN; }
static bool is_zero(lx_fp_number x) { return x.kind == LX_FP_ZERO; }
static bool is_infinite(lx_fp_number x) { return x.kind == LX_FP_INFINITE; }

// +-value * 2^scale, with two bits of headroom and many zero bits at the low end.
typedef struct {
  lx_u128 value;
  int scale;
  bool negative;
} term;

static term product(lx_fp_number x, lx_fp_number y) {
  return (term){(lx_u128)(x.significand >> 1) * (y.significand >> 1), x.exponent + y.exponent - 124,
                x.negative != y.negative};
}

static lx_u128 shift_sticky(lx_u128 value, int count) {
  if (count > 127) return value != 0;
  const lx_u128 kept = value >> count;
  return kept | (kept << count != value);
}

static uint64_t sum(lx_fp_format format, term p, term q, lx_fp_env* env) {
  if (p.value == 0) p.scale = q.scale;
  if (q.value == 0) q.scale = p.scale;
  const int scale = p.scale > q.scale ? p.scale : q.scale;
  const lx_u128 x = shift_sticky(p.value, scale - p.scale);
  const lx_u128 y = shift_sticky(q.value, scale - q.scale);
  if (p.negative == q.negative) return lx_fp_round(format, p.negative, x + y, scale, env);
  if (x == y) return lx_fp_zero(format, env->rounding == LX_ROUND_DOWN);
  return lx_fp_round(format, x > y ? p.negative : q.negative, x > y ? x - y : y - x, scale, env);
}

static bool is_zero_times_infinity(lx_fp_number x, lx_fp_number y) {
  return (is_zero(x) && is_infinite(y)) || (is_infinite(x) && is_zero(y));
}

// x * y + z where some operand is infinite or a NaN.
static uint64_t fuse_special(lx_fp_format format, lx_fp_number x, lx_fp_number y, lx_fp_number z,
                             lx_fp_env* env) {
  if (is_zero_times_infinity(x, y) || signals(x) || signals(y) || signals(z))
    return lx_fp_nan(format, true, env);
  if (lx_fp_is_nan(x) || lx_fp_is_nan(y) || lx_fp_is_nan(z)) return lx_fp_nan(format, false, env);
  if (!is_infinite(x) && !is_infinite(y)) return lx_fp_infinity(format, z.negative, env);
  const bool negative = x.negative != y.negative;
  if (is_infinite(z) && z.negative != negative) return lx_fp_nan(format, true, env);
  return lx_fp_infinity(format, negative, env);
}

static inline uint64_t fuse(lx_fp_format format, lx_fp_number x, lx_fp_number y, lx_fp_number z,
                            lx_fp_env* env) {
  if (x.kind >= LX_FP_INFINITE || y.kind >= LX_FP_INFINITE || z.kind >= LX_FP_INFINITE) {
    return fuse_special(format, x, y, z, env);
  }
  return sum(format, product(x, y), product(z, one), env);
}

uint64_t lx_fp_fma(lx_fp_format format, uint64_t a, uint64_t b, uint64_t c, lx_fp_env* env) {
  return fuse(format, lx_fp_unpack(format, a), lx_fp_unpack(format, b), lx_fp_unpack(format, c), env);
}

uint64_t lx_fp_add(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env) {
  return fuse(format, lx_fp_unpack(format, a), one, lx_fp_unpack(format, b), env);
}

uint64_t lx_fp_sub(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env) {
  lx_fp_number y = lx_fp_unpack(format, b);
  y.negative = !y.negative;
  return fuse(format, lx_fp_unpack(format, a), one, y, env);
}

uint64_t lx_fp_mul(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env) {
  const lx_fp_number x = lx_fp_unpack(format, a);
  const lx_fp_number y = lx_fp_unpack(format, b);
  if (x.kind >= LX_FP_INFINITE || y.kind >= LX_FP_INFINITE) return fuse_special(format, x, y, one, env);
  const term p = product(x, y);
  return lx_fp_round(format, p.negative, p.value, p.scale, env);
}

static uint64_t divide(lx_fp_format format, lx_fp_number x, lx_fp_number y, lx_fp_env* env) {
  const bool negative = x.negative != y.negative;
  if (lx_fp_is_nan(x) || lx_fp_is_nan(y)) return lx_fp_nan(format, signals(x) || signals(y), env);
  if (x.kind == y.kind && (is_zero(x) || is_infinite(x))) return lx_fp_nan(format, true, env);
  if (is_infinite(x)) return lx_fp_infinity(format, negative, env);
  if (is_zero(x) || is_infinite(y)) return lx_fp_zero(format, negative);
  if (y.significand == 0) {
    env->flags |= LX_FP_DIVIDE_BY_ZERO;
    return lx_fp_infinity(format, negative, env);
  }
  const lx_u128 dividend = (lx_u128)x.significand << 63;
  const lx_u128 quotient = dividend / y.significand;
  const bool inexact = quotient * y.significand != dividend;
  return lx_fp_round(format, negative, quotient | inexact, x.exponent - y.exponent - 63, env);
}

uint64_t lx_fp_div(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env) {
  return divide(format, lx_fp_unpack(format, a), lx_fp_unpack(format, b), env);
}

uint64_t lx_fp_recip(lx_fp_format format, uint64_t a, lx_fp_env* env) {
  return divide(format, one, lx_fp_unpack(format, a), env);
}

uint64_t lx_fp_sqrt(lx_fp_format format, uint64_t a, lx_fp_env* env) {
  const lx_fp_number x = lx_fp_unpack(format, a);
  if (x.negative && !is_zero(x) && !lx_fp_is_nan(x)) return lx_fp_nan(format, true, env);
  if (x.significand == 0) return lx_fp_pack(format, x, env);
  const int shift = 57 + (x.exponent & 1);
  const lx_u128 square = (lx_u128)x.significand << shift;
  // The host only gives the first guess. However it rounded, one Newton step is at most 1 too high.
  const uint64_t guess = (uint64_t)sqrt((double)square);
  lx_u128 root = (guess + square / guess) / 2;
  if (root * root > square) root--;
  return lx_fp_round(format, false, root | (root * root != square), (x.exponent - 63 - shift) / 2, env);
}

static lx_fp_order order_of_magnitudes(lx_fp_number x, lx_fp_number y) {
  if (x.kind != y.kind) return x.kind < y.kind ? LX_FP_LESS : LX_FP_GREATER;
  if (x.exponent != y.exponent) return x.exponent < y.exponent ? LX_FP_LESS : LX_FP_GREATER;
  if (x.significand != y.significand) return x.significand < y.significand ? LX_FP_LESS : LX_FP_GREATER;
  return LX_FP_EQUAL;
}

// Of two numbers that are no NaNs, with -0 below +0.
static lx_fp_order total_order(lx_fp_number x, lx_fp_number y) {
  if (x.negative != y.negative) return x.negative ? LX_FP_LESS : LX_FP_GREATER;
  return x.negative ? order_of_magnitudes(y, x) : order_of_magnitudes(x, y);
}

lx_fp_order lx_fp_compare(lx_fp_format format, uint64_t a, uint64_t b, bool signaling, lx_fp_env* env) {
  const lx_fp_number x = lx_fp_unpack(format, a);
  const lx_fp_number y = lx_fp_unpack(format, b);
  if (lx_fp_is_nan(x) || lx_fp_is_nan(y)) {
    if (signaling || signals(x) || signals(y)) env->flags |= LX_FP_INVALID;
    return LX_FP_UNORDERED;
  }
  return is_zero(x) && is_zero(y) ? LX_FP_EQUAL : total_order(x, y);
}

static uint64_t extreme(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_order wanted, lx_fp_env* env) {
  const lx_fp_number x = lx_fp_unpack(format, a);
  const lx_fp_number y = lx_fp_unpack(format, b);
  if (signals(x) || signals(y)) env->flags |= LX_FP_INVALID;
  // The ISA's conventions make the maximum of any two zeros +0, even of two -0.
  if (wanted == LX_FP_GREATER && is_zero(x) && is_zero(y)) return 0;
  const bool first = lx_fp_is_nan(y) || (!lx_fp_is_nan(x) && total_order(x, y) == wanted);
  return lx_fp_pack(format, first ? x : y, env);
}

uint64_t lx_fp_max(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env) {
  return extreme(format, a, b, LX_FP_GREATER, env);
}

uint64_t lx_fp_min(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env) {
  return extreme(format, a, b, LX_FP_LESS, env);
}
