// Gives an operation the one form that the other passes look for.

#include "sw/tools/compiler/code/passes.h"

enum { WORD_BITS = 32, LONGEST_SHIFT = 31 };

static void become(cg_insn* insn, cg_insn other) {
  other.dst = insn->dst;
  other.live_after = insn->live_after;
  *insn = other;
}

static void become_word_of(cg_insn* insn, uint8_t source, bool is_signed) {
  become(insn, (cg_insn){.kind = CG_EXTRACT, .a = source, .width = WORD_BITS, .is_signed = is_signed});
}

static void simplify_add(cg_insn* insn) {
  if (insn->has_immediate && insn->a == LX_REG_ZERO) {
    become(insn, (cg_insn){.kind = CG_CONSTANT, .immediate = insn->immediate});
  } else if (insn->has_immediate && insn->immediate == 0) {
    if (insn->is_word) become_word_of(insn, insn->a, true);
    if (insn->kind == CG_ADD) become(insn, (cg_insn){.kind = CG_MOVE, .a = insn->a});
  } else if (insn->a == LX_REG_ZERO && insn->modifier == CG_UNSIGNED_WORD && !insn->shift && !insn->is_word) {
    become_word_of(insn, insn->b, false);
  }
}

// Linx can extend only a right operand.
static void simplify_shift_of_word(cg_insn* insn) {
  if (insn->immediate > LONGEST_SHIFT) {  // the upper half is shifted out anyway
    insn->modifier = CG_PLAIN;
  } else {
    become(
        insn,
        (cg_insn){
            .kind = CG_ADD, .b = insn->a, .modifier = CG_UNSIGNED_WORD, .shift = (uint8_t)insn->immediate});
  }
}

static void compare_with_zero(cg_insn* insn, uint8_t source, cg_condition condition) {
  insn->a = source;
  insn->b = LX_REG_ZERO;
  insn->has_immediate = false;
  insn->condition = (uint8_t)condition;
}

static void simplify_comparison(cg_insn* insn) {
  const bool is_equality = insn->condition == CG_EQ || insn->condition == CG_NE;
  if (insn->has_immediate && insn->immediate == 0) compare_with_zero(insn, insn->a, insn->condition);
  if (insn->modifier != CG_PLAIN) return;
  if (insn->condition == CG_LTU && insn->has_immediate && insn->immediate == 1) {
    compare_with_zero(insn, insn->a, CG_EQ);
  } else if (insn->a == LX_REG_ZERO && !insn->has_immediate && (is_equality || insn->condition == CG_LTU)) {
    compare_with_zero(insn, insn->b, is_equality ? insn->condition : CG_NE);
  } else if (insn->has_immediate && !cg_takes_immediate(insn, insn->immediate)) {  // unsigned, and below zero
    become(insn, (cg_insn){.kind = CG_PURE,
                           .a = insn->a,
                           .immediate = insn->immediate,
                           .text = "hl.lui $i, ->t; cmp.ltu $a, t#1, ->$d"});
  }
}

void cg_simplify(cg_insn* insn) {
  if (insn->is_thread_local) return;
  if (insn->kind == CG_SUB && insn->has_immediate) {
    insn->kind = CG_ADD;
    insn->immediate = -insn->immediate;
  }
  if (insn->kind == CG_SLL && insn->modifier == CG_UNSIGNED_WORD) simplify_shift_of_word(insn);
  if (insn->kind == CG_ADD) simplify_add(insn);
  if (insn->kind == CG_COMPARE || insn->kind == CG_BRANCH) simplify_comparison(insn);
  if (insn->kind == CG_MOVE && insn->a == LX_REG_ZERO) become(insn, (cg_insn){.kind = CG_CONSTANT});
}
