// Where retire slots go. Each slot of each cycle is counted once, also while the clock does not tick.
#pragma once

#include "modules/pipeline/rob/rob.h"

// Charges the unused slots of the cycles after `accounted_to` and before `now` to the engine block that is
// awaited, by what held it.
void lx_charge_idle_cycles_to_engine(lx_rob* rob, uint64_t now);
// Likewise for the slots that are left in this cycle.
void lx_charge_cycle_to_engine(lx_rob* rob);

static inline bool lx_is_engine_cause(lx_counter cause) {
  return cause >= LX_COUNT_slots_engine_tma && cause <= LX_COUNT_slots_engine_vec;
}

static inline void lx_account_idle_cycles(lx_rob* rob, uint64_t now) {
  if (!rob->running || now <= rob->accounted_to + 1) return;
  const uint64_t cycles = now - 1 - rob->accounted_to;
  LX_COUNT(rob, pipeline_cycles) += cycles;
  rob->counters.of[rob->cause] += cycles * rob->setup->params.core.commit_width;
  if (lx_is_engine_cause(rob->cause)) lx_charge_idle_cycles_to_engine(rob, now);
  rob->accounted_to = now - 1;
}

static inline void lx_account_cycle(lx_rob* rob, lx_counter cause) {
  ++LX_COUNT(rob, pipeline_cycles);
  LX_COUNT(rob, slots_retiring) += rob->setup->params.core.commit_width - rob->slots_left;
  rob->counters.of[cause] += rob->slots_left;
  rob->cause = cause;
  if (LX_UNLIKELY(lx_is_engine_cause(cause))) lx_charge_cycle_to_engine(rob);
  rob->accounted_to = rob->now;
}
