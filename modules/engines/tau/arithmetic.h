// What TAU computes of one element or one pair.
#pragma once

#include "modules/engines/element.h"

LX_BEGIN_C

// The functions that TEPL operations apply.
typedef enum {
  LX_TAU_ADD,
  LX_TAU_SUB,
  LX_TAU_MUL,
  LX_TAU_DIV,
  LX_TAU_MAX,
  LX_TAU_MIN,
  LX_TAU_AND,  // from here to LX_TAU_SHR, integers only
  LX_TAU_OR,
  LX_TAU_XOR,
  LX_TAU_SHL,
  LX_TAU_SHR,
  LX_TAU_RELU,
  LX_TAU_PRELU,
  LX_TAU_COPY,
  LX_TAU_EXP,  // from here on, floating point only
  LX_TAU_LOG,
  LX_TAU_SQRT,
  LX_TAU_RSQRT,
  LX_TAU_RECIP,
} lx_tau_function;

// A division's status word.
enum { LX_TAU_DIVIDED_BY_ZERO = 1, LX_TAU_DIVISION_OVERFLOWED = 2, LX_TAU_SAW_NAN = 4 };

typedef struct {
  unsigned type;  // lx_data_type
  lx_tau_function function;
  lx_fp_env env;
  unsigned status;  // sticky
} lx_tau_lane;

bool lx_tau_is_defined(lx_tau_function function, unsigned type);
// Bits above the element's width are ignored in the operands, and are anything in the result.
uint64_t lx_tau_apply(lx_tau_lane* lane, uint64_t a, uint64_t b);

LX_END_C
