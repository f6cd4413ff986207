// The exponential, in 128-bit fixed point so that no host library decides a result.
#include "modules/isa/ieee_number.h"

// Fractions are in units of 2^-128, and arguments in units of 2^-ARGUMENT_SCALE.
enum { ARGUMENT_SCALE = 116, HALVINGS = 5 };
static const lx_u128 ln2 = (lx_u128)0xB17217F7D1CF79AB << 64 | 0xC9E3B39803F2F6AF;

static lx_u128 multiply(lx_u128 x, lx_u128 y) {
  const lx_u128 high = (x >> 64) * (y >> 64);
  return high + ((x >> 64) * (uint64_t)y >> 64) + ((y >> 64) * (uint64_t)x >> 64);
}

// e^r - 1 for 0 <= r < ln 2: the series of a halved argument, then squared back.
static lx_u128 exp_minus_one(lx_u128 r) {
#define OVER(factorial) (~(lx_u128)0 / (factorial))
  static const lx_u128 coefficients[] = {
      OVER(1307674368000), OVER(87178291200), OVER(6227020800), OVER(479001600), OVER(39916800),
      OVER(3628800),       OVER(362880),      OVER(40320),      OVER(5040),      OVER(720),
      OVER(120),           OVER(24),          OVER(6),          OVER(2)};
#undef OVER
  r >>= HALVINGS;
  lx_u128 sum = 0;
  for (unsigned i = 0; i < sizeof coefficients / sizeof *coefficients; i++)
    sum = multiply(sum + coefficients[i], r);
  sum = r + multiply(sum, r);
  for (int i = 0; i < HALVINGS; i++) sum = 2 * sum + multiply(sum, sum);
  return sum;
}

uint64_t lx_fp_exp(lx_fp_format format, uint64_t a, lx_fp_env* env) {
  const lx_fp_number x = lx_fp_unpack(format, a);
  const lx_u128 unit = (lx_u128)1 << 127;
  if (x.kind == LX_FP_ZERO) return lx_fp_round(format, false, 1, 0, env);
  if (x.kind >= LX_FP_INFINITE)
    return x.kind == LX_FP_INFINITE && x.negative ? 0 : lx_fp_pack(format, x, env);
  if (x.exponent >= 10) return lx_fp_round(format, false, 1, x.negative ? -2000 : 2000, env);
  if (x.exponent < -56) return lx_fp_round(format, false, x.negative ? unit - 1 : unit + 1, -127, env);

  // x = k ln 2 + r. The quotient's divisor is rounded down, so r needs the dropped bits of ln 2 as well.
  const int dropped = 128 - ARGUMENT_SCALE;
  const lx_u128 magnitude = (lx_u128)x.significand << 63 >> (126 - ARGUMENT_SCALE - x.exponent);
  const int whole = (int)(magnitude / (ln2 >> dropped));
  const lx_u128 rest = (magnitude << dropped) - (unsigned)whole * ln2;
  const int k = x.negative ? -whole - 1 : whole;
  const lx_u128 fraction = exp_minus_one(x.negative ? ln2 - rest : rest);
  return lx_fp_round(format, false, unit | fraction >> 1 | 1, k - 127, env);
}
