// Load-reserved, store-conditional and the read-modify-write operations.
#include "modules/isa/interpreter/compute.h"
#include "modules/isa/system/paging.h"
#include "modules/isa/system/privileged.h"

enum { STORED, NOT_STORED };

typedef struct {
  lx_hart* hart;
  uint64_t physical;
  lx_effect* effect;  // holds the virtual address and the size
} location;

static bool load(const location* at) {
  const lx_host* host = at->hart->host;
  return host->read(host->context, at->physical, &at->effect->data, at->effect->size, LX_ACCESS_LOAD);
}

static bool store(const location* at, uint64_t value) {
  const lx_host* host = at->hart->host;
  at->effect->data = lx_low_bits(value, 8U * at->effect->size);
  at->effect->is_store = true;
  if (!host->write(host->context, at->physical, &at->effect->data, at->effect->size)) return false;
  lx_break_reservation(at->hart, at->physical, at->effect->size);
  return true;
}

static uint64_t reserved_line(const location* at) { return at->physical & -(uint64_t)LX_RESERVATION_BYTES; }

static bool store_conditional(const location* at, uint64_t value) {
  const bool reserved = at->hart->reservation.valid && at->hart->reservation.line == reserved_line(at);
  if (reserved && !store(at, value)) return false;
  if (!reserved) at->effect->size = 0;
  at->hart->reservation.valid = false;
  at->effect->value = reserved ? STORED : NOT_STORED;
  return true;
}

// Both values are sign-extended, which keeps their unsigned order too.
static uint64_t combine(unsigned code, uint64_t old, uint64_t operand) {
  switch (code) {
    case LX_OP_AMO_ADD: return old + operand;
    case LX_OP_AMO_AND: return old & operand;
    case LX_OP_AMO_OR: return old | operand;
    case LX_OP_AMO_XOR: return old ^ operand;
    case LX_OP_AMO_SMAX: return (int64_t)old > (int64_t)operand ? old : operand;
    case LX_OP_AMO_SMIN: return (int64_t)old < (int64_t)operand ? old : operand;
    case LX_OP_AMO_UMAX: return old > operand ? old : operand;
    case LX_OP_AMO_UMIN: return old < operand ? old : operand;
    default: return operand;
  }
}

// False is a bus error.
static bool perform(const location* at, const lx_op* op, const uint64_t sources[3]) {
  if (op->code == LX_OP_SC) return store_conditional(at, sources[1]);
  if (!load(at)) return false;
  const uint64_t old = lx_sign_extend(at->effect->data, 8U * op->size);
  const uint64_t operand = lx_sign_extend(sources[1], 8U * op->size);
  at->effect->value = lx_load_extend(op, old);
  if (op->code == LX_OP_CAS) return old != operand || store(at, sources[2]);
  if (op->code != LX_OP_LR) return store(at, combine(op->code, old, operand));
  at->hart->reservation.valid = true;
  at->hart->reservation.line = reserved_line(at);
  return true;
}

lx_system_outcome lx_execute_atomic(lx_hart* hart, const lx_op* op, const uint64_t sources[3],
                                    lx_effect* effect, lx_trap* trap) {
  const uint64_t address = sources[0];
  const lx_access access = op->code == LX_OP_LR ? LX_ACCESS_LOAD : LX_ACCESS_STORE;
  location at = {hart, 0, effect};
  if (address % op->size) {
    lx_raise(trap, LX_TRAP_ALIGNMENT, access, address);
    return LX_SYSTEM_FAULT;
  }
  const bool also_reads = access == LX_ACCESS_STORE && op->code != LX_OP_SC;
  if (!lx_translate(hart, address, access, &at.physical, trap) ||
      (also_reads && !lx_translate(hart, address, LX_ACCESS_LOAD, &at.physical, trap))) {
    return LX_SYSTEM_FAULT;
  }
  effect->address = address;
  effect->size = op->size;
  effect->data = 0;
  effect->is_store = false;
  hart->host->lock(hart->host->context, true);
  const bool done = perform(&at, op, sources);
  hart->host->lock(hart->host->context, false);
  if (done) return LX_SYSTEM_DONE;
  lx_raise_page_trap(trap, LX_CAUSE_BUS_ERROR, access, address);
  return LX_SYSTEM_FAULT;
}
