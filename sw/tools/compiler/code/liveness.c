// Which GPRs hold a value that may yet be read.
#include "sw/tools/compiler/code/passes.h"

typedef struct {
  cg_function* function;
  lx_names blocks;             // by label
  cg_registers live_indirect;  // at any label that an indirect jump or asm goto may lead to
  bool removes_dead_code;
} analysis;

static cg_registers live_at(const analysis* flow, const char* label) {
  const cg_block* block = lx_names_find(&flow->blocks, label, strlen(label));
  return block ? block->live_in : 0;
}

static cg_registers live_out(const analysis* flow, const cg_block* block) {
  const cg_function* function = flow->function;
  const cg_registers next =
      block + 1 < function->blocks.items + function->blocks.count ? block[1].live_in : 0;
  const cg_insn* last = block->end - 1;
  switch (last->kind) {
    case CG_BRANCH: return next | live_at(flow, last->text);
    case CG_JUMP: return live_at(flow, last->text);
    case CG_JUMP_INDIRECT: return flow->live_indirect;
    case CG_ASM: return next | flow->live_indirect;
    case CG_RETURN:
    case CG_FRET: return 0;
    default: return next;
  }
}

// A dead operation keeps nothing alive, so one walk finds a whole chain of them.
static cg_registers walk_back(const analysis* flow, const cg_block* block) {
  cg_registers live = live_out(flow, block);
  for (cg_insn* insn = block->end; insn-- > block->first;) {
    insn->live_after = live |= flow->function->frame_registers;
    if (flow->removes_dead_code && cg_is_pure(insn) && !(live & cg_register(insn->dst))) continue;
    live = (live & ~cg_writes(insn)) | cg_reads(insn);
  }
  return live;
}

static void analyse(cg_function* function, bool removes_dead_code) {
  analysis flow = {.function = function, .removes_dead_code = removes_dead_code};
  LX_EACH(block, function->blocks) {
    block->live_in = 0;
    if (block->first->kind == CG_LABEL) lx_names_set(function->work, &flow.blocks, block->first->text, block);
  }
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t i = function->blocks.count; i-- > 0;) {
      cg_block* block = &function->blocks.items[i];
      const cg_registers live = walk_back(&flow, block);
      changed |= live != block->live_in;
      block->live_in = live;
      if (block->first->kind == CG_LABEL && cg_is_indirect_target(function, block->first->text)) {
        flow.live_indirect |= live;
      }
    }
  }
}

void cg_find_liveness(cg_function* function) { analyse(function, false); }

void cg_remove_dead_code(cg_function* function) {
  analyse(function, true);
  LX_EACH(insn, function->insns) {
    if (cg_is_pure(insn) && !(insn->live_after & cg_register(insn->dst))) cg_delete(insn);
  }
}
