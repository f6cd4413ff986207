#include "modules/pipeline/lsu/lsu.h"

#include <stdlib.h>

#include "modules/pipeline/lsu/access.h"
#include "modules/pipeline/lsu/replay.h"

lx_lsu* lx_lsu_create(const lx_setup* setup, const lx_lsu_tables* tables, const lx_memory_port* memory,
                      const lx_policies* policies) {
  const lx_params* params = &setup->params;
  lx_lsu* lsu = lx_zeroed(1, sizeof *lsu);
  lsu->setup = setup;
  lsu->tables = *tables;
  lsu->memory = *memory;
  lsu->walker.lookups = LX_COUNT_dtlb_lookups;
  lsu->walker.misses = LX_COUNT_dtlb_misses;
  lx_delay_line_init(&lsu->finishing, params);
  lx_cache_tags_init(&lsu->dcache, params->dcache.size, params->dcache.ways, LX_LINE_BYTES,
                     policies->dcache_replacement);
  lx_prefetcher_init(&lsu->prefetcher, policies->dcache_prefetcher, params);
  lsu->mshrs = lx_zeroed(params->dcache.misses, sizeof *lsu->mshrs);
  lsu->replays = lx_zeroed((size_t)params->core.threads * (params->lsu.liq_entries + params->lsu.stq_entries),
                           sizeof *lsu->replays);
  for (unsigned i = 0; i < params->core.threads; ++i) {
    lsu->walker.tlbs[i] = tables->dtlbs[i];
    lx_memory_queues_init(&lsu->threads[i].queues, params);
    lx_store_buffer_init(&lsu->threads[i].buffer, params);
  }
  return lsu;
}

void lx_lsu_destroy(lx_lsu* lsu) {
  for (unsigned i = 0; i < lsu->setup->params.core.threads; ++i) {
    lx_memory_queues_release(&lsu->threads[i].queues);
    lx_store_buffer_release(&lsu->threads[i].buffer);
  }
  lx_cache_tags_release(&lsu->dcache);
  lx_prefetcher_release(&lsu->prefetcher);
  free(lsu->finishing.items);
  free(lsu->mshrs);
  free(lsu->replays);
  free(lsu);
}

void lx_lsu_snoop(lx_lsu* lsu, const lx_snoop* snoop) {
  if (snoop->invalidates_dcache) lx_cache_tags_invalidate(&lsu->dcache, snoop->address, snoop->size);
  for (unsigned threads = snoop->threads; threads; threads &= threads - 1) {
    const lx_memory_queues* queues = &lsu->threads[__builtin_ctz(threads)].queues;
    const lx_load_entry* load = lx_find_conflict(queues, queues->load_head, snoop->address, snoop->size);
    while (load) {
      lsu->tables.accesses[load->handle].overtaken = true;
      load =
          lx_find_conflict(queues, lsu->tables.uops[load->handle].order.loads, snoop->address, snoop->size);
    }
  }
}

void lx_lsu_maintain(lx_lsu* lsu, const lx_maintenance* request) {
  if (request->kind != LX_FORGET_DATA) return;
  if (request->by_address) {
    lx_cache_tags_invalidate(&lsu->dcache, request->address, 1);
  } else {
    lx_cache_tags_clear(&lsu->dcache);
  }
}

static void follow_retirement(lx_lsu* lsu, unsigned index) {
  lx_lsu_thread* thread = &lsu->threads[index];
  lx_memory_queues* queues = &thread->queues;
  thread->head = lsu->in.retire->head[index];
  const lx_order_ids retired = lsu->tables.uops[lx_handle_at(lsu->setup, index, thread->head - 1)].order;
  LX_COUNT(lsu, lsu_loads) += (uint16_t)(retired.loads - queues->load_head);
  LX_COUNT(lsu, lsu_stores) += (uint16_t)(retired.stores - queues->store_committed);
  while (queues->load_head != retired.loads) *lx_load_at(queues, queues->load_head++) = (lx_load_entry){0};
  queues->store_committed = retired.stores;
}

