#include "modules/isa/system/ssr.h"

#include <string.h>

#include "modules/isa/system/paging.h"
#include "modules/isa/system/privileged.h"
#include "modules/isa/system/ssr_table.h"

enum { FCSR_BITS = 0x71F, TCR_BITS = 0x7FFF, TCR_ENABLE = 1, IOTCR_BITS = 0x7F };
enum { ISA_VERSION = 4, DEBUG_SLOT_COUNTS = 1 | LX_DEBUG_SLOTS << 4 | LX_DEBUG_SLOTS << 8 };

static size_t state_offset(const lx_ssr* ssr, uint32_t number) {
  if (!(ssr->flags & LX_SSR_BANKED)) return ssr->offset;
  return offsetof(lx_system_state, banks) + (number >> LX_SSR_RING_SHIFT) * sizeof(lx_ring_bank) +
         ssr->offset;
}

static uint64_t computed_value(const lx_hart* hart, unsigned index) {
  const uint64_t pending = hart->system.interrupts.pending;
  switch (index) {
    case LX_SSR_FCSR: return hart->fcsr;
    case LX_SSR_TIME:
    case LX_SSR_TIMER_TIME: return hart->host->time_ns(hart->host->context);
    case LX_SSR_CYCLE: return hart->host->cycles(hart->host->context);
    case LX_SSR_LXLCID: return hart->id;
    case LX_SSR_VERSION: return ISA_VERSION;
    case LX_SSR_ESAVE_SIZE: return lx_tile_image_size(&hart->tiles);
    case LX_SSR_IPENDING: return pending;
    case LX_SSR_TOPEI: return pending ? (uint64_t)__builtin_ctzll(pending) : UINT64_MAX;
    case LX_SSR_DBGID: return DEBUG_SLOT_COUNTS;
    default: return 0;
  }
}

static uint64_t read_register(const lx_hart* hart, const lx_ssr* ssr, uint32_t number) {
  if (ssr->flags & LX_SSR_COMPUTED) return computed_value(hart, ssr->index);
  uint64_t value;
  memcpy(&value, (const char*)&hart->system + state_offset(ssr, number), sizeof value);
  return value;
}

bool lx_ssr_peek(const lx_hart* hart, uint32_t number, uint64_t* value) {
  const lx_ssr* ssr = lx_ssr_find(number);
  if (!ssr || !(ssr->flags & LX_SSR_READ)) return false;
  *value = read_register(hart, ssr, number);
  return true;
}

bool lx_ssr_selects_page_tables(uint32_t number) {
  const unsigned index = number & LX_SSR_INDEX_MASK;
  return index >= LX_SSR_TTBR0 && index <= LX_SSR_IOTCR;
}

static bool sets_reserved_bits(unsigned index, uint64_t value) {
  switch (index) {
    case LX_SSR_TTBR0:
    case LX_SSR_TTBR1:
    case LX_SSR_IOTTBR: return lx_page_offset(value) != 0;
    case LX_SSR_TCR: return value > TCR_BITS;
    case LX_SSR_IOTCR: return value > IOTCR_BITS;
    default: return false;
  }
}

static void write_computed(lx_hart* hart, unsigned index, uint64_t value) {
  if (index == LX_SSR_FCSR) hart->fcsr = value & FCSR_BITS;
  if (index == LX_SSR_IPENDING) lx_set_latched_interrupts(hart, value);
  if (index == LX_SSR_EOIEI && value < 64) {
    lx_set_latched_interrupts(hart, hart->system.interrupts.latched & ~(1ULL << value));
  }
}

static void write_stored(lx_hart* hart, const lx_ssr* ssr, uint32_t number, uint64_t value) {
  lx_system_state* system = &hart->system;
  const unsigned index = ssr->index;
  const uint16_t old_asid = lx_current_asid(hart);
  if (index == LX_SSR_CSTATE) value = lx_ring(system) | (value & LX_CSTATE_INTERRUPTS);
  const bool changed = value != read_register(hart, ssr, number);
  memcpy((char*)system + state_offset(ssr, number), &value, sizeof value);

  if (index > LX_SSR_DBGID) system->debugging = lx_any_debug_slot_armed(system);
  if (index == LX_SSR_TCR) system->translating = value & TCR_ENABLE;
  if (number == (LX_RING_KERNEL << LX_SSR_RING_SHIFT | LX_SSR_TIMER_TIMECMP)) lx_program_timer(hart, value);
  const bool reuses_asid = index == LX_SSR_TTBR0 && lx_current_asid(hart) == old_asid;
  if (changed && (index == LX_SSR_TCR || index == LX_SSR_TTBR1 || reuses_asid)) {
    lx_request_maintenance(hart, (lx_maintenance){.kind = LX_FORGET_CONTEXT});
  }
}

lx_system_outcome lx_ssr_execute(lx_hart* hart, const lx_op* op, uint64_t operand, uint64_t* result,
                                 lx_trap* trap) {
  const uint32_t number = (uint32_t)op->imm;
  const bool reads = op->code != LX_OP_SSRSET;
  const bool writes = op->code == LX_OP_SSRSET || op->code == LX_OP_SSRSWAP;
  const unsigned needed = (reads ? LX_SSR_READ : 0) | (writes ? LX_SSR_WRITE : 0);
  const lx_ssr* ssr = lx_ssr_find(number);
  if (!ssr || (ssr->flags & needed) != needed) return lx_refuse(hart, LX_CAUSE_ILLEGAL, trap);
  const bool leaves_ring = writes && number == LX_SSR_CSTATE && (operand & LX_CSTATE_RING) != LX_RING_USER;
  const bool is_protected = ssr->index >= LX_SSR_ECSTATE && !hart->rules.user_reaches_banks;
  if (lx_is_user(hart) && (is_protected || leaves_ring)) {
    return lx_refuse(hart, LX_CAUSE_PERMISSION, trap);
  }
  if (writes && sets_reserved_bits(ssr->index, operand)) return lx_refuse(hart, LX_CAUSE_ILLEGAL, trap);

  if (reads) *result = read_register(hart, ssr, number);
  if (!writes) return LX_SYSTEM_DONE;
  if (ssr->flags & LX_SSR_COMPUTED) {
    write_computed(hart, ssr->index, operand);
  } else {
    write_stored(hart, ssr, number, operand);
  }
  return ssr->flags & LX_SSR_NEW_CONTEXT ? LX_SYSTEM_NEW_CONTEXT : LX_SYSTEM_DONE;
}
