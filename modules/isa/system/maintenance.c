// Fences, and maintenance of caches, predictors and TLBs.
#include "modules/isa/system/access.h"
#include "modules/isa/system/paging.h"
#include "modules/isa/system/privileged.h"
#include "modules/isa/system/tlb.h"

enum { FENCE_INSTRUCTIONS = 1 << 3, ZEROED_LINE_BYTES = 64 };

void lx_request_maintenance(lx_hart* hart, lx_maintenance request) {
  if (hart->tlb && (request.kind == LX_FORGET_TRANSLATIONS || request.kind == LX_FORGET_CONTEXT)) {
    lx_tlb_forget(hart->tlb, &request);
  }
  hart->host->maintain(hart->host->context, &request);
}

static lx_system_outcome forget(lx_hart* hart, lx_maintenance request) {
  lx_request_maintenance(hart, request);
  const bool only_timing = request.kind == LX_FORGET_DATA || request.kind == LX_FORGET_PREDICTIONS;
  return only_timing ? LX_SYSTEM_DONE : LX_SYSTEM_NEW_CONTEXT;
}

static lx_system_outcome forget_all(lx_hart* hart, lx_maintenance_kind kind) {
  return forget(hart, (lx_maintenance){.kind = kind});
}

// Naming a line needs the right to read it, or for code the right to read or run it.
static lx_system_outcome forget_line(lx_hart* hart, lx_maintenance_kind kind, uint64_t address,
                                     lx_trap* trap) {
  lx_maintenance request = {.kind = kind, .by_address = true};
  if ((kind == LX_FORGET_CODE && lx_translate(hart, address, LX_ACCESS_FETCH, &request.address, trap)) ||
      lx_translate(hart, address, LX_ACCESS_LOAD, &request.address, trap)) {
    return forget(hart, request);
  }
  return LX_SYSTEM_FAULT;
}

static lx_system_outcome forget_translations(lx_hart* hart, unsigned code, uint64_t operand, lx_trap* trap) {
  const lx_maintenance request = {
      .kind = LX_FORGET_TRANSLATIONS,
      .by_address = code == LX_OP_TLB_IV || code == LX_OP_TLB_IAV,
      .by_asid = code == LX_OP_TLB_IA || code == LX_OP_TLB_IAV,
      .address = lx_page_of(operand),
      .asid = code == LX_OP_TLB_IA ? (uint16_t)operand : lx_current_asid(hart),
  };
  if (lx_is_user(hart)) return lx_refuse(hart, LX_CAUSE_PERMISSION, trap);
  if (code == LX_OP_TLB_IA && operand > UINT16_MAX) return lx_refuse(hart, LX_CAUSE_ILLEGAL, trap);
  if (request.by_address && !lx_is_canonical(operand)) {
    lx_raise_page_trap(trap, LX_CAUSE_UNMAPPED, LX_ACCESS_LOAD, operand);
    return LX_SYSTEM_FAULT;
  }
  return forget(hart, request);
}

static lx_system_outcome zero_line(lx_hart* hart, uint64_t address, lx_trap* trap) {
  const uint8_t zeros[ZEROED_LINE_BYTES] = {0};
  const bool written = lx_write_virtual(hart, address & -(uint64_t)sizeof zeros, zeros, sizeof zeros, trap);
  return written ? LX_SYSTEM_DONE : LX_SYSTEM_FAULT;
}

lx_system_outcome lx_execute_maintenance(lx_hart* hart, const lx_op* op, uint64_t operand, lx_trap* trap) {
  switch (op->code) {
    case LX_OP_FENCE_D:
      // Stores have drained before any system operation, so the data side has nothing left to do.
      return (op->aux[0] | op->aux[1]) & FENCE_INSTRUCTIONS ? forget_all(hart, LX_FORGET_CODE)
                                                            : LX_SYSTEM_DONE;
    case LX_OP_FENCE_I:
    case LX_OP_IC_IALL: return forget_all(hart, LX_FORGET_CODE);
    case LX_OP_IC_IVA: return forget_line(hart, LX_FORGET_CODE, operand, trap);
    case LX_OP_BC_IVA:
    case LX_OP_BC_IALL: return forget_all(hart, LX_FORGET_PREDICTIONS);
    case LX_OP_DC_IVA:
    case LX_OP_DC_CIVA: return forget_line(hart, LX_FORGET_DATA, operand, trap);
    case LX_OP_DC_IALL:
    case LX_OP_DC_ISW:
    case LX_OP_DC_CISW: return forget_all(hart, LX_FORGET_DATA);
    // No cache holds data that memory lacks, so cleaning only checks its address.
    case LX_OP_DC_CSW: return LX_SYSTEM_DONE;
    case LX_OP_DC_CVA:
      return lx_probe_virtual(hart, operand, 1, LX_ACCESS_LOAD, trap) ? LX_SYSTEM_DONE : LX_SYSTEM_FAULT;
    case LX_OP_DC_ZVA: return zero_line(hart, operand, trap);
    default: return forget_translations(hart, op->code, operand, trap);
  }
}
