// A cycle's slots go to what held the block in the cycle before, which no unit can change any more.
#include "modules/pipeline/rob/slots.h"

static void charge(lx_rob* rob, unsigned holder, uint64_t slots) {
  const unsigned binding = (unsigned)rob->awaited->engine;
  rob->counters.of[LX_COUNT_wait_operands + holder] += slots;
  if (binding >= LX_COUNTED_ENGINES) return;
  rob->slots_waiting_for[binding].all += slots;
  if (holder <= LX_HELD_BY_ARRAY) rob->slots_waiting_for[binding].own += slots;
}

void lx_charge_idle_cycles_to_engine(lx_rob* rob, uint64_t now) {
  const lx_wait_meter* waits = &rob->awaited->block.job.waits;
  for (unsigned holder = 0; holder < LX_HOLDER_COUNT; ++holder) {
    const uint64_t held = lx_cycles_held_by(waits, holder, now) - (holder == lx_holder_before(waits, now));
    charge(rob, holder, (held - rob->held_cycles[holder]) * rob->setup->params.core.commit_width);
    rob->held_cycles[holder] = held;
  }
}

void lx_charge_cycle_to_engine(lx_rob* rob) {
  const lx_wait_meter* waits = &rob->awaited->block.job.waits;
  charge(rob, lx_holder_before(waits, rob->now), rob->slots_left);
  for (unsigned holder = 0; holder < LX_HOLDER_COUNT; ++holder) {
    rob->held_cycles[holder] = lx_cycles_held_by(waits, holder, rob->now);
  }
}