static void flush_latch(const lx_lsu* lsu, lx_lsu_latch* latch) {
  unsigned kept = 0;
  for (unsigned i = 0; i < latch->count; ++i) {
    if (!lx_killed(lsu->in.flush, &lsu->tables.uops[latch->handles[i]]))
      latch->handles[kept++] = latch->handles[i];
  }
  latch->count = kept;
}

static void recover(lx_lsu* lsu) {
  const lx_flush_wire* flush = lsu->in.flush;
  flush_latch(lsu, &lsu->e2);
  flush_latch(lsu, &lsu->e3);
  lx_flush_replays(lsu);
  lsu->walker.has_unmapped = false;
  for (unsigned index = 0; index < lsu->setup->params.core.threads; ++index) {
    if (!lx_is_flushed(flush, index)) continue;
    lx_memory_queues* queues = &lsu->threads[index].queues;
    lx_order_ids kept = {.loads = queues->load_head, .stores = queues->store_committed};
    if (flush->kind[index] == LX_FLUSH_YOUNGER) {
      kept = lsu->tables.uops[lx_handle_at(lsu->setup, index, flush->first_killed[index] - 1)].order;
    }
    lx_memory_queues_truncate(queues, kept);
    if (lx_before(kept.stores, lsu->out.stores_resolved[index]))
      lsu->out.stores_resolved[index] = kept.stores;
  }
}

// Committed stores leave the STQ for the buffer, and the buffer's lines for memory.
static inline uint64_t drain_stores(lx_lsu* lsu, unsigned index) {
  const lx_setup* setup = lsu->setup;
  lx_memory_queues* queues = &lsu->threads[index].queues;
  lx_store_buffer* buffer = &lsu->threads[index].buffer;
  uint64_t wake = LX_NEVER;
  if (buffer->head != buffer->tail) {
    const bool urgent = queues->store_head == queues->store_committed &&
                        ((lsu->in.retire->drain_wanted | lsu->in.bisq->drain_wanted) >> index & 1);
    wake = lx_store_buffer_drain(buffer, &lsu->memory, &lsu->dcache, &lsu->counters, index, urgent, lsu->now);
  }
  for (unsigned moved = 0; moved < setup->params.lsu.width && queues->store_head != queues->store_committed;
       ++moved) {
    lx_store_entry* store = lx_store_at(queues, queues->store_head);
    if (!store->serial && !lx_store_buffer_accept(buffer, &lsu->counters, store->physical, store->size,
                                                  store->data, queues->store_head, lsu->now)) {
      break;
    }
    *store = (lx_store_entry){0};
    ++queues->store_head;
    wake = lsu->now + 1;
  }
  lsu->out.stores_freed[index] = queues->store_head;
  lsu->out.stores_drained[index] =
      buffer->head == buffer->tail ? queues->store_head : lx_store_line_at(buffer, buffer->head)->first_sid;
  return wake;
}

static void show_late_misses(lx_lsu* lsu) {
  for (unsigned i = 0; i < lsu->late_miss_count; ++i) {
    const lx_uop* uop = &lsu->tables.uops[lsu->late_misses[i].handle];
    if (lx_killed(lsu->in.flush, uop)) continue;
    lx_trace_stage(lsu->setup, uop, LX_STAGE_E5, lsu->now + 1);
    lx_replay_after_refill(lsu, lsu->late_misses[i]);
  }
  lsu->late_miss_count = 0;
}

// No TLB keeps the news that a page is unmapped, and the next walk may begin before a replay could hear it.
// So the accesses that wait for that page are told at once.
static void finish_walk(lx_lsu* lsu) {
  const lx_walk_client* walker = &lsu->walker;
  unsigned kept = 0;
  for (unsigned i = 0; i < lsu->replay_count; ++i) {
    const lx_replay replay = lsu->replays[i];
    const lx_uop* uop = &lsu->tables.uops[replay.handle];
    if (replay.reason == LX_REPLAY_WALK && walker->has_unmapped && uop->thread == walker->request.thread &&
        lx_page_of(lsu->tables.effects[replay.handle].address) == walker->unmapped_page) {
      lx_access_refuse(lsu, replay.handle);
    } else {
      lsu->replays[kept++] = replay;
    }
  }
  lsu->replay_count = kept;
  lx_release_replays(lsu, LX_REPLAY_WALK, 0);
}

