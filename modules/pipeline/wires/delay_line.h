// Results on their way to W1.
#pragma once

#include "modules/pipeline/state/trace.h"
#include "modules/pipeline/wires/wires.h"

typedef struct {
  uint64_t at;
  lx_handle handle;
  uint8_t kind;  // lx_result_kind
} lx_timed_message;

// It holds at most one message for each micro-op in the ROB.
typedef struct {
  lx_timed_message* items;
  unsigned count;
} lx_delay_line;

static inline void lx_delay_line_init(lx_delay_line* line, const lx_params* params) {
  const size_t capacity = (size_t)params->core.threads * params->core.rob_entries;
  line->items = (lx_timed_message*)lx_zeroed(capacity, sizeof *line->items);
}

static inline void lx_delay(lx_delay_line* line, lx_result_kind kind, lx_handle handle, uint64_t at) {
  lx_timed_message* item = &line->items[line->count++];
  item->at = at;
  item->handle = handle;
  item->kind = (uint8_t)kind;
}

// Moves what is due to `results`, drops what was flushed, and returns the next cycle with work. A burst that
// outgrows the signal waits a cycle, so that room stays for the messages that cannot wait.
static inline uint64_t lx_delay_line_release(lx_delay_line* line, const lx_setup* setup, const lx_uop* uops,
                                             const lx_flush_wire* flush, uint64_t now, lx_bundle* results) {
  uint64_t wake = LX_NEVER;
  unsigned kept = 0;
  for (unsigned i = 0; i < line->count; ++i) {
    const lx_timed_message* item = &line->items[i];
    if (lx_killed(flush, &uops[item->handle])) continue;
    if (item->at <= now && results->count + LX_MAX_WIDTH < LX_BUNDLE_CAPACITY) {
      lx_send(results, item->kind, item->handle);
      lx_trace_stage(setup, &uops[item->handle], LX_STAGE_W1, now);
    } else {
      wake = lx_earlier(wake, item->at);
      line->items[kept++] = *item;
    }
  }
  line->count = kept;
  return results->count ? now + 1 : wake;
}
