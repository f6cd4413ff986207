#include "modules/isa/interpreter/sequence.h"

#include "modules/isa/system/system.h"

enum { LONGEST_PADDING = 1 << 16 };  // from the start of the last block

static bool admit_descriptor(lx_hart* hart, const lx_insn* insn, lx_trap* trap) {
  const lx_op* op = &insn->ops[0];
  if (!lx_is_engine_block(hart->block.type)) {
    if (op->code == LX_OP_B_TEXT) {
      hart->block.body = (uint64_t)op->imm;
      hart->block.has_body = true;
    }
    return true;
  }
  if (hart->header.count == LX_MAX_DESCRIPTORS) {
    return lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_BLOCK_FORMAT, LX_FORMAT_TOO_MANY_DESCRIPTORS);
  }
  lx_descriptor* descriptor = &hart->header.descriptors[hart->header.count++];
  descriptor->raw = insn->raw;
  descriptor->pc = hart->pc;
  for (int i = 0; i < 3; ++i) descriptor->sources[i] = lx_read_register(hart, op->src[i]);
  return true;
}

// Code may be entered in the middle of a block; what follows then counts as a block that falls through.
static void open_implicit_block(lx_hart* hart) {
  hart->block =
      (lx_block){.pc = hart->pc, .phase = LX_PHASE_PAYLOAD, .type = LX_BLOCK_STD, .exit_kind = LX_EXIT_FALL};
}

static bool raise_illegal(lx_trap* trap) {
  *trap = (lx_trap){.number = LX_TRAP_ILLEGAL, .cause = LX_CAUSE_ILLEGAL};
  return false;
}

// A call with no SETRET, or a SETRET with no call. A DIRECT header and C.SETRET are the bits of BSTART.CALL.
static bool admit_first_of_payload(lx_hart* hart, const lx_insn* insn, lx_trap* trap) {
  lx_block* block = &hart->block;
  if (lx_awaits_return_address(hart))
    return lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_MISSING_SETRET, block->pc);
  if (lx_exit_is_call(block->exit_kind) || (block->exit_kind == LX_EXIT_DIRECT && insn->length == 2))
    return lx_begin_payload(block);
  return lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_SETRET_NOT_ADJACENT, hart->pc);
}

bool lx_admit_unusual(lx_hart* hart, const lx_insn* insn, lx_trap* trap) {
  const lx_block* block = &hart->block;
  if (insn->form == LX_FORM_NONE) return raise_illegal(trap);
  const bool is_stop = insn->role == LX_ROLE_STOP;
  switch (block->phase) {
    case LX_PHASE_JUMPED: return lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_BAD_TARGET, block->pc);
    case LX_PHASE_FALLEN:
      // Zero padding between blocks reads as BSTOP, but so does the empty memory past a program's end.
      if (is_stop && hart->pc - block->pc < LONGEST_PADDING) return true;
      return lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_MISSING_MARKER, block->pc);
    case LX_PHASE_HEADER:
      if (insn->role == LX_ROLE_DESCRIPTOR) return admit_descriptor(hart, insn, trap);
      if (!is_stop && !lx_is_engine_block(block->type)) return admit_first_of_payload(hart, insn, trap);
      return is_stop || lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_BLOCK_FORMAT, LX_FORMAT_PAYLOAD_IN_HEADER);
    case LX_PHASE_PAYLOAD:
      if (insn->ops[0].flags & LX_OP_SETS_RETURN) {
        return lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_SETRET_NOT_ADJACENT, hart->pc);
      }
      return true;
    case LX_PHASE_BODY:
      if (is_stop || insn->role == LX_ROLE_PAYLOAD) return true;
      return raise_illegal(trap);
    default:
      // At an entry, or inside a template, which a trap handler may have replaced with something else.
      if (insn->role == LX_ROLE_TEMPLATE) return true;
      if (insn->role == LX_ROLE_HEADER) {
        lx_open_block(hart, insn);
      } else {
        open_implicit_block(hart);
      }
      return true;
  }
}

bool lx_end_block_unusual(lx_hart* hart, uint64_t next, lx_trap* trap) {
  lx_block* block = &hart->block;
  if (block->phase == LX_PHASE_FALLEN) {
    hart->pc = next;
  } else if (lx_awaits_return_address(hart)) {
    return lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_MISSING_SETRET, block->pc);
  } else if (block->phase == LX_PHASE_HEADER && block->has_body) {
    block->continuation = next;
    block->phase = LX_PHASE_BODY;
    hart->pc = block->body;
  } else if (lx_exit_is_indirect(block->exit_kind) && !block->has_target) {
    return lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_MISSING_TARGET, block->pc);
  } else {
    lx_leave_block(hart, block->phase == LX_PHASE_BODY ? block->continuation : next);
  }
  return true;
}

void lx_check_debug_events(lx_hart* hart, lx_commit* commit) {
  bool passed = !commit->counted || lx_pass_breakpoints(hart, commit->pc, &commit->trap);
  for (unsigned i = 0; passed && i < commit->effect_count; ++i) {
    const lx_effect* effect = &commit->effects[i];
    passed = !effect->size ||
             lx_pass_watchpoints(hart, effect->address, effect->size, effect->is_store, &commit->trap);
  }
  if (passed) return;
  lx_take_trap(hart, &commit->trap);
  commit->trapped = commit->new_context = true;
  commit->next_pc = hart->pc;
}
