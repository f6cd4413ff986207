// Block sequencing: how a retirement step moves a hart through the block structure. Both cores use it.
#pragma once

#include "modules/isa/hart.h"
#include "modules/isa/interpreter/commit.h"
#include "modules/isa/interpreter/template.h"

LX_BEGIN_C

static inline bool lx_exit_is_indirect(unsigned exit_kind) { return exit_kind >= LX_EXIT_IND; }

static inline bool lx_exit_is_call(unsigned exit_kind) {
  return exit_kind == LX_EXIT_CALL || exit_kind == LX_EXIT_ICALL;
}

typedef struct {
  uint64_t next;
  bool taken;
} lx_block_exit;

// Where a block goes. Prediction, early resolution and retirement all ask here, each with what it knows.
static inline lx_block_exit lx_exit_of(unsigned exit_kind, bool condition, uint64_t target,
                                       uint64_t fall_through) {
  const bool taken = exit_kind == LX_EXIT_COND ? condition : exit_kind != LX_EXIT_FALL;
  const lx_block_exit exit = {taken ? target : fall_through, taken};
  return exit;
}

// Whether a block start would end a block here before it could begin its own.
static inline bool lx_block_is_open(const lx_block* block) {
  return block->phase == LX_PHASE_HEADER || block->phase == LX_PHASE_PAYLOAD;
}

static inline bool lx_in_engine_header(const lx_block* block) {
  return block->phase == LX_PHASE_HEADER && lx_is_engine_block(block->type);
}

// An engine header restarts from its block start, so interrupting one could starve it.
static inline bool lx_interruptible(const lx_hart* hart) {
  return !hart->just_returned && !lx_in_engine_header(&hart->block);
}

static inline void lx_open_block(lx_hart* hart, const lx_insn* insn) {
  lx_block* block = &hart->block;
  const bool is_template = insn->role == LX_ROLE_TEMPLATE;
  block->pc = hart->pc;
  block->target = is_template ? 0 : (uint64_t)insn->ops[0].imm;
  block->progress = 0;
  block->phase = is_template ? LX_PHASE_TEMPLATE : LX_PHASE_HEADER;
  block->type = insn->block_type;
  block->exit_kind = insn->exit_kind;
  block->condition = block->has_target = block->has_body = false;
  if (LX_UNLIKELY(lx_is_engine_block(insn->block_type))) {
    hart->header.raw = insn->raw;
    hart->header.pc = hart->pc;
    hart->header.count = 0;
  }
}

static inline bool lx_begin_payload(lx_block* block) {
  block->phase = LX_PHASE_PAYLOAD;
  block->has_body = false;  // in a coupled block B.TEXT is only an annotation
  return true;
}

// Whether nothing but SETRET may come next.
static inline bool lx_awaits_return_address(const lx_hart* hart) {
  return hart->rules.strict_calls && hart->block.phase == LX_PHASE_HEADER &&
         lx_exit_is_call(hart->block.exit_kind);
}

bool lx_admit_unusual(lx_hart* hart, const lx_insn* insn, lx_trap* trap);

// Checks that the instruction at hart->pc may stand here, and lets it open or extend its block. A block
// start comes here only after it has ended any open block. False is a trap, with nothing changed.
static inline bool lx_admit(lx_hart* hart, const lx_insn* insn, lx_trap* trap) {
  lx_block* block = &hart->block;
  if (insn->role == LX_ROLE_PAYLOAD) {
    const bool sets_return = insn->ops[0].flags & LX_OP_SETS_RETURN;
    if (block->phase == LX_PHASE_PAYLOAD && !sets_return) return true;
    if (block->phase == LX_PHASE_HEADER && !lx_is_engine_block(block->type) &&
        sets_return == lx_exit_is_call(block->exit_kind)) {
      return lx_begin_payload(block);
    }
  } else if (lx_starts_block(insn) && block->phase < LX_PHASE_HEADER) {
    lx_open_block(hart, insn);
    return true;
  }
  return lx_admit_unusual(hart, insn, trap);
}

// Leaves the block for its target, or else for `next`.
static inline void lx_leave_block(lx_hart* hart, uint64_t next) {
  lx_block* block = &hart->block;
  const lx_block_exit exit = lx_exit_of(block->exit_kind, block->condition, block->target, next);
  block->phase = exit.taken ? LX_PHASE_JUMPED : LX_PHASE_FALLEN;
  block->terminator = exit.taken ? hart->pc : 0;
  hart->pc = exit.next;
}

bool lx_end_block_unusual(lx_hart* hart, uint64_t next, lx_trap* trap);

// Ends the block, whose engine has finished if it has one. `next` is the address after a BSTOP, or that of
// the block start that ends it. False is a trap, with nothing changed.
static inline bool lx_end_block(lx_hart* hart, uint64_t next, lx_trap* trap) {
  const lx_block* block = &hart->block;
  if (LX_UNLIKELY(!lx_block_is_open(block) || block->has_body || lx_awaits_return_address(hart) ||
                  (lx_exit_is_indirect(block->exit_kind) && !block->has_target))) {
    return lx_end_block_unusual(hart, next, trap);
  }
  lx_leave_block(hart, next);
  return true;
}

// Makes an operation's effect architectural.
static inline void lx_apply(lx_hart* hart, const lx_op* op, const lx_effect* effect) {
  lx_write_register(hart, op->dst, effect->value);
  hart->fcsr |= effect->float_flags;
  if (op->action == LX_DO_CONDITION) {
    hart->block.condition = effect->value != 0;
  } else if (op->action == LX_DO_TARGET || (op->flags & LX_OP_SETS_TARGET)) {
    hart->block.target = effect->value;
    hart->block.has_target = true;
  }
}

// Follows the effects of a template's step. What comes straight after FENTRY needs no block start.
static inline void lx_advance_template(lx_hart* hart, const lx_insn* insn, bool last,
                                       uint64_t next_progress) {
  hart->block.progress = last ? 0 : next_progress;
  if (!last) return;
  lx_leave_block(hart, hart->block.pc + insn->length);
  if (insn->enters_frame) hart->block.phase = LX_PHASE_ENTRY;
}

// Takes the trap, if a hardware breakpoint or watchpoint matches the step that has just retired.
void lx_check_debug_events(lx_hart* hart, lx_commit* commit);

LX_END_C
