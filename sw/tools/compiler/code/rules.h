// The pairs of operations for which Linx has one form. Each function rewrites `user` so that it does without
// its source number `index`, or returns false and leaves it alone.
#pragma once

#include "sw/tools/compiler/code/function.h"

// The source holds `value`.
bool cg_fold_constant(cg_insn* user, int index, int64_t value);

// The source is the result of `producer`, whose own sources are still at hand.
bool cg_fold_operation(cg_insn* user, int index, const cg_insn* producer);

// Exchanges `a` and `b`, if that changes no result.
bool cg_commute(cg_insn* insn);

// Whether `b` is a register that is neither modified nor shifted.
static inline bool cg_has_plain_register(const cg_insn* insn) {
  return !insn->has_immediate && insn->modifier == CG_PLAIN && insn->shift == 0;
}

static inline bool cg_is_comparison(const cg_insn* insn) {
  return insn->kind == CG_COMPARE || insn->kind == CG_BRANCH;
}

static inline bool cg_is_access(const cg_insn* insn) {
  return insn->kind == CG_LOAD || insn->kind == CG_STORE;
}
