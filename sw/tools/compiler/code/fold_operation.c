// Linx's right operand can be extended and shifted, its accesses can be indexed, and its comparisons cover
// every condition. RISC-V spends an instruction on each of those.
#include "sw/tools/compiler/code/passes.h"
#include "sw/tools/compiler/code/rules.h"

enum { WORD_BITS = 32, REGISTER_BITS = 64, LONGEST_SHIFT = 31 };

static void copy_right_operand(cg_insn* user, const cg_insn* producer) {
  user->b = producer->b;
  user->has_immediate = producer->has_immediate;
  user->immediate = producer->immediate;
  user->modifier = producer->modifier;
  user->shift = producer->shift;
}

// A store shifts its index by its own size, or not at all.
static bool takes_right_operand(const cg_insn* user, unsigned modifier, unsigned shift) {
  const bool is_logical = user->kind == CG_AND || user->kind == CG_OR || user->kind == CG_XOR;
  if (shift > LONGEST_SHIFT || (modifier == CG_INVERTED && !is_logical)) return false;
  if (cg_is_comparison(user)) return shift == 0;
  if (user->kind == CG_STORE) return shift == 0 || (1U << shift) == user->size;
  return is_logical || user->kind == CG_ADD || user->kind == CG_SUB || user->kind == CG_LOAD;
}

// The producer as a modified and shifted register, in `b`, `modifier` and `shift`. False if it is more than
// that.
static bool as_right_operand(const cg_insn* producer, bool only_word_matters, cg_insn* operand) {
  *operand = (cg_insn){.b = producer->a};
  if (producer->is_word && !only_word_matters) return false;
  if (producer->kind == CG_SLL && producer->has_immediate) {
    operand->shift = (uint8_t)producer->immediate;
  } else if (producer->kind == CG_EXTRACT && producer->start == 0 && producer->width == WORD_BITS) {
    operand->modifier = producer->is_signed ? CG_SIGNED_WORD : CG_UNSIGNED_WORD;
  } else if (producer->kind == CG_XOR && producer->has_immediate && producer->immediate == -1) {
    operand->modifier = CG_INVERTED;
  } else if (producer->kind == CG_ADD && producer->a == LX_REG_ZERO && !producer->has_immediate) {
    copy_right_operand(operand, producer);
  } else {
    return false;
  }
  return true;
}

static bool fold_right_operand(cg_insn* user, int index, const cg_insn* producer) {
  cg_insn operand;
  if (index == 2 || !as_right_operand(producer, user->is_word, &operand)) return false;
  if ((index == 0 && !cg_commute(user)) || user->modifier != CG_PLAIN) return false;
  if (operand.modifier == CG_INVERTED && user->shift) return false;
  operand.shift += user->shift;
  if (!takes_right_operand(user, operand.modifier, operand.shift)) return false;
  copy_right_operand(user, &operand);
  return true;
}

static bool fold_address(cg_insn* user, int index, const cg_insn* sum) {
  if (index != 0 || !cg_is_access(user) || !user->has_immediate || sum->kind != CG_ADD || sum->is_word)
    return false;
  if (sum->has_immediate) {
    user->immediate += sum->immediate;
    if (!cg_takes_immediate(user, user->immediate)) return false;
  } else {
    if (user->immediate || !takes_right_operand(user, sum->modifier, sum->shift)) return false;
    copy_right_operand(user, sum);
  }
  user->a = sum->a;
  return true;
}

static void become_extract(cg_insn* user, uint8_t source, unsigned start, unsigned width, bool is_signed) {
  *user = (cg_insn){.kind = CG_EXTRACT,
                    .dst = user->dst,
                    .a = source,
                    .start = (uint8_t)start,
                    .width = (uint8_t)width,
                    .is_signed = is_signed,
                    .live_after = user->live_after};
}

