// What vector instructions compute in their lanes.
#include "modules/engines/vec/group.h"
#include "modules/isa/float/float_ops.h"
#include "modules/isa/interpreter/compute.h"

static uint64_t extend(const lx_vec_operand* type, uint64_t value) {
  return type->is_signed ? lx_sign_extend(value, lx_vec_bits(type)) : lx_low_bits(value, lx_vec_bits(type));
}

// With the element repeated across 64 bits, a scalar bit field wraps at the element's top.
static uint64_t bit_field(lx_op op, unsigned bits, uint64_t a) {
  uint64_t repeated = lx_low_bits(a, bits);
  for (unsigned width = bits; width < 64; width *= 2) repeated |= repeated << width;
  if (op.aux[1] > bits) op.aux[1] = (uint8_t)bits;
  const uint64_t value = lx_compute(&op, repeated, 0, 0);
  if (op.code != LX_OP_BIC && op.code != LX_OP_BIS) return value;
  uint64_t changed = value ^ repeated;
  for (unsigned width = 32; width >= bits; width /= 2) changed |= changed >> width;
  return lx_low_bits(a ^ changed, bits);
}

static uint64_t integer(const lx_vec_insn* insn, uint64_t a, uint64_t b, uint64_t c) {
  const lx_op* op = &insn->insn.ops[0];
  const unsigned bits = lx_vec_bits(&insn->sources[0]);
  switch (op->code) {
    case LX_OP_SRL: return lx_compute(op, lx_low_bits(a, bits), b, c);
    case LX_OP_SRA: return lx_compute(op, lx_sign_extend(a, bits), b, c);
    case LX_OP_ANY_AND: return a && lx_right_operand(op, b);  // logical, unlike the scalar CMP.AND
    default:
      return op->code >= LX_OP_BXS && op->code <= LX_OP_REV ? bit_field(*op, bits, a)
                                                            : lx_compute(op, a, b, c);
  }
}

static uint64_t convert(const lx_vec_insn* insn, uint64_t a, lx_fp_env* env) {
  const unsigned from = insn->insn.ops[0].aux[0], to = insn->insn.ops[0].aux[1];
  switch (insn->kind) {
    case LX_VEC_FLOAT_TO_FLOAT: return lx_fp_convert(to, from, a, env);
    case LX_VEC_FLOAT_TO_INTEGER: return lx_fp_to_int(to, from, a, env);
    case LX_VEC_INTEGER_TO_FLOAT: return lx_fp_from_int(to, from, a, env);
    default:
      return to == LX_INT_BOOL ? lx_int_extend(from, a) != 0 : lx_int_extend(to, lx_int_extend(from, a));
  }
}

// The lane that `lane` reads: itself if the other lies outside its segment or the group.
static unsigned shuffle_source(const lx_vec_insn* insn, const lx_vec_values* values, unsigned lane) {
  const uint64_t segment = values->b[lane] ? values->b[lane] : values->lanes;
  const uint64_t step = (values->c[lane] + (uint64_t)insn->insn.ops[0].imm) % segment;
  const uint64_t place = lane % segment;
  uint64_t source = lane;
  switch (insn->kind) {
    case LX_VEC_SHUFFLE_UP: source = step <= place ? lane - step : lane; break;
    case LX_VEC_SHUFFLE_DOWN: source = step < segment - place ? lane + step : lane; break;
    case LX_VEC_SHUFFLE_BUTTERFLY: source = lane ^ step; break;
    default: source = lane - place + step; break;
  }
  return source < values->lanes ? (unsigned)source : lane;
}

static uint64_t lane_value(lx_vec_group* group, const lx_vec_insn* insn, const lx_vec_values* values,
                           unsigned lane) {
  const lx_op* op = &insn->insn.ops[0];
  const uint64_t a = values->a[lane], b = values->b[lane], c = values->c[lane];
  switch (insn->kind) {
    case LX_VEC_INTEGER:
    case LX_VEC_COMPARE: return integer(insn, a, b, c);
    case LX_VEC_FLOAT:
    case LX_VEC_FLOAT_COMPARE:
      return lx_float_apply(op->code, lx_fp_format_of_width(insn->sources[0].width_tag), a, b, c,
                            &group->float_env);
    case LX_VEC_SELECT: return c ? a : lx_right_operand(op, b);
    case LX_VEC_MASK_SELECT: return (group->mask >> lane) & 1U ? a : lx_right_operand(op, b);
    case LX_VEC_SHUFFLE_UP:
    case LX_VEC_SHUFFLE_DOWN:
    case LX_VEC_SHUFFLE_BUTTERFLY:
    case LX_VEC_SHUFFLE_INDEX: return values->a[shuffle_source(insn, values, lane)];
    default: return convert(insn, a, &group->float_env);
  }
}

void lx_vec_compute(lx_vec_group* group, const lx_vec_insn* insn, lx_vec_values* values) {
  LX_FOR_ACTIVE_LANES(values) values->out[lane] = lane_value(group, insn, values, lane);
}

static uint64_t identity(const lx_vec_insn* insn, lx_fp_env* env) {
  const lx_vec_operand* type = &insn->sources[0];
  const uint64_t ones = lx_low_bits(UINT64_MAX, lx_vec_bits(type));
  switch (insn->insn.ops[0].code) {
    case LX_OP_AND:
    case LX_OP_MINU: return extend(type, ones);
    case LX_OP_MIN: return ones >> 1;
    case LX_OP_MAX: return ~(ones >> 1);
    case LX_OP_FMAX:
    case LX_OP_FMIN: return lx_fp_div(lx_fp_format_of_width(type->width_tag), 0, 0, env);  // the NaN
    default: return 0;
  }
}

uint64_t lx_vec_reduce(lx_vec_group* group, const lx_vec_insn* insn, const lx_vec_values* values,
                       const uint64_t* start) {
  const lx_op* op = &insn->insn.ops[0];
  const lx_fp_format format = lx_fp_format_of_width(insn->sources[0].width_tag);
  const lx_vec_operand total_type = {.width_tag = insn->destination.width_tag,
                                     .is_signed = insn->sources[0].is_signed};
  uint64_t total = start ? extend(&total_type, *start) : identity(insn, &group->float_env);
  LX_FOR_ACTIVE_LANES(values) {
    total = insn->kind == LX_VEC_REDUCE
                ? lx_compute(op, total, values->a[lane], 0)
                : lx_float_apply(op->code, format, total, values->a[lane], 0, &group->float_env);
  }
  return total;
}
