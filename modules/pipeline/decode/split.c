#include "modules/pipeline/decode/split.h"

// A marker, a descriptor, or an entry that only holds a place.
static void fill_marker(const lx_ib_entry* entry, const lx_insn* insn, lx_uop* uop) {
  static const lx_op no_operation = {
      .code = LX_OP_NOP, .action = LX_DO_NOTHING, .issue_class = LX_CLASS_BOUNDARY};
  static const lx_insn unfetched = {.form = LX_FORM_NONE, .op_count = 1};
  const bool does_nothing =
      (entry->marks & (LX_MARK_FAULT | LX_MARK_EXPAND | LX_MARK_END_ONLY | LX_MARK_RESULT)) ||
      insn->role == LX_ROLE_STOP;
  lx_fill_uop(uop, entry, entry->length ? insn : &unfetched, does_nothing ? &no_operation : &insn->ops[0],
              entry->marks);
  if (entry->marks & LX_MARK_END_OF_BLOCK) {
    uop->exit = entry->exit;
    uop->result_registers = entry->result_registers;
  } else if (LX_UNLIKELY(entry->marks & LX_MARK_RESULT)) {
    uop->insn.ops[0].dst = insn->ops[0].aux[0];
  }
}

// Of a pair, the first starts the entry's block and the second ends it.
static unsigned fill_operations(const lx_ib_entry* entry, const lx_insn* insn, const lx_op* ops,
                                unsigned count, lx_uop* first, lx_uop* second) {
  if (count == 1) {
    lx_fill_uop(first, entry, insn, &ops[0], entry->marks | lx_marks_of(&ops[0]));
    return 1;
  }
  lx_fill_uop(first, entry, insn, &ops[0],
              (entry->marks & ~LX_MARK_END_OF_BLOCK) | lx_marks_of(&ops[0]) | LX_MARK_FIRST_OF_PAIR);
  lx_fill_uop(second, entry, insn, &ops[1],
              (entry->marks & ~LX_MARK_START_OF_BLOCK) | lx_marks_of(&ops[1]) | LX_MARK_SECOND_OF_PAIR);
  ++second->id;
  return 2;
}

LX_HOT unsigned lx_split_unusual(const lx_ib_entry* entry, const lx_insn* insn, lx_uop* first,
                                 lx_uop* second) {
  if (!entry->marks) return fill_operations(entry, insn, insn->ops, insn->op_count, first, second);
  if (!(entry->marks & LX_MARK_TEMPLATE)) {
    fill_marker(entry, insn, first);
    return 1;
  }
  const unsigned count = fill_operations(entry, insn, entry->step.ops, entry->step.op_count, first, second);
  lx_uop* last = count == 1 ? first : second;
  last->next_progress = entry->step.next_progress;
  if (entry->marks & LX_MARK_END_OF_BLOCK) last->exit = entry->exit;
  return count;
}
