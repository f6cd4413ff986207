// The floating-point formats restated on MPFR, sharing nothing with the model but the type codes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <random>
#include <vector>

#define MPFR_USE_INTMAX_T
#include <mpfr.h>

#include "modules/isa/float/ieee.h"

namespace reference {

class Real {
 public:
  explicit Real(double value = 0) {
    mpfr_init2(value_, 192);
    mpfr_set_d(value_, value, MPFR_RNDN);
  }
  Real(const Real&) = delete;
  Real& operator=(const Real&) = delete;
  ~Real() { mpfr_clear(value_); }
  mpfr_ptr get() { return value_; }

 private:
  mpfr_t value_;
};

enum class Specials { kIeee, kOneNan, kNone, kTapered };

struct Format {
  const char* name;
  lx_fp_format code;
  int exponent_bits, fraction_bits, bias, padding;
  Specials specials;
  double largest;

  int width() const { return 1 + exponent_bits + fraction_bits + padding; }
  bool tapered() const { return specials == Specials::kTapered; }
};

inline const Format kFormats[] = {
    {"FP64", LX_FP64, 11, 52, 1023, 0, Specials::kIeee, 0x1.fffffffffffffp1023},
    {"FP32", LX_FP32, 8, 23, 127, 0, Specials::kIeee, 0x1.fffffep127},
    {"TF32", LX_TF32, 8, 10, 127, 13, Specials::kIeee, 0x1.ffcp127},
    {"HF32", LX_HF32, 8, 11, 127, 12, Specials::kIeee, 0x1.ffep127},
    {"FP16", LX_FP16, 5, 10, 15, 0, Specials::kIeee, 65504},
    {"BF16", LX_BF16, 8, 7, 127, 0, Specials::kIeee, 0x1.fep127},
    {"HiF8", LX_HIF8, 4, 3, 16, 0, Specials::kTapered, 32768},
    {"e4m3", LX_E4M3, 4, 3, 7, 0, Specials::kOneNan, 448},
    {"e5m2", LX_E5M2, 5, 2, 15, 0, Specials::kIeee, 57344},
    {"e3m2", LX_E3M2, 3, 2, 3, 0, Specials::kNone, 28},
    {"e2m3", LX_E2M3, 2, 3, 1, 0, Specials::kNone, 7.5},
    {"e2m1", LX_E2M1, 2, 1, 1, 0, Specials::kNone, 6},
    {"e1m2", LX_E1M2, 1, 2, 1, 0, Specials::kNone, 1.75},
    {"e3m4", LX_E3M4, 3, 4, 3, 0, Specials::kIeee, 15.5},
    {"e8m0", LX_E8M0, 8, 0, 127, 0, Specials::kOneNan, 0x1p127},
};

inline uint64_t field(uint64_t bits, int low, int count) {
  return bits >> low & ((uint64_t{1} << count) - 1);
}

inline double hif8_magnitude(uint64_t code) {
  if (code == 0x6F) return INFINITY;
  if (code < 8) return code == 0 ? 0 : std::ldexp(1, int(code) - 23);
  if (code < 16) return 1 + double(code - 8) / 8;
  const int width = code < 32 ? 1 : int(code / 32) + 1;
  const int fraction_bits = std::min(3, 5 - width);
  const int size = (1 << (width - 1)) + int(field(code, fraction_bits, width - 1));
  const int exponent = field(code, fraction_bits + width - 1, 1) ? -size : size;
  return std::ldexp(1 + std::ldexp(double(field(code, 0, fraction_bits)), -fraction_bits), exponent);
}

// Every number of every format is a double.
inline double value_of(const Format& f, uint64_t bits) {
  const double sign = field(bits, f.width() - 1, 1) ? -1 : 1;
  if (f.tapered()) return (bits & 0xFF) == 0x80 ? NAN : sign * hif8_magnitude(bits & 0x7F);
  const uint64_t fraction = field(bits, f.padding, f.fraction_bits);
  const int exponent = int(field(bits, f.padding + f.fraction_bits, f.exponent_bits));
  if (exponent == (1 << f.exponent_bits) - 1) {
    if (f.specials == Specials::kIeee) return fraction ? NAN : sign * INFINITY;
    if (f.specials == Specials::kOneNan && fraction + 1 == uint64_t{1} << f.fraction_bits) return NAN;
  }
  const double significand = std::ldexp(double(fraction), -f.fraction_bits) + (exponent != 0);
  return sign * std::ldexp(significand, std::max(exponent, 1) - f.bias);
}

inline bool is_signaling(const Format& f, uint64_t bits) {
  return f.specials == Specials::kIeee && std::isnan(value_of(f, bits)) &&
         !field(bits, f.padding + f.fraction_bits - 1, 1);
}

// Rounds x to a multiple of 2^unit; true if that changed it.
inline bool round_to_unit(mpfr_ptr out, mpfr_ptr x, long unit, int rounding) {
  static const mpfr_rnd_t modes[] = {MPFR_RNDN, MPFR_RNDD, MPFR_RNDU, MPFR_RNDZ};
  mpfr_mul_2si(out, x, -unit, MPFR_RNDN);
  const int change = rounding == LX_ROUND_AWAY ? mpfr_round(out, out) : mpfr_rint(out, out, modes[rounding]);
  mpfr_mul_2si(out, out, unit, MPFR_RNDN);
  return change != 0;
}

struct Outcome {
  double value;
  int flags;
};

inline double beyond_range(const Format& f, double sign) {
  if (f.specials == Specials::kNone) return sign * f.largest;
  return f.specials == Specials::kOneNan ? NAN : sign * INFINITY;
}

inline long tapered_unit(long exponent) {
  if (exponent < -15) return std::max(exponent, -22L);
  return exponent - (std::labs(exponent) <= 3 ? 3 : std::labs(exponent) <= 7 ? 2 : 1);
}

inline Outcome round_to(const Format& f, mpfr_ptr x, int rounding) {
  const double sign = mpfr_signbit(x) ? -1 : 1;
  if (mpfr_nan_p(x)) return f.specials == Specials::kNone ? Outcome{0, LX_FP_INVALID} : Outcome{NAN, 0};
  if (mpfr_inf_p(x)) return {beyond_range(f, sign), std::isinf(beyond_range(f, sign)) ? 0 : LX_FP_INVALID};
  if (mpfr_zero_p(x)) return {f.tapered() ? 0 : sign * 0, 0};
  const long exponent = mpfr_get_exp(x) - 1;
  const long least = 1 - f.bias;
  Real rounded;
  round_to_unit(rounded.get(), x, f.tapered() ? exponent : exponent - f.fraction_bits, rounding);
  const bool tiny = mpfr_get_exp(rounded.get()) - 1 < least;
  const long unit = f.tapered() ? tapered_unit(exponent) : std::max(exponent, least) - f.fraction_bits;
  const bool inexact = round_to_unit(rounded.get(), x, unit, rounding);
  const double value = mpfr_get_d(rounded.get(), MPFR_RNDA);
  if (std::fabs(value) > f.largest) {
    const bool inward = rounding == LX_ROUND_ZERO || rounding == (sign < 0 ? LX_ROUND_UP : LX_ROUND_DOWN);
    return {inward ? sign * f.largest : beyond_range(f, sign), LX_FP_OVERFLOW | LX_FP_INEXACT};
  }
  return {f.tapered() && value == 0 ? 0 : value, inexact ? LX_FP_INEXACT | (tiny ? LX_FP_UNDERFLOW : 0) : 0};
}

// Rounds what `evaluate(mode)` leaves in `out`. Truncating first, and then making the last bit odd, keeps the
// second rounding right.
template <typename Evaluate>
Outcome round_result(const Format& f, mpfr_ptr out, int rounding, Evaluate evaluate) {
  if (evaluate(MPFR_RNDZ) != 0 && mpfr_min_prec(out) < mpfr_get_prec(out)) {
    mpfr_signbit(out) ? mpfr_nextbelow(out) : mpfr_nextabove(out);
  }
  if (mpfr_zero_p(out) && rounding == LX_ROUND_DOWN) evaluate(MPFR_RNDD);
  return round_to(f, out, rounding);
}

// Runs of ones and zeros, which make ties and carries.
inline uint64_t draw_pattern(std::mt19937_64& random) {
  const uint64_t ones = UINT64_MAX >> random() % 64;
  const uint64_t run = ones << random() % 64;
  const uint64_t patterns[] = {0, 1, UINT64_MAX, run, ~run, random() & run, random(), random()};
  return patterns[random() % 8];
}

// Clusters around zero, one, the limits and the specials.
inline uint64_t draw_float(const Format& f, std::mt19937_64& random) {
  if (f.width() <= 9) return field(random(), 0, f.width());
  const uint64_t top = (uint64_t{1} << f.exponent_bits) - 1;
  const uint64_t exponents[] = {0,
                                1,
                                top,
                                top - 1,
                                uint64_t(f.bias),
                                f.bias + random() % 70 - 58,
                                f.bias + random() % 70,
                                top / 4,
                                random(),
                                f.bias + random() % 10 - 5};
  const uint64_t exponent = exponents[random() % 10] & top;
  const uint64_t fraction = field(draw_pattern(random), 0, f.fraction_bits);
  return (((random() & 1) << f.exponent_bits | exponent) << f.fraction_bits | fraction) << f.padding;
}

}  // namespace reference
