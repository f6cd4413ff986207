// How F3, and a flush, tell the stages before F3 where to go on.
#pragma once

#include "modules/pipeline/fetch/fetch.h"

static inline uint64_t lx_bundle_of(const lx_fetch* fetch, uint64_t address) {
  return address & ~(uint64_t)(fetch->setup->params.icache.bundle_bytes - 1);
}

// Drops what is on its way to the stitch buffer, and fetches what follows the bytes there.
static inline void lx_fetch_sequentially(lx_fetch_thread* thread) {
  thread->next_bundle = thread->staged_end;
  thread->next_is_guessed = false;
  thread->f1.state = thread->f2.state = LX_BUNDLE_NONE;
}

static inline void lx_fetch_steer(const lx_fetch* fetch, lx_fetch_thread* thread, uint64_t pc) {
  thread->pc = pc;
  thread->staged_end = lx_bundle_of(fetch, pc);
  lx_fetch_sequentially(thread);
  thread->end_state = pc & 1 ? LX_BUNDLE_FAULT : LX_BUNDLE_NONE;
  thread->selecting = !(pc & 1);
  thread->assembling = true;
}

// The bundle that would be staged next, if it is one that F0 guessed.
static inline lx_fetch_latch* lx_pending_guess(lx_fetch_thread* thread) {
  lx_fetch_latch* next = thread->f2.state != LX_BUNDLE_NONE ? &thread->f2 : &thread->f1;
  return next->guessed && next->state != LX_BUNDLE_NONE ? next : NULL;
}

// Goes to `pc` with no new fetch, if F0 has guessed it.
static inline bool lx_accept_guess(const lx_fetch* fetch, lx_fetch_thread* thread, uint64_t pc) {
  lx_fetch_latch* guess = lx_pending_guess(thread);
  if (LX_LIKELY(!guess) || guess->address != lx_bundle_of(fetch, pc) || (pc & 1)) return false;
  guess->guessed = false;
  thread->pc = pc;
  thread->staged_end = guess->address;
  return true;
}
