// RISC-V builds a constant in steps of 12 and 20 bits, and compares only registers. Linx has wider
// immediates.
#include "modules/isa/interpreter/compute.h"
#include "sw/tools/compiler/code/passes.h"
#include "sw/tools/compiler/code/rules.h"

bool cg_commute(cg_insn* insn) {
  const bool is_symmetric = cg_is_comparison(insn)
                                ? insn->condition < CG_LT || insn->condition == CG_ANY_BITS
                                : insn->kind == CG_ADD || insn->kind == CG_AND || insn->kind == CG_OR ||
                                      insn->kind == CG_XOR || insn->kind == CG_MUL ||
                                      (cg_is_access(insn) && !insn->text);
  if (!is_symmetric || !cg_has_plain_register(insn)) return false;
  const uint8_t left = insn->a;
  insn->a = insn->b;
  insn->b = left;
  return true;
}

// One instruction loads any number that 32 bits hold, with or without a sign.
static bool evaluate(cg_insn* user, int64_t left) {
  uint64_t result = (uint64_t)left;
  if (user->kind == CG_ADD && user->has_immediate) {
    result += (uint64_t)user->immediate;
  } else if (user->kind == CG_SLL && user->has_immediate) {
    result <<= user->immediate;
  } else if (user->kind == CG_SRL && user->has_immediate && !user->is_word) {
    result >>= user->immediate;
  } else if (user->kind == CG_EXTRACT && !user->is_signed) {
    result = lx_low_bits(result >> user->start, user->width);
  } else if (user->kind != CG_MOVE) {
    return false;
  }
  const int64_t value = (int64_t)(user->is_word ? lx_word(result) : result);
  if (!cg_fits_signed(value, 32) && !cg_fits_unsigned(value, 32)) return false;
  *user =
      (cg_insn){.kind = CG_CONSTANT, .dst = user->dst, .immediate = value, .live_after = user->live_after};
  return true;
}

static bool set_immediate(cg_insn* user, int64_t value) {
  if (!cg_has_plain_register(user) || !cg_takes_immediate(user, value)) return false;
  user->b = LX_REG_ZERO;
  user->has_immediate = true;
  user->immediate = value;
  return true;
}

static bool fold_left(cg_insn* user, int64_t value) {
  cg_insn swapped = *user;
  if (cg_is_comparison(user) && user->condition >= CG_LT && user->condition <= CG_GEU) {
    // C < x is x >= C + 1, and C >= x is x < C + 1. An unsigned C + 1 must not wrap.
    if (user->condition >= CG_LTU && value < 0) return false;
    swapped.a = user->b;
    swapped.condition ^= 1;
    value++;
  } else if (!cg_commute(&swapped)) {
    return false;
  }
  if (!set_immediate(&swapped, value)) return false;
  *user = swapped;
  return true;
}

bool cg_fold_constant(cg_insn* user, int index, int64_t value) {
  if (index == 0 && evaluate(user, value)) return true;
  if (value == 0) {
    user->sources[index] = LX_REG_ZERO;
    return true;
  }
  return index == 0 ? fold_left(user, value) : index == 1 && set_immediate(user, value);
}
