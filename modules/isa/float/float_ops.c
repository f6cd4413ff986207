#include "modules/isa/float/float_ops.h"

static bool converts_to_integer(unsigned code) {
  return code == LX_OP_FCVTA || code == LX_OP_FCVTM || code == LX_OP_FCVTN || code == LX_OP_FCVTP ||
         code == LX_OP_FCVTZ;
}

bool lx_float_types_defined(const lx_op* op) {
  if (converts_to_integer(op->code)) return op->aux[1] < LX_INT_FORMAT_COUNT;
  const bool converts = op->code == LX_OP_FCVT || op->code == LX_OP_SCVTF || op->code == LX_OP_UCVTF;
  return !converts || op->aux[1] < LX_FP_FORMAT_COUNT;
}

static bool is_at_least(lx_fp_order order) { return order == LX_FP_EQUAL || order == LX_FP_GREATER; }

uint64_t lx_float_apply(unsigned code, lx_fp_format format, uint64_t a, uint64_t b, uint64_t c,
                        lx_fp_env* env) {
  switch (code) {
    case LX_OP_FADD: return lx_fp_add(format, a, b, env);
    case LX_OP_FSUB: return lx_fp_sub(format, a, b, env);
    case LX_OP_FMUL: return lx_fp_mul(format, a, b, env);
    case LX_OP_FDIV: return lx_fp_div(format, a, b, env);
    case LX_OP_FSQRT: return lx_fp_sqrt(format, a, env);
    case LX_OP_FRECIP: return lx_fp_recip(format, a, env);
    case LX_OP_FEXP: return lx_fp_exp(format, a, env);
    case LX_OP_FABS: return lx_fp_abs(format, a);
    case LX_OP_FMAX: return lx_fp_max(format, a, b, env);
    case LX_OP_FMIN: return lx_fp_min(format, a, b, env);
    case LX_OP_FMADD: return lx_fp_fma(format, a, b, c, env);
    case LX_OP_FMSUB: return lx_fp_fma(format, a, b, lx_fp_negate(format, c), env);
    case LX_OP_FNMADD: return lx_fp_fma(format, lx_fp_negate(format, a), b, lx_fp_negate(format, c), env);
    case LX_OP_FNMSUB: return lx_fp_fma(format, lx_fp_negate(format, a), b, c, env);
    case LX_OP_FEQ:
    case LX_OP_FEQS: return lx_fp_compare(format, a, b, code == LX_OP_FEQS, env) == LX_FP_EQUAL;
    case LX_OP_FNE:
    case LX_OP_FNES: return lx_fp_compare(format, a, b, code == LX_OP_FNES, env) != LX_FP_EQUAL;
    case LX_OP_FLT:
    case LX_OP_FLTS: return lx_fp_compare(format, a, b, code == LX_OP_FLTS, env) == LX_FP_LESS;
    case LX_OP_FGE:
    case LX_OP_FGES: return is_at_least(lx_fp_compare(format, a, b, code == LX_OP_FGES, env));
    default: return 0;
  }
}

static uint64_t to_integer(const lx_op* op, uint64_t a, lx_rounding rounding, lx_fp_env* env) {
  env->rounding = rounding;
  return lx_fp_to_int(op->aux[1], lx_fp_format_of_width(op->aux[0]), a, env);
}

static uint64_t compute(const lx_op* op, uint64_t a, uint64_t b, uint64_t c, lx_fp_env* env) {
  const lx_fp_format format = lx_fp_format_of_width(op->aux[0]);
  switch (op->code) {
    case LX_OP_FCVT: return lx_fp_convert(op->aux[1], format, a, env);
    case LX_OP_FCVTA: return to_integer(op, a, LX_ROUND_AWAY, env);
    case LX_OP_FCVTM: return to_integer(op, a, LX_ROUND_DOWN, env);
    case LX_OP_FCVTN: return to_integer(op, a, LX_ROUND_EVEN, env);
    case LX_OP_FCVTP: return to_integer(op, a, LX_ROUND_UP, env);
    case LX_OP_FCVTZ: return to_integer(op, a, LX_ROUND_ZERO, env);
    case LX_OP_SCVTF: return lx_fp_from_int(op->aux[1], LX_INT_S64 + op->aux[0], a, env);
    case LX_OP_UCVTF: return lx_fp_from_int(op->aux[1], LX_INT_U64 + op->aux[0], a, env);
    // The ISA's conventions and Sail model read every SrcType but 1 as double for these.
    case LX_OP_FEQ:
    case LX_OP_FEQS:
    case LX_OP_FNE:
    case LX_OP_FNES:
    case LX_OP_FLT:
    case LX_OP_FLTS:
    case LX_OP_FGE:
    case LX_OP_FGES:
    case LX_OP_FMAX:
    case LX_OP_FMIN:
    case LX_OP_FABS: return lx_float_apply(op->code, format == LX_FP32 ? LX_FP32 : LX_FP64, a, b, c, env);
    default: return lx_float_apply(op->code, format, a, b, c, env);
  }
}

uint64_t lx_float_compute(const lx_op* op, uint64_t a, uint64_t b, uint64_t c, uint32_t fcsr,
                          uint8_t* flags) {
  lx_fp_env env = lx_fp_env_of(fcsr);
  const uint64_t result = compute(op, a, b, c, &env);
  *flags |= env.flags;
  return result;
}
