#include "modules/isa/system/system.h"

#include <string.h>

#include "modules/isa/system/privileged.h"
#include "modules/isa/system/ssr.h"
#include "modules/isa/system/tlb.h"

enum { FULL_SIZE_LOWER = 16 << 1, FULL_SIZE_UPPER = 16 << 7 };

void lx_hart_reset(lx_hart* hart, uint32_t id, uint64_t pc) {
  memset(hart, 0, offsetof(lx_hart, host));
  hart->id = id;
  hart->pc = hart->block.pc = pc;
  hart->system.mmu.tcr = FULL_SIZE_LOWER | FULL_SIZE_UPPER;
  hart->system.mmu.iotcr = FULL_SIZE_LOWER;
  if (hart->tlb) lx_tlb_forget(hart->tlb, &(lx_maintenance){.kind = LX_FORGET_CONTEXT});
}

static lx_system_outcome check_assertion(const lx_hart* hart, uint64_t value, lx_trap* trap) {
  if (hart->block.type != LX_BLOCK_SYS) return lx_refuse(hart, LX_CAUSE_ILLEGAL, trap);
  if (value || !(hart->system.banks[lx_exception_ring(hart)].econfig & LX_ECONFIG_ASSERT)) {
    return LX_SYSTEM_DONE;
  }
  lx_raise(trap, LX_TRAP_ASSERT, 0, hart->pc);
  return LX_SYSTEM_FAULT;
}

// No format is defined for the entries of a call table, so no call that passes the checks finds a valid one.
static uint32_t cross_block_cause(const lx_hart* hart, uint64_t ring) {
  if (ring >= LX_RING_COUNT) return LX_CAUSE_XB_ID;
  return ring < lx_ring(&hart->system) ? LX_CAUSE_PERMISSION : LX_CAUSE_XB_DEFINITION;
}

static lx_system_outcome wait_for(lx_hart* hart, lx_wait_kind kind, uint64_t duration_ns) {
  lx_begin_wait(hart, kind, duration_ns);
  return LX_SYSTEM_NEW_CONTEXT;
}

lx_system_outcome lx_system_execute(lx_hart* hart, const lx_op* op, const uint64_t sources[3],
                                    lx_effect* effect, lx_trap* trap) {
  effect->value = 0;
  if (op->action == LX_DO_ATOMIC) return lx_execute_atomic(hart, op, sources, effect, trap);
  if (op->code >= LX_OP_FENCE_D && op->code <= LX_OP_TLB_IALL) {
    return lx_execute_maintenance(hart, op, sources[0], trap);
  }
  switch (op->code) {
    case LX_OP_SSRGET:
    case LX_OP_SSRSET:
    case LX_OP_SSRSWAP:
    case LX_OP_LSRGET: return lx_ssr_execute(hart, op, sources[0], &effect->value, trap);
    case LX_OP_ACRC: return lx_execute_acrc(hart, (unsigned)op->imm, trap);
    case LX_OP_ACRE: return lx_execute_acre(hart, (unsigned)op->imm, trap);
    case LX_OP_EBREAK:
      lx_raise(trap, LX_TRAP_SW_BREAKPOINT, (uint32_t)op->imm, hart->pc);
      return LX_SYSTEM_TRAP_AFTER;
    case LX_OP_ASSERT: return check_assertion(hart, sources[0], trap);
    case LX_OP_BSE:
      lx_signal_event(hart);
      lx_request_maintenance(hart, (lx_maintenance){.kind = LX_SEND_EVENT});
      return LX_SYSTEM_DONE;
    case LX_OP_BWE: return wait_for(hart, LX_WAIT_EVENT, 0);
    case LX_OP_BWI: return wait_for(hart, LX_WAIT_INTERRUPT, 0);
    case LX_OP_BWT: return wait_for(hart, LX_WAIT_TIME, sources[0]);
    case LX_OP_ESAVE:
    case LX_OP_ERCOV: return lx_execute_tile_image_step(hart, op, sources, trap);
    case LX_OP_XB: return lx_refuse(hart, cross_block_cause(hart, (uint64_t)op->imm), trap);
    case LX_OP_QMT:
    case LX_OP_QPUSH:
    case LX_OP_QPOP: return LX_SYSTEM_DONE;
    default: return lx_refuse(hart, LX_CAUSE_ILLEGAL, trap);
  }
}
