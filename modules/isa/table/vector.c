#include "modules/isa/table/vector.h"

#include "modules/isa/table/table.h"

enum { COMPLEMENT = 2 };  // as SrcRType. The operand's own type does what the other values would.

static void place_operands(const lx_form* form, uint64_t bits, lx_vector_op* lowered) {
  lx_op* op = &lowered->op;
  for (const lx_operand* operand = form->layout->operands; operand->role; ++operand) {
    const int64_t value = lx_operand_value(form, operand, bits);
    switch (operand->role) {
      case 'a':
      case 'b':
      case 'c': lowered->sources[operand->role - 'a'] = (uint16_t)value; break;
      case 'd': lowered->destination = (uint16_t)value; break;
      case 'i': op->imm = value; break;
      case 'k': lowered->adds_lane = value; break;
      case 'l': lowered->is_local = value && lowered->kind != LX_VEC_ATOMIC; break;  // whose 'l' is .rl
      case 'm': op->modifier = value == COMPLEMENT ? LX_MOD_NEGATE : LX_MOD_NONE; break;
      case 'n': op->modifier = value == COMPLEMENT ? LX_MOD_INVERT : LX_MOD_NONE; break;
      case 's': op->shift = (uint8_t)value; break;
      case 'x':
      case 'y': op->aux[operand->role - 'x'] = (uint8_t)value; break;
      default: break;
    }
  }
}

bool lx_lower_vector(const lx_insn* insn, lx_vector_op* lowered) {
  if (insn->form == LX_FORM_NONE || lx_forms[insn->form].recipe != LX_RECIPE_VECTOR) return false;
  const lx_form* form = &lx_forms[insn->form];
  const lx_vector_lowering* vector = &form->vector;
  *lowered = (lx_vector_op){.op = {.code = vector->code, .size = vector->size, .flags = form->flags},
                            .kind = vector->kind,
                            .latency_class = vector->latency_class,
                            .sources = {LX_VECTOR_ZERO, LX_VECTOR_ZERO, LX_VECTOR_ZERO},
                            .destination = LX_VECTOR_ZERO,
                            .is_bridged = vector->is_bridged};
  place_operands(form, insn->raw, lowered);
  const bool is_signed = lowered->sources[0] >> LX_VECTOR_TAG_SHIFT & LX_VECTOR_SIGNED_TAG;
  if (vector->unsigned_code != LX_OP_NOP && !is_signed) lowered->op.code = vector->unsigned_code;
  return true;
}
