#include "modules/pipeline/lsu/replay.h"

#include <string.h>

void lx_replay_later(lx_lsu* lsu, lx_replay replay) {
  const lx_uop* uop = &lsu->tables.uops[replay.handle];
  if (uop->marks & LX_MARK_LOAD) {
    lx_send(&lsu->out.results, LX_RESULT_WITHDRAW, replay.handle);
    ++LX_COUNT(lsu, lsu_replays);
  }
  lsu->replays[lsu->replay_count++] = replay;
  lsu->ready_replays += replay.reason == LX_REPLAY_READY;
  lx_trace_stage(lsu->setup, uop, LX_STAGE_LIQ, lsu->now + 2);
}

// False if no MSHR is free.
static bool start_refill(lx_lsu* lsu, uint64_t line, bool is_prefetch) {
  lx_mshr* unused = NULL;
  for (unsigned i = lsu->setup->params.dcache.misses; i--;) {
    lx_mshr* mshr = &lsu->mshrs[i];
    if (mshr->busy && mshr->read.address == line) return true;
    if (!mshr->busy) unused = mshr;
  }
  if (!unused) return false;
  unused->busy = true;
  unused->read.address = line;
  unused->read.size = LX_LINE_BYTES;
  unused->read.for_dcache = true;
  unused->read.priority = is_prefetch ? LX_PRIORITY_PREFETCH : LX_PRIORITY_LOAD;
  ++lsu->busy_mshrs;
  ++lsu->counters.of[is_prefetch ? LX_COUNT_dcache_prefetches : LX_COUNT_dcache_misses];
  lx_start_request(&lsu->memory, &unused->read);
  return true;
}

void lx_replay_after_refill(lx_lsu* lsu, lx_replay replay) {
  const lx_uop* uop = &lsu->tables.uops[replay.handle];
  lx_load_entry* load = lx_load_of(lsu, uop);
  lsu->threads[uop->thread].queues.missed_loads += !load->missed;
  load->missed = true;
  replay.reason = start_refill(lsu, replay.key, false) ? LX_REPLAY_REFILL : LX_REPLAY_FREE_MSHR;
  lx_replay_later(lsu, replay);
}

// A prefetch may be on a wrong path, so it reads only what a speculative load could.
void lx_prefetch_after(lx_lsu* lsu, uint64_t pc, uint64_t address, bool hit) {
  uint64_t lines[LX_MAX_PREFETCHES];
  const unsigned count = lx_prefetcher_observe(&lsu->prefetcher, pc, address, hit, lines);
  for (unsigned i = 0; i < count; ++i) {
    const uint64_t line = lx_line_of(lines[i]);
    uint8_t bytes[LX_LINE_BYTES];
    if (lx_cache_tags_contains(&lsu->dcache, line) ||
        lsu->memory.peek(lsu->memory.context, line, bytes, sizeof bytes) == LX_PEEK_REFUSED) {
      continue;
    }
    if (!start_refill(lsu, line, true)) return;
  }
}

static void release(lx_lsu* lsu, lx_replay* replay) {
  replay->reason = LX_REPLAY_READY;
  ++lsu->ready_replays;
}

void lx_release_replays(lx_lsu* lsu, lx_replay_reason reason, uint64_t key) {
  for (unsigned i = 0; i < lsu->replay_count; ++i) {
    lx_replay* replay = &lsu->replays[i];
    if (replay->reason == reason && (reason != LX_REPLAY_STORE_DATA || replay->key == key))
      release(lsu, replay);
  }
}

static void finish_refill(lx_lsu* lsu, lx_mshr* mshr) {
  mshr->busy = false;
  --lsu->busy_mshrs;
  if (mshr->read.ok) lx_cache_tags_fill(&lsu->dcache, mshr->read.address);
  for (unsigned i = 0; i < lsu->replay_count; ++i) {
    lx_replay* replay = &lsu->replays[i];
    if (replay->reason != LX_REPLAY_REFILL || replay->key != mshr->read.address) continue;
    lx_load_of(lsu, &lsu->tables.uops[replay->handle])->refilled |=
        mshr->read.ok ? replay->line_flag : LX_REFILL_FAILED;
    release(lsu, replay);
  }
}

// The freed MSHRs go to the loads that have waited longest, without a pass through the pipe.
static void hand_out_mshrs(lx_lsu* lsu) {
  for (unsigned i = 0; i < lsu->replay_count; ++i) {
    lx_replay* replay = &lsu->replays[i];
    if (replay->reason == LX_REPLAY_FREE_MSHR && start_refill(lsu, replay->key, false))
      replay->reason = LX_REPLAY_REFILL;
  }
}

uint64_t lx_finish_refills(lx_lsu* lsu) {
  uint64_t wake = LX_NEVER;
  const unsigned were_busy = lsu->busy_mshrs;
  for (unsigned i = 0, left = were_busy; left; ++i) {
    lx_mshr* mshr = &lsu->mshrs[i];
    if (!mshr->busy) continue;
    --left;
    if (mshr->read.done_at <= lsu->now) {
      finish_refill(lsu, mshr);
    } else {
      wake = lx_earlier(wake, mshr->read.done_at);
    }
  }
  if (lsu->busy_mshrs != were_busy) hand_out_mshrs(lsu);
  return wake;
}

// Within a thread the oldest goes first; between threads, the one that has waited longest.
lx_handle lx_take_replay(lx_lsu* lsu) {
  const lx_uop* uops = lsu->tables.uops;
  unsigned best = 0;
  while (lsu->replays[best].reason != LX_REPLAY_READY) ++best;
  for (unsigned i = best + 1; i < lsu->replay_count; ++i) {
    const lx_uop *candidate = &uops[lsu->replays[i].handle], *chosen = &uops[lsu->replays[best].handle];
    if (lsu->replays[i].reason == LX_REPLAY_READY && candidate->thread == chosen->thread &&
        candidate->id < chosen->id) {
      best = i;
    }
  }
  const lx_handle handle = lsu->replays[best].handle;
  --lsu->ready_replays;
  --lsu->replay_count;
  memmove(&lsu->replays[best], &lsu->replays[best + 1], (lsu->replay_count - best) * sizeof *lsu->replays);
  return handle;
}

void lx_flush_replays(lx_lsu* lsu) {
  unsigned kept = 0;
  for (unsigned i = 0; i < lsu->replay_count; ++i) {
    const lx_replay* replay = &lsu->replays[i];
    if (lx_killed(lsu->in.flush, &lsu->tables.uops[replay->handle])) {
      lsu->ready_replays -= replay->reason == LX_REPLAY_READY;
    } else {
      lsu->replays[kept++] = *replay;
    }
  }
  lsu->replay_count = kept;
}
