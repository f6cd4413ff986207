// Accesses that wait in the LIQ for a refill, a walk or store data, and the D-cache's refills.
#pragma once

#include "modules/pipeline/lsu/lsu.h"

static inline lx_load_entry* lx_load_of(const lx_lsu* lsu, const lx_uop* uop) {
  return lx_load_at(&lsu->threads[uop->thread].queues, uop->order.loads - 1);
}

// Ends a pass with no result; a load's wakeup is withdrawn.
void lx_replay_later(lx_lsu* lsu, lx_replay replay);
// Likewise for a miss of the line in replay.key, whose refill starts unless it is under way.
void lx_replay_after_refill(lx_lsu* lsu, lx_replay replay);
// Tells the prefetcher of a load's first lookup, and starts what it asks for while MSHRs are free.
void lx_prefetch_after(lx_lsu* lsu, uint64_t pc, uint64_t address, bool hit);
// `key` counts only for LX_REPLAY_STORE_DATA.
void lx_release_replays(lx_lsu* lsu, lx_replay_reason reason, uint64_t key);
// Returns the cycle in which the next refill ends.
uint64_t lx_finish_refills(lx_lsu* lsu);
// Takes the oldest that is ready; there must be one.
lx_handle lx_take_replay(lx_lsu* lsu);
void lx_flush_replays(lx_lsu* lsu);
