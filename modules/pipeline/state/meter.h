// Counting. Each unit keeps counters of its own, and the pipeline's are their sums.
#pragma once

#include "modules/pipeline/state/counters.h"

typedef struct {
  uint64_t of[LX_COUNTER_COUNT];
} lx_counters;

#define LX_COUNT(unit, name) ((unit)->counters.of[LX_COUNT_##name])

// Adds a level to a counter for every cycle that it holds, also those in which the clock does not tick.
typedef struct {
  uint64_t since;
  uint32_t counter, level;
} lx_level_meter;

static inline void lx_meter(lx_counters* counters, lx_level_meter* meter, lx_counter counter, unsigned level,
                            uint64_t now) {
  if (!(level | meter->level)) return;
  counters->of[meter->counter] += meter->level * (now - meter->since);
  meter->since = now;
  meter->counter = counter;
  meter->level = level;
}