// What issue has confirmed cannot wait, so replays take the slots that are left.
static inline void run_e1(lx_lsu* lsu, lx_lsu_latch* started) {
  const lx_bundle* issued = &lsu->in.issue->issued;
  for (unsigned i = 0; i < issued->count; ++i) {
    const unsigned kind = lx_kind_of(issued->messages[i]);
    const lx_handle handle = lx_handle_of(issued->messages[i]);
    if (kind < LX_ISSUED_ADDRESS) continue;
    if (lx_killed(lsu->in.flush, &lsu->tables.uops[handle])) continue;
    if (kind == LX_ISSUED_STORE_DATA) {
      lx_store_data_e1(lsu, handle);
    } else {
      lx_access_e1(lsu, handle, false);
      started->handles[started->count++] = handle;
    }
  }
  const unsigned fresh = started->count;
  while (lsu->ready_replays && started->count < lsu->setup->params.lsu.width) {
    const lx_handle handle = lx_take_replay(lsu);
    lx_access_e1(lsu, handle, true);
    started->handles[started->count++] = handle;
  }
  lsu->out.replay_starved = lsu->ready_replays && started->count == fresh;
}

// Field by field: the host stalls on a wide read of what it has just written in parts.
static inline void advance_latch(lx_lsu_latch* to, const lx_lsu_latch* from) {
  for (to->count = 0; to->count < from->count; ++to->count) to->handles[to->count] = from->handles[to->count];
}

static uint64_t step(lx_lsu* lsu, uint64_t now, unsigned count) {
  lsu->now = now;
  lsu->out.results.count = 0;
  for (unsigned index = 0; index < count; ++index) {
    if (lsu->threads[index].head != lsu->in.retire->head[index]) follow_retirement(lsu, index);
  }
  if (LX_UNLIKELY(lsu->in.flush->threads)) recover(lsu);
  if (lx_walk_client_poll(&lsu->walker, lsu->in.walk, lsu->in.translation_epoch)) finish_walk(lsu);
  uint64_t wake = lx_delay_line_release(&lsu->finishing, lsu->setup, lsu->tables.uops, lsu->in.flush, now,
                                        &lsu->out.results);
  if (lsu->busy_mshrs) wake = lx_earlier(wake, lx_finish_refills(lsu));

  lx_lsu_latch started;
  started.count = 0;
  run_e1(lsu, &started);
  const bool busy =
      started.count || lsu->e2.count || lsu->e3.count || lsu->late_miss_count || lsu->in.issue->issued.count;
  if (LX_UNLIKELY(lsu->late_miss_count)) show_late_misses(lsu);
  for (unsigned i = 0; i < lsu->e3.count; ++i) lx_access_e3(lsu, lsu->e3.handles[i]);
  advance_latch(&lsu->e3, &lsu->e2);
  advance_latch(&lsu->e2, &started);

  lsu->out.miss_pending = 0;
  for (unsigned index = 0; index < count; ++index) {
    wake = lx_earlier(wake, drain_stores(lsu, index));
    lsu->out.miss_pending |= (lsu->threads[index].queues.missed_loads != 0) << index;
  }
  return busy ? now + 1 : wake;
}

LX_FLATTEN uint64_t lx_lsu_step(lx_lsu* lsu, uint64_t now) { return LX_CALL_WITH_THREADS(step, lsu, now); }

void lx_lsu_describe(const lx_lsu* lsu, lx_text* text) {
  lx_text_add(text, "lsu       %u in the pipe, %u waiting to replay, %u refills under way%s\n",
              lsu->e2.count + lsu->e3.count, lsu->replay_count, lsu->busy_mshrs,
              lsu->walker.waiting ? ", table walk under way" : "");
  for (unsigned i = 0; i < lsu->setup->params.core.threads; ++i) {
    const lx_lsu_thread* thread = &lsu->threads[i];
    lx_text_add(text, "          thread %u: %u committed stores in the STQ, %u lines to drain\n", i,
                (uint16_t)(thread->queues.store_committed - thread->queues.store_head),
                thread->buffer.tail - thread->buffer.head);
  }
}
