// How a unit reports to the probes.
#pragma once

#include "modules/pipeline/state/setup.h"

LX_BEGIN_C

// The caller has seen that there is a probe.
void lx_trace_uop(const lx_setup* setup, lx_event_kind kind, const lx_uop* uop, lx_stage stage,
                  uint64_t cycle, uint64_t other);

static inline void lx_trace_stage(const lx_setup* setup, const lx_uop* uop, lx_stage stage, uint64_t cycle) {
  if (LX_UNLIKELY(setup->probe)) lx_trace_uop(setup, LX_EVENT_STAGE, uop, stage, cycle, 0);
}

static inline void lx_trace_block(const lx_setup* setup, lx_event_kind kind, unsigned thread, uint64_t bid,
                                  uint64_t cycle, uint64_t other) {
  if (LX_LIKELY(!setup->block_probe)) return;
  const lx_event event = {kind, LX_STAGE_ROB, thread, cycle, bid, other, 0, 0};
  setup->block_probe->report(setup->block_probe->context, &event);
}

void lx_trace_block_start(const lx_setup* setup, const lx_uop* start, uint64_t cycle);

LX_END_C
