// Software IEEE 754 arithmetic on bit patterns, for every floating-point format of the ISA. Results are
// correctly rounded and do not depend on the host. Operand bits above the format's width are ignored, results
// are zero-extended, and every NaN result is the format's canonical one.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

// The manual's floating-point type codes; those from LX_FP_FORMAT_COUNT on are reserved.
typedef enum {
  LX_FP64,
  LX_FP32,
  LX_TF32,  // TF32 and HF32 are laid out as FP32, with the low fraction bits zero
  LX_HF32,
  LX_FP16,
  LX_BF16,
  LX_HIF8,
  LX_E4M3,
  LX_E5M2,
  LX_E3M2,
  LX_E2M3,
  LX_E2M1,
  LX_E1M2,
  LX_E3M4,
  LX_E8M0,
  LX_FP_FORMAT_COUNT,
} lx_fp_format;

// The manual's integer type codes; those from LX_INT_FORMAT_COUNT on are reserved.
typedef enum {
  LX_INT_U64,
  LX_INT_U32,
  LX_INT_U16,
  LX_INT_U8,
  LX_INT_U4,
  LX_INT_U2,
  LX_INT_U1,
  LX_INT_BOOL,
  LX_INT_S64,
  LX_INT_S32,
  LX_INT_S16,
  LX_INT_S8,
  LX_INT_S4,
  LX_INT_S2,
  LX_INT_S1,
  LX_INT_FORMAT_COUNT,
} lx_int_format;

// FCSR.RM's codes.
typedef enum { LX_ROUND_EVEN, LX_ROUND_DOWN, LX_ROUND_UP, LX_ROUND_ZERO, LX_ROUND_AWAY } lx_rounding;

// FCSR's flag bits.
enum {
  LX_FP_INVALID = 1,
  LX_FP_DIVIDE_BY_ZERO = 2,
  LX_FP_OVERFLOW = 4,
  LX_FP_UNDERFLOW = 8,
  LX_FP_INEXACT = 16,
};

typedef struct {
  uint8_t rounding;  // lx_rounding
  uint8_t flags;     // sticky
} lx_fp_env;

// A reserved mode rounds to nearest even.
static inline lx_fp_env lx_fp_env_rounding(unsigned mode) {
  const lx_fp_env env = {(uint8_t)(mode <= LX_ROUND_AWAY ? mode : (unsigned)LX_ROUND_EVEN), 0};
  return env;
}

typedef enum { LX_FP_LESS, LX_FP_EQUAL, LX_FP_GREATER, LX_FP_UNORDERED } lx_fp_order;

// In ascending order of magnitude, then the NaNs.
typedef enum {
  LX_FP_ZERO,
  LX_FP_SUBNORMAL,
  LX_FP_NORMAL,
  LX_FP_INFINITE,
  LX_FP_QUIET_NAN,
  LX_FP_SIGNALING_NAN,
} lx_fp_class;

// The format that an operand's two-bit width tag (fd, fs, fh, fb) names.
lx_fp_format lx_fp_format_of_width(unsigned tag);
lx_fp_class lx_fp_classify(lx_fp_format format, uint64_t a);

uint64_t lx_fp_abs(lx_fp_format format, uint64_t a);
uint64_t lx_fp_negate(lx_fp_format format, uint64_t a);
uint64_t lx_fp_add(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env);
uint64_t lx_fp_sub(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env);
uint64_t lx_fp_mul(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env);
uint64_t lx_fp_div(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env);
// a * b + c, rounded once.
uint64_t lx_fp_fma(lx_fp_format format, uint64_t a, uint64_t b, uint64_t c, lx_fp_env* env);
uint64_t lx_fp_recip(lx_fp_format format, uint64_t a, lx_fp_env* env);
uint64_t lx_fp_sqrt(lx_fp_format format, uint64_t a, lx_fp_env* env);
// These two are rounded from a value that is good to 110 bits.
uint64_t lx_fp_exp(lx_fp_format format, uint64_t a, lx_fp_env* env);
uint64_t lx_fp_log(lx_fp_format format, uint64_t a, lx_fp_env* env);

// A signaling comparison is invalid for any NaN, a quiet one only for a signaling NaN.
lx_fp_order lx_fp_compare(lx_fp_format format, uint64_t a, uint64_t b, bool signaling, lx_fp_env* env);
// maxNum and minNum: one NaN gives the other operand.
uint64_t lx_fp_max(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env);
uint64_t lx_fp_min(lx_fp_format format, uint64_t a, uint64_t b, lx_fp_env* env);

uint64_t lx_fp_convert(lx_fp_format to, lx_fp_format from, uint64_t a, lx_fp_env* env);
// Saturates, and a NaN gives 0; both are invalid. The result is extended to 64 bits as its type says.
uint64_t lx_fp_to_int(lx_int_format to, lx_fp_format from, uint64_t a, lx_fp_env* env);
uint64_t lx_fp_from_int(lx_fp_format to, lx_int_format from, uint64_t a, lx_fp_env* env);

unsigned lx_int_bits(lx_int_format format);
static inline bool lx_int_is_signed(lx_int_format format) { return format >= LX_INT_S64; }
// The low bits of `a`, sign- or zero-extended.
uint64_t lx_int_extend(lx_int_format format, uint64_t a);

LX_END_C
