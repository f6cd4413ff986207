// Cuts a function into Linx blocks: one starts at each label, and ends with its one exit.
#include "sw/tools/compiler/code/passes.h"

// A RISC-V branch reaches 4 KiB, so a far one is the opposite branch over a jump. Linx's header reaches it.
static void join_far_branches(cg_function* function) {
  for (size_t i = 0; i + 2 < function->insns.count; i++) {
    cg_insn* branch = &function->insns.items[i];
    cg_insn* jump = branch + 1;
    const cg_insn* label = branch + 2;
    if (branch->kind != CG_BRANCH || jump->kind != CG_JUMP || jump->reads || label->kind != CG_LABEL)
      continue;
    if (!lx_equal(branch->text, label->text)) continue;
    branch->condition ^= 1;
    branch->text = jump->text;
    cg_delete(jump);
  }
}

// Where a frame is left before the function's last block, the code generator still jumps there afterwards.
static void remove_jumps_after_fret(cg_function* function) {
  LX_EACH(insn, function->insns) {
    if (insn > function->insns.items && insn->kind == CG_JUMP && insn[-1].kind == CG_FRET) cg_delete(insn);
  }
}

// A call's block sets ra first, so a target that is in ra moves to x0, which the call may change anyway.
static void move_targets_out_of_ra(cg_function* function) {
  for (size_t i = 0; i < function->insns.count; i++) {
    if (function->insns.items[i].kind != CG_CALL_INDIRECT || function->insns.items[i].a != LX_REG_RA)
      continue;
    LX_PUSH(function->work, function->insns);
    cg_insn* move = &function->insns.items[i];
    memmove(move + 1, move, (function->insns.count - 1 - i) * sizeof *move);
    *move = (cg_insn){.kind = CG_MOVE, .dst = CG_X0, .a = LX_REG_RA};
    move[1].a = CG_X0;
  }
}

// Ends the block that starts at `*first` before `end`, unless that would leave it empty.
static void end_block(cg_function* function, cg_insn** first, cg_insn* end) {
  if (end > *first) *LX_PUSH(function->work, function->blocks) = (cg_block){.first = *first, .end = end};
  *first = end;
}

// For the same reason, whatever else uses ra must stay out of a call's block.
static cg_insn* after_last_use_of_ra(cg_insn* first, cg_insn* call) {
  while (call > first && !((cg_reads(call - 1) | cg_writes(call - 1)) & cg_register(LX_REG_RA))) call--;
  return call;
}

void cg_form_blocks(cg_function* function) {
  join_far_branches(function);
  remove_jumps_after_fret(function);
  move_targets_out_of_ra(function);
  cg_insn* first = function->insns.items;
  LX_EACH(insn, function->insns) {
    if (insn->kind == CG_LABEL || cg_is_template(insn)) end_block(function, &first, insn);
    if (cg_is_call(insn)) end_block(function, &first, after_last_use_of_ra(first, insn));
    if (cg_ends_block(insn)) end_block(function, &first, insn + 1);
  }
  if (first) end_block(function, &first, function->insns.items + function->insns.count);
}
