// The exponential and the logarithm, in 128-bit fixed point so that no host library decides a result.
#include <stddef.h>

#include "modules/isa/float/ieee_number.h"

// Fractions are in units of 2^-128, and arguments in units of 2^-ARGUMENT_SCALE.
enum { ARGUMENT_SCALE = 116, HALVINGS = 5 };
static const lx_u128 unit = (lx_u128)1 << 127;
static const lx_u128 ln2 = (lx_u128)0xB17217F7D1CF79AB << 64 | 0xC9E3B39803F2F6AF;

#define OVER(divisor) (~(lx_u128)0 / (divisor))

static lx_u128 multiply(lx_u128 x, lx_u128 y) {
  const lx_u128 high = (x >> 64) * (y >> 64);
  return high + ((x >> 64) * (uint64_t)y >> 64) + ((y >> 64) * (uint64_t)x >> 64);
}

// The sum of coefficients[i] * x^(count - i).
static lx_u128 series(const lx_u128* coefficients, size_t count, lx_u128 x) {
  lx_u128 sum = 0;
  for (size_t i = 0; i < count; i++) sum = multiply(sum + coefficients[i], x);
  return sum;
}

// e^r - 1 for 0 <= r < ln 2: the series of a halved argument, then squared back.
static lx_u128 exp_minus_one(lx_u128 r) {
  static const lx_u128 coefficients[] = {
      OVER(1307674368000), OVER(87178291200), OVER(6227020800), OVER(479001600), OVER(39916800),
      OVER(3628800),       OVER(362880),      OVER(40320),      OVER(5040),      OVER(720),
      OVER(120),           OVER(24),          OVER(6),          OVER(2)};
  r >>= HALVINGS;
  lx_u128 sum = r + multiply(series(coefficients, sizeof coefficients / sizeof *coefficients, r), r);
  for (int i = 0; i < HALVINGS; i++) sum = 2 * sum + multiply(sum, sum);
  return sum;
}

// Below 2^-30 the hardest arguments need 158 bits, so e^x - 1 is found to 125 bits of its own before 1 is
// added.
static lx_u128 exp_of_small(lx_fp_number x) {
  if (x.exponent < -56) return x.negative ? unit - 1 : unit + 1;
  const lx_u128 t = (lx_u128)x.significand << (65 + x.exponent);
  const lx_u128 square = multiply(t, t);
  const lx_u128 odd_terms = t / 2 + multiply(square, t) / 24;
  const lx_u128 scaled = (lx_u128)x.significand << 63;
  if (x.negative)
    return (unit - 1 - ((scaled - multiply(scaled, odd_terms - square / 6)) >> (-1 - x.exponent))) | 1;
  return (unit + ((scaled + multiply(scaled, odd_terms + square / 6)) >> (-1 - x.exponent))) | 1;
}

uint64_t lx_fp_exp(lx_fp_format format, uint64_t a, lx_fp_env* env) {
  const lx_fp_number x = lx_fp_unpack(format, a);
  if (x.kind == LX_FP_ZERO) return lx_fp_round(format, false, 1, 0, env);
  if (x.kind >= LX_FP_INFINITE)
    return x.kind == LX_FP_INFINITE && x.negative ? 0 : lx_fp_pack(format, x, env);
  if (x.exponent >= 10) return lx_fp_round(format, false, 1, x.negative ? -2000 : 2000, env);
  if (x.exponent < -30) return lx_fp_round(format, false, exp_of_small(x), -127, env);

  // x = k ln 2 + r. The quotient's divisor is rounded down, so r needs the dropped bits of ln 2 as well.
  const int dropped = 128 - ARGUMENT_SCALE;
  const lx_u128 magnitude = (lx_u128)x.significand << 63 >> (126 - ARGUMENT_SCALE - x.exponent);
  const int whole = (int)(magnitude / (ln2 >> dropped));
  const lx_u128 rest = (magnitude << dropped) - (unsigned)whole * ln2;
  const int k = x.negative ? -whole - 1 : whole;
  const lx_u128 fraction = exp_minus_one(x.negative ? ln2 - rest : rest);
  return lx_fp_round(format, false, unit | fraction >> 1 | 1, k - 127, env);
}

// 2 atanh(difference / total), in units of 2^-*scale, for a ratio above 0 and below 0.18.
static lx_u128 twice_atanh(uint64_t difference, uint64_t total, int* scale) {
  static const lx_u128 coefficients[] = {OVER(47), OVER(45), OVER(43), OVER(41), OVER(39), OVER(37),
                                         OVER(35), OVER(33), OVER(31), OVER(29), OVER(27), OVER(25),
                                         OVER(23), OVER(21), OVER(19), OVER(17), OVER(15), OVER(13),
                                         OVER(11), OVER(9),  OVER(7),  OVER(5),  OVER(3)};
  const int shift = __builtin_clzll(difference) - __builtin_clzll(total) - 2;
  const lx_u128 dividend = (lx_u128)difference << (64 + shift);
  const lx_u128 ratio = dividend / total << 64 | (dividend % total << 64) / total;
  const lx_u128 square = multiply(ratio, ratio) >> 2 * shift;
  *scale = 127 + shift;
  return ratio + multiply(ratio, series(coefficients, sizeof coefficients / sizeof *coefficients, square));
}

uint64_t lx_fp_log(lx_fp_format format, uint64_t a, lx_fp_env* env) {
  const lx_fp_number x = lx_fp_unpack(format, a);
  if (x.kind == LX_FP_ZERO) {
    env->flags |= LX_FP_DIVIDE_BY_ZERO;
    return lx_fp_infinity(format, true, env);
  }
  if (x.negative && !lx_fp_is_nan(x)) return lx_fp_nan(format, true, env);
  if (x.kind >= LX_FP_INFINITE) return lx_fp_pack(format, x, env);

  // x = 2^k m with m within a factor of sqrt 2 of 1, and ln m = 2 atanh((m - 1) / (m + 1)).
  const bool below_one = x.significand > UINT64_C(0xB504F333F9DE6484);
  const int k = x.exponent + below_one;
  const uint64_t m = x.significand >> 2;
  const uint64_t one = UINT64_C(1) << (61 + below_one);
  int scale = ARGUMENT_SCALE;
  const lx_u128 part = m == one ? 0 : twice_atanh(below_one ? one - m : m - one, m + one, &scale);
  if (k == 0) return lx_fp_round(format, below_one, part | (part != 0), -scale, env);
  const unsigned count = k < 0 ? -k : k;
  const int dropped = 128 - ARGUMENT_SCALE;
  const lx_u128 whole = count * (ln2 >> dropped) + (count * (ln2 % (1U << dropped)) >> dropped);
  const lx_u128 rest = part >> (scale - ARGUMENT_SCALE);
  return lx_fp_round(format, k < 0, (below_one == (k < 0) ? whole + rest : whole - rest) | 1, -ARGUMENT_SCALE,
                     env);
}
