// The EBARG group: a block's whole state as registers that a kernel can save, edit and restore.
#include "modules/isa/system/access.h"
#include "modules/isa/system/privileged.h"

enum { TYPE_MASK = 0xF, EXIT_SHIFT = 4, EXIT_MASK = 7, PHASE_SHIFT = 12, PHASE_MASK = 7 };
enum { CONDITION = 1 << 7, HAS_TARGET = 1 << 8, HAS_BODY = 1 << 9 };
enum { LOOP_LEVEL_BITS = 16 };
enum {
  TEMPLATE_VALID = 1,
  TEMPLATE_HAS_ID = 2,
  TEMPLATE_ID_SHIFT = 2,
  TEMPLATE_EXECUTING = 1 << 12,
  TEMPLATE_DIRTY = 1 << 14,
  TEMPLATE_RESUME_OK = 1 << 16,
};

uint64_t lx_pack_loop_levels(const uint64_t levels[LX_LOOP_LEVELS]) {
  uint64_t packed = 0;
  for (unsigned i = 0; i < LX_LOOP_LEVELS; i++)
    packed |= (uint64_t)(uint16_t)levels[i] << LOOP_LEVEL_BITS * i;
  return packed;
}

static void unpack_loop_levels(uint64_t packed, uint64_t levels[LX_LOOP_LEVELS]) {
  for (unsigned i = 0; i < LX_LOOP_LEVELS; i++) levels[i] = (uint16_t)(packed >> LOOP_LEVEL_BITS * i);
}

static uint64_t pack_control(const lx_block* block) {
  return block->type | block->exit_kind << EXIT_SHIFT | block->phase << PHASE_SHIFT |
         (block->condition ? CONDITION : 0) | (block->has_target ? HAS_TARGET : 0) |
         (block->has_body ? HAS_BODY : 0);
}

static uint64_t link_of(const lx_block* block) {
  if (block->phase == LX_PHASE_TEMPLATE) return block->progress;
  if (block->phase == LX_PHASE_BODY) return block->continuation;
  return block->has_body ? block->body : 0;
}

// The manual numbers templates from 1 in the order of their codes.
static uint64_t template_flags(lx_hart* hart) {
  if (hart->block.phase != LX_PHASE_TEMPLATE) return 0;
  const uint64_t flags =
      TEMPLATE_VALID | TEMPLATE_EXECUTING | TEMPLATE_RESUME_OK | (hart->block.progress ? TEMPLATE_DIRTY : 0);
  uint64_t bits;
  lx_trap ignored;
  lx_insn insn;
  if (!lx_fetch_virtual(hart, hart->pc, &bits, &ignored)) return flags;
  lx_decode(bits, hart->pc, &insn);
  if (insn.role != LX_ROLE_TEMPLATE) return flags;
  return flags | TEMPLATE_HAS_ID | (insn.ops[0].code - LX_OP_FENTRY + 1U) << TEMPLATE_ID_SHIFT;
}

void lx_save_envelope(lx_hart* hart, bool in_body, lx_envelope* envelope) {
  const lx_block* block = &hart->block;
  const bool is_open = block->phase >= LX_PHASE_HEADER;
  envelope->control = is_open ? pack_control(block) : 0;
  envelope->block_pc = is_open ? block->pc : hart->pc;
  envelope->target = is_open ? block->target : 0;
  envelope->resume_pc = hart->pc;
  envelope->link = in_body ? link_of(block) : 0;
  for (unsigned i = 0; i < LX_QUEUE_DEPTH; i++) {
    envelope->t[i] = lx_read_register(hart, LX_SRC_T1 + i);
    envelope->u[i] = lx_read_register(hart, LX_SRC_U1 + i);
  }
  envelope->loop_bounds = lx_pack_loop_levels(hart->system.loop_bounds);
  envelope->loop_counters = lx_pack_loop_levels(hart->system.loop_counters);
  envelope->template_flags = in_body ? template_flags(hart) : 0;
}

// False for what no trap saves: an engine's header always restarts.
static bool unpack_block(const lx_envelope* envelope, lx_block* block) {
  const uint64_t control = envelope->control;
  const uint8_t phase = (control >> PHASE_SHIFT) & PHASE_MASK;
  if (phase < LX_PHASE_HEADER) return true;
  *block = (lx_block){
      .pc = envelope->block_pc,
      .target = envelope->target,
      .body = phase < LX_PHASE_BODY ? envelope->link : 0,
      .continuation = phase == LX_PHASE_BODY ? envelope->link : 0,
      .progress = phase == LX_PHASE_TEMPLATE ? envelope->link : 0,
      .phase = phase,
      .type = control & TYPE_MASK,
      .exit_kind = (control >> EXIT_SHIFT) & EXIT_MASK,
      .condition = control & CONDITION,
      .has_target = control & HAS_TARGET,
      .has_body = control & HAS_BODY,
  };
  return phase <= LX_PHASE_TEMPLATE && block->exit_kind != 0 && !lx_is_engine_block(block->type);
}

bool lx_restore_envelope(lx_hart* hart, bool in_body, const lx_envelope* envelope) {
  const uint64_t pc = in_body ? envelope->resume_pc : envelope->block_pc;
  lx_block block = {.pc = pc, .phase = LX_PHASE_ENTRY};
  if (in_body && !unpack_block(envelope, &block)) return false;
  hart->pc = pc;
  hart->block = block;
  hart->t_pushes = hart->u_pushes = 0;
  for (unsigned i = LX_QUEUE_DEPTH; i-- > 0;) {
    lx_write_register(hart, LX_DST_T, envelope->t[i]);
    lx_write_register(hart, LX_DST_U, envelope->u[i]);
  }
  unpack_loop_levels(envelope->loop_bounds, hart->system.loop_bounds);
  unpack_loop_levels(envelope->loop_counters, hart->system.loop_counters);
  return true;
}

void lx_enter_afresh(lx_hart* hart, uint64_t pc) {
  lx_restore_envelope(hart, false, &(lx_envelope){.block_pc = pc});
}
