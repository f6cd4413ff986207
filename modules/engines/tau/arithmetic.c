#include "modules/engines/tau/arithmetic.h"

bool lx_tau_is_defined(lx_tau_function function, unsigned type) {
  if (lx_element_is_float(type)) return function < LX_TAU_AND || function > LX_TAU_SHR;
  return function < LX_TAU_EXP;
}

// The operation catalog makes the quotient 0 on a zero divisor and on overflow, whatever the type.
static uint64_t failed_division(lx_tau_lane* lane, unsigned status) {
  lane->status |= status;
  return 0;
}

static bool is_nan(lx_fp_format format, uint64_t a) { return lx_fp_classify(format, a) >= LX_FP_QUIET_NAN; }

static uint64_t divide_floats(lx_tau_lane* lane, lx_fp_format format, uint64_t a, uint64_t b) {
  if (lx_fp_classify(format, b) == LX_FP_ZERO) {
    return failed_division(lane, LX_TAU_DIVIDED_BY_ZERO | (is_nan(format, a) ? LX_TAU_SAW_NAN : 0));
  }
  lane->env.flags = 0;
  const uint64_t quotient = lx_fp_div(format, a, b, &lane->env);
  if (lane->env.flags & LX_FP_OVERFLOW) return failed_division(lane, LX_TAU_DIVISION_OVERFLOWED);
  if (is_nan(format, quotient)) lane->status |= LX_TAU_SAW_NAN;
  return quotient;
}

static uint64_t reciprocal_root(lx_fp_format format, uint64_t a, lx_fp_env* env) {
  lx_fp_env nearest = {LX_ROUND_EVEN, 0};
  const uint64_t root = lx_fp_sqrt(LX_FP64, lx_fp_convert(LX_FP64, format, a, &nearest), &nearest);
  return lx_fp_convert(format, LX_FP64, lx_fp_recip(LX_FP64, root, &nearest), env);
}

static uint64_t apply_to_floats(lx_tau_lane* lane, uint64_t a, uint64_t b) {
  const lx_fp_format format = lx_element_fp_format(lane->type);
  lx_fp_env* env = &lane->env;
  switch (lane->function) {
    case LX_TAU_ADD: return lx_fp_add(format, a, b, env);
    case LX_TAU_SUB: return lx_fp_sub(format, a, b, env);
    case LX_TAU_MUL: return lx_fp_mul(format, a, b, env);
    case LX_TAU_DIV: return divide_floats(lane, format, a, b);
    case LX_TAU_MAX: return lx_fp_max(format, a, b, env);
    case LX_TAU_MIN: return lx_fp_min(format, a, b, env);
    case LX_TAU_RELU: return lx_fp_max(format, a, 0, env);
    case LX_TAU_PRELU:
      return lx_fp_compare(format, a, 0, false, env) == LX_FP_GREATER ? a : lx_fp_mul(format, a, b, env);
    case LX_TAU_EXP: return lx_fp_exp(format, a, env);
    case LX_TAU_LOG: return lx_fp_log(format, a, env);
    case LX_TAU_SQRT: return lx_fp_sqrt(format, a, env);
    case LX_TAU_RSQRT: return reciprocal_root(format, a, env);
    case LX_TAU_RECIP: return lx_fp_recip(format, a, env);
    default: return a;
  }
}

static uint64_t divide_integers(lx_tau_lane* lane, uint64_t a, uint64_t b) {
  if (b == 0) return failed_division(lane, LX_TAU_DIVIDED_BY_ZERO);
  if (!lx_element_is_signed(lane->type)) return a / b;
  if (b == UINT64_MAX && a == ~lx_element_max(lane->type))
    return failed_division(lane, LX_TAU_DIVISION_OVERFLOWED);
  return (uint64_t)((int64_t)a / (int64_t)b);
}

// `a` and `b` are extended to 64 bits.
static uint64_t apply_to_integers(lx_tau_lane* lane, uint64_t a, uint64_t b) {
  const bool is_signed = lx_element_is_signed(lane->type);
  const bool less = is_signed ? (int64_t)a < (int64_t)b : a < b;
  const bool negative = is_signed && (int64_t)a < 0;
  const unsigned shift = b & (lx_data_bits(lane->type) - 1) & 63U;
  switch (lane->function) {
    case LX_TAU_ADD: return a + b;
    case LX_TAU_SUB: return a - b;
    case LX_TAU_MUL: return a * b;
    case LX_TAU_DIV: return divide_integers(lane, a, b);
    case LX_TAU_MAX: return less ? b : a;
    case LX_TAU_MIN: return less ? a : b;
    case LX_TAU_AND: return a & b;
    case LX_TAU_OR: return a | b;
    case LX_TAU_XOR: return a ^ b;
    case LX_TAU_SHL: return a << shift;
    case LX_TAU_SHR: return negative ? ~(~a >> shift) : a >> shift;
    case LX_TAU_RELU: return negative ? 0 : a;
    case LX_TAU_PRELU: return negative ? a * b : a;
    default: return a;
  }
}

uint64_t lx_tau_apply(lx_tau_lane* lane, uint64_t a, uint64_t b) {
  if (lx_element_is_float(lane->type)) return apply_to_floats(lane, a, b);
  const lx_int_format format = lx_element_int_format(lane->type);
  return apply_to_integers(lane, lx_int_extend(format, a), lx_int_extend(format, b));
}
