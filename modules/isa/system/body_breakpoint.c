#include "modules/isa/system/body_breakpoint.h"

#include "modules/isa/system/access.h"
#include "modules/isa/system/privileged.h"

static lx_descriptor* breakpoint_of(lx_header* header) {
  if (header->count == 0) return NULL;
  lx_descriptor* last = &header->descriptors[header->count - 1];
  lx_insn insn;
  lx_decode(last->raw, last->pc, &insn);
  return insn.ops[0].code == LX_OP_EBREAK ? last : NULL;
}

bool lx_stop_at_body_breakpoint(lx_hart* hart, lx_trap* trap, lx_envelope* envelope) {
  lx_header* header = &hart->header;
  if (trap->number != LX_TRAP_SW_BREAKPOINT || hart->block.phase != LX_PHASE_HEADER ||
      !lx_is_engine_block(hart->block.type)) {
    return false;
  }
  uint64_t bits = 0;
  lx_trap ignored;
  lx_insn insn;
  if (!lx_fetch_virtual(hart, trap->argument, &bits, &ignored)) return false;
  lx_decode(bits, trap->argument, &insn);
  lx_descriptor* breakpoint = breakpoint_of(header);
  if (insn.ops[0].code != LX_OP_EBREAK || (!breakpoint && header->count == LX_MAX_DESCRIPTORS)) return false;
  const uint64_t count = breakpoint ? breakpoint->sources[LX_BREAKPOINT_COUNT] + 1 : 1;
  if (!breakpoint) breakpoint = &header->descriptors[header->count++];
  trap->cause = (uint32_t)insn.ops[0].imm;
  envelope->resume_pc = trap->argument + insn.length;
  envelope->link = hart->pc;
  *breakpoint = (lx_descriptor){insn.raw, trap->argument, {count, envelope->resume_pc, envelope->link}};
  return true;
}

bool lx_resume_after_body_breakpoint(lx_hart* hart, const lx_envelope* envelope) {
  const lx_descriptor* breakpoint = breakpoint_of(&hart->header);
  if (!breakpoint || breakpoint->sources[LX_BREAKPOINT_RESUME_PC] != envelope->resume_pc ||
      breakpoint->sources[LX_BREAKPOINT_BLOCK_END] != envelope->link) {
    return false;
  }
  lx_insn start;
  lx_decode(hart->header.raw, hart->header.pc, &start);
  lx_restore_envelope(hart, false, envelope);
  hart->pc = envelope->link;
  hart->block = (lx_block){.pc = hart->header.pc,
                           .phase = LX_PHASE_HEADER,
                           .type = start.block_type,
                           .exit_kind = start.exit_kind};
  return true;
}
