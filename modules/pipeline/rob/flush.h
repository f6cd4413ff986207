// Flushes.
#pragma once

#include "modules/pipeline/rob/head.h"

// Kills everything in flight. `cause` is charged until something retires again.
void lx_flush_all(lx_rob* rob, lx_rob_thread* thread, lx_flush_kind kind, lx_counter cause);
// With redirect_at_resolve: redirects at the oldest boundary that is known to be mispredicted.
void lx_resolve_early(lx_rob* rob, lx_rob_thread* thread);

static inline bool lx_restart(lx_rob* rob, lx_rob_thread* thread, lx_flush_kind kind) {
  ++LX_COUNT(rob, flush_restarts);
  lx_flush_all(rob, thread, kind, LX_COUNT_slots_core);
  return false;
}

static inline bool lx_squash(lx_rob* rob, lx_rob_thread* thread, lx_counter flushes) {
  ++rob->counters.of[flushes];
  lx_flush_all(rob, thread, LX_FLUSH_ALL, LX_COUNT_slots_bad_speculation);
  thread->retrying = true;
  return false;
}
