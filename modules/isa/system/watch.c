// Hardware breakpoints and watchpoints.
#include "modules/isa/system/privileged.h"

enum { ENABLED = 1, LINKED = 1 << 3, SEES_LOADS = 1 << 4, SEES_STORES = 1 << 5 };
enum { IGNORED_BITS_SHIFT = 51, IGNORED_BITS_MASK = 0x1F };

bool lx_any_debug_slot_armed(const lx_system_state* system) {
  for (const lx_ring_bank* bank = system->banks; bank < system->banks + LX_RING_COUNT; bank++) {
    for (unsigned i = 0; i < LX_DEBUG_SLOTS; i++) {
      if ((bank->breakpoints[i].control | bank->watchpoints[i].control) & ENABLED) return true;
    }
  }
  return false;
}

static const lx_ring_bank* current_bank(const lx_hart* hart) {
  return &hart->system.banks[lx_ring(&hart->system)];
}

static bool is_in_context(const lx_hart* hart) {
  const lx_debug_slot* context = &current_bank(hart)->context;
  return (context->control & ENABLED) && context->value == lx_pack_loop_levels(hart->system.loop_counters);
}

static bool matches(const lx_hart* hart, const lx_debug_slot* slot, uint64_t address, unsigned size) {
  if (!(slot->control & ENABLED) || ((slot->control & LINKED) && !is_in_context(hart))) return false;
  const uint64_t span = 1ULL << ((slot->control >> IGNORED_BITS_SHIFT) & IGNORED_BITS_MASK);
  const uint64_t start = slot->value & -span;
  return address - start < span || start - address < size;
}

bool lx_pass_breakpoints(const lx_hart* hart, uint64_t pc, lx_trap* trap) {
  for (unsigned i = 0; i < LX_DEBUG_SLOTS; i++) {
    if (matches(hart, &current_bank(hart)->breakpoints[i], pc, 1)) {
      return lx_raise(trap, LX_TRAP_HW_BREAKPOINT, i, pc);
    }
  }
  return true;
}

bool lx_pass_watchpoints(const lx_hart* hart, uint64_t address, unsigned size, bool is_store, lx_trap* trap) {
  const uint64_t only_the_other_kind = is_store ? SEES_LOADS : SEES_STORES;
  for (unsigned i = 0; i < LX_DEBUG_SLOTS; i++) {
    const lx_debug_slot* slot = &current_bank(hart)->watchpoints[i];
    if ((slot->control & (SEES_LOADS | SEES_STORES)) != only_the_other_kind &&
        matches(hart, slot, address, size)) {
      return lx_raise(trap, LX_TRAP_WATCHPOINT, i, address);
    }
  }
  return true;
}
