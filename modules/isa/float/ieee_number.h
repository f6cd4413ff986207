// A floating-point number apart from its format: what the ieee_*.c files compute with.
#pragma once

#include "modules/isa/float/ieee.h"

__extension__ typedef unsigned __int128 lx_u128;

// A finite, non-zero number is significand * 2^(exponent - 63), with bit 63 of the significand set.
typedef struct {
  uint64_t significand;
  int32_t exponent;
  uint8_t kind;  // lx_fp_class
  bool negative;
} lx_fp_number;

static inline bool lx_fp_is_nan(lx_fp_number x) { return x.kind >= LX_FP_QUIET_NAN; }

lx_fp_number lx_fp_unpack(lx_fp_format format, uint64_t bits);
uint64_t lx_fp_pack(lx_fp_format format, lx_fp_number x, lx_fp_env* env);
// Rounds +-value * 2^scale. A caller that dropped low bits sets bit 0 and keeps at least 55 bits above it.
uint64_t lx_fp_round(lx_fp_format format, bool negative, lx_u128 value, int scale, lx_fp_env* env);

uint64_t lx_fp_zero(lx_fp_format format, bool negative);
uint64_t lx_fp_infinity(lx_fp_format format, bool negative, lx_fp_env* env);
uint64_t lx_fp_nan(lx_fp_format format, bool invalid, lx_fp_env* env);

// A magnitude without its low `drop` bits, rounded. `drop` is at least 1 and may exceed 64.
static inline uint64_t lx_fp_shift_round(uint64_t magnitude, int drop, bool negative, unsigned rounding,
                                         bool* inexact) {
  const uint64_t half = UINT64_C(1) << 63;
  const uint64_t kept = drop < 64 ? magnitude >> drop : 0;
  const uint64_t rest = drop <= 64 ? magnitude << (64 - drop) : magnitude != 0;
  *inexact = rest != 0;
  switch (rounding) {
    case LX_ROUND_EVEN: return kept + (rest > half - (kept & 1));
    case LX_ROUND_AWAY: return kept + (rest >= half);
    case LX_ROUND_DOWN: return kept + (rest != 0 && negative);
    case LX_ROUND_UP: return kept + (rest != 0 && !negative);
    default: return kept;
  }
}
