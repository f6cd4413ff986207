// With -msave-restore, a function starts by calling __riscv_save_N, which pushes ra and N saved registers in
// the order of FENTRY, and ends by jumping to __riscv_restore_N.
#include <stdlib.h>

#include "sw/tools/compiler/code/passes.h"

enum { SLOT_BYTES = 8, STACK_ALIGNMENT = 16, LARGEST_FRAME = 32760 };

static bool become_template(cg_insn* insn, const char* routine, cg_kind kind) {
  if (!lx_begins(insn->text, routine)) return false;
  const uint8_t saved = (uint8_t)strtoul(insn->text + strlen(routine), NULL, 10);
  const int64_t bytes = (int64_t)lx_align_up((uint64_t)SLOT_BYTES * (saved + 1U), STACK_ALIGNMENT);
  *insn = (cg_insn){.kind = kind, .width = saved, .immediate = bytes};
  return true;
}

// A debugger or a callee may read the frame pointer, even if this function never does.
static bool may_set_frame_pointer(const cg_insn* insn) {
  return insn->kind == CG_ADD && insn->dst == CG_S0 && insn->a == LX_REG_SP;
}

void cg_find_frames(cg_function* function) {
  function->frame_registers = cg_register(LX_REG_SP);
  LX_EACH(insn, function->insns) {
    if (may_set_frame_pointer(insn)) function->frame_registers |= cg_register(CG_S0);
    if (insn->kind == CG_CALL && become_template(insn, "__riscv_save_", CG_FENTRY)) {
      insn->reads = cg_range(LX_REG_RA, insn->width + 1U);
    } else if (insn->kind == CG_JUMP && become_template(insn, "__riscv_restore_", CG_FRET)) {
      insn->reads = cg_range(LX_REG_A0, function->facts.result_registers) |
                    cg_range(CG_S0 + insn->width, CG_X0 - CG_S0 - insn->width);
    }
  }
}

// The operation that always runs straight after or before `insn`, or NULL.
static cg_insn* neighbour(cg_function* function, cg_insn* insn, int direction) {
  const cg_insn* last =
      direction > 0 ? &function->insns.items[function->insns.count - 1] : function->insns.items;
  while (insn != last) {
    insn += direction;
    if (insn->kind == CG_LABEL) return NULL;
    if (cg_takes_space(insn)) return insn;
  }
  return NULL;
}

static bool absorb(cg_insn* frame, cg_insn* step, int direction) {
  if (!step || step->kind != CG_ADD || !step->has_immediate || step->is_word) return false;
  const int64_t bytes = -direction * step->immediate;
  if (step->dst != LX_REG_SP || step->a != LX_REG_SP || bytes <= 0 || bytes % SLOT_BYTES) return false;
  if (frame->immediate + bytes > LARGEST_FRAME) return false;
  frame->immediate += bytes;
  cg_delete(step);
  return true;
}

void cg_widen_frames(cg_function* function) {
  LX_EACH(insn, function->insns) {
    if (!cg_is_template(insn)) continue;
    const int inwards = insn->kind == CG_FENTRY ? 1 : -1;
    while (absorb(insn, neighbour(function, insn, inwards), inwards)) continue;
  }
}