// A shift left and then right, or a shift right and then a mask.
static bool fold_bit_field(cg_insn* user, int index, const cg_insn* shift) {
  if (index != 0 || !user->has_immediate || !shift->has_immediate || user->is_word || shift->is_word)
    return false;
  const uint64_t first = (uint64_t)shift->immediate;
  const uint64_t second = (uint64_t)user->immediate;
  if (shift->kind == CG_SLL && (user->kind == CG_SRL || user->kind == CG_SRA) && second >= first) {
    become_extract(user, shift->a, (unsigned)(second - first), REGISTER_BITS - (unsigned)second,
                   user->kind == CG_SRA);
    return true;
  }
  const unsigned width = (unsigned)__builtin_popcountll(second);
  const bool is_mask = user->kind == CG_AND && second && (second & (second + 1)) == 0;
  if (shift->kind != CG_SRL || !is_mask || first + width > REGISTER_BITS) return false;
  become_extract(user, shift->a, (unsigned)first, width, false);
  return true;
}

static bool set_condition(cg_insn* user, const cg_insn* producer, unsigned condition) {
  user->condition = (uint8_t)condition;
  user->a = producer->a;
  copy_right_operand(user, producer);
  if (user->has_immediate) return cg_takes_immediate(user, user->immediate);
  return takes_right_operand(user, user->modifier, user->shift);
}

// A test of a result against zero.
static bool fold_test(cg_insn* user, int index, const cg_insn* producer) {
  if (index != 0 || !cg_is_comparison(user) || user->condition > CG_NE) return false;
  if (user->has_immediate || user->b != LX_REG_ZERO || producer->is_word) return false;
  const bool is_negated = user->condition == CG_EQ;
  cg_insn negated = *producer;
  switch (producer->kind) {
    case CG_COMPARE:
      if (is_negated && producer->condition == CG_ANY_BITS) return false;
      return set_condition(user, producer, producer->condition ^ is_negated);
    case CG_SUB:
    case CG_XOR: return set_condition(user, producer, user->condition);
    case CG_ADD:
      negated.immediate = -producer->immediate;
      return producer->has_immediate && set_condition(user, &negated, user->condition);
    case CG_AND: return !is_negated && set_condition(user, producer, CG_ANY_BITS);
    default: return false;
  }
}

static void take_over(cg_insn* user, const cg_insn* producer) {
  const cg_insn old = *user;
  *user = *producer;
  user->dst = old.dst;
  user->live_after = old.live_after;
}

static bool fold_negation(cg_insn* user, int index, const cg_insn* comparison) {
  if (index != 0 || user->kind != CG_XOR || !user->has_immediate || user->immediate != 1) return false;
  if (comparison->kind != CG_COMPARE || comparison->condition == CG_ANY_BITS) return false;
  take_over(user, comparison);
  user->condition ^= 1;
  return true;
}

static bool fold_move(cg_insn* user, int index, const cg_insn* producer) {
  if (index != 0 || user->kind != CG_MOVE) return false;
  if (user->dst == LX_REG_RA && producer->kind == CG_PURE) return false;  // ADDTPC cannot write ra
  take_over(user, producer);
  return true;
}

static bool fold_product(cg_insn* user, int index, const cg_insn* product) {
  if (user->kind != CG_ADD || !cg_has_plain_register(user) || product->kind != CG_MUL) return false;
  if (product->is_word && !user->is_word) return false;
  const cg_insn sum = {.kind = CG_PURE,
                       .a = product->a,
                       .b = product->b,
                       .c = user->sources[!index],
                       .text = user->is_word ? "maddw $a, $b, $c, ->$d" : "madd $a, $b, $c, ->$d"};
  take_over(user, &sum);
  return true;
}

bool cg_fold_operation(cg_insn* user, int index, const cg_insn* producer) {
  // A rule may spoil its copy of the user before it gives up.
  static bool (*const rules[])(cg_insn*, int, const cg_insn*) = {
      fold_move, fold_address, fold_test, fold_negation, fold_bit_field, fold_right_operand, fold_product};
  for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
    cg_insn folded = *user;
    if (!rules[i](&folded, index, producer)) continue;
    *user = folded;
    return true;
  }
  return false;
}
