#include "modules/pipeline/fetch/lookup.h"

#include <string.h>

static bool holds_line(const lx_fetch_thread* thread, uint64_t physical) {
  return thread->line_buffered && physical - thread->refill.address < thread->refill.size;
}

static void start_refill(lx_fetch* fetch, lx_fetch_thread* thread, uint64_t physical) {
  const unsigned line_bytes = fetch->setup->params.icache.line_bytes;
  thread->refill.address = physical & ~(uint64_t)(line_bytes - 1);
  thread->refill.size = line_bytes;
  thread->refill.priority = LX_PRIORITY_FETCH;
  thread->refilling = true;
  thread->line_buffered = false;
  ++LX_COUNT(fetch, icache_misses);
  lx_start_request(&fetch->memory, &thread->refill);
}

void lx_finish_icache_refill(lx_fetch* fetch, lx_fetch_thread* thread) {
  thread->refilling = false;
  thread->line_buffered = true;
  if (thread->refill.ok) lx_cache_tags_fill(&fetch->icache, thread->refill.address);
}

LX_HOT lx_bundle_state lx_look_up_bundle(lx_fetch* fetch, unsigned index) {
  lx_fetch_thread* thread = &fetch->threads[index];
  const lx_hart* hart = fetch->tables.harts[index];
  uint64_t physical = thread->f1.address;
  if (hart->system.translating) {
    const lx_lookup found = lx_walk_client_lookup(&fetch->walker, &fetch->counters, hart, index,
                                                  thread->f1.address, LX_ACCESS_FETCH, &physical);
    if (found != LX_LOOKUP_OK) return found == LX_LOOKUP_WALKING ? LX_BUNDLE_NONE : LX_BUNDLE_FAULT;
  }
  thread->f1.physical = physical;
  ++LX_COUNT(fetch, icache_lookups);
  thread->f1.from_array = lx_cache_tags_lookup(&fetch->icache, physical);
  if (thread->f1.from_array) {
    if (++fetch->hits == fetch->setup->params.icache.ecc_error_lookup) {
      fetch->poisoned = true;
      fetch->poisoned_bundle = physical;
    }
    return LX_BUNDLE_GOOD;
  }
  // The refilled line serves its thread even if another thread has evicted it since.
  if (holds_line(thread, physical)) return thread->refill.ok ? LX_BUNDLE_GOOD : LX_BUNDLE_FAULT;
  const unsigned line_bytes = fetch->setup->params.icache.line_bytes;
  if (fetch->memory.is_device(fetch->memory.context, physical & ~(uint64_t)(line_bytes - 1), line_bytes)) {
    return LX_BUNDLE_FAULT;
  }
  if (!thread->refilling) start_refill(fetch, thread, physical);
  return LX_BUNDLE_NONE;
}

// Nothing follows a bundle that cannot be delivered.
static bool end_stream(lx_fetch_thread* thread, lx_bundle_state why) {
  thread->end_state = (uint8_t)why;
  thread->selecting = false;
  thread->f1.state = LX_BUNDLE_NONE;
  return true;
}

LX_HOT bool lx_stage_bundle(lx_fetch* fetch, lx_fetch_thread* thread) {
  const lx_fetch_latch* latch = &thread->f2;
  const unsigned size = fetch->setup->params.icache.bundle_bytes;
  if (LX_UNLIKELY(latch->guessed)) return false;
  if (LX_UNLIKELY(latch->state != LX_BUNDLE_GOOD)) return end_stream(thread, latch->state);
  if (LX_UNLIKELY(fetch->poisoned) && latch->from_array && fetch->poisoned_bundle == latch->physical) {
    return end_stream(thread, LX_BUNDLE_ECC);
  }
  const unsigned offset = latch->address % LX_STITCH_BYTES;
  uint8_t* bytes = &thread->stitch[offset];
  if (LX_UNLIKELY(fetch->memory.peek(fetch->memory.context, latch->physical, bytes, size) != LX_PEEK_OK)) {
    // Without DMI or debug transport only the line that was last read by a transaction is at hand.
    if (!holds_line(thread, latch->physical)) {
      if (!thread->refilling) start_refill(fetch, thread, latch->physical);
      return false;
    }
    if (!thread->refill.ok) return end_stream(thread, LX_BUNDLE_FAULT);
    memcpy(bytes, &thread->refill.data[latch->physical - thread->refill.address], size);
  }
  if (offset == 0) memcpy(&thread->stitch[LX_STITCH_BYTES], bytes, 8);
  if (LX_UNLIKELY(fetch->setup->probe)) thread->staged[offset / size] = *latch;
  thread->staged_end += size;
  return true;
}
