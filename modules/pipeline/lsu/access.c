#include "modules/pipeline/lsu/access.h"

#include "modules/isa/interpreter/compute.h"
#include "modules/pipeline/lsu/replay.h"

enum { E1_TO_W1 = 1, E3_TO_W1 = 2 };

static inline void extend(uint16_t* end, uint16_t count) {
  if (lx_before(*end, count)) *end = count;
}

static inline lx_store_entry* store_of(lx_lsu* lsu, const lx_uop* uop) {
  lx_memory_queues* queues = &lsu->threads[uop->thread].queues;
  extend(&queues->store_end, uop->order.stores);
  return lx_store_at(queues, uop->order.stores - 1);
}

LX_HOT void lx_access_e1(lx_lsu* lsu, lx_handle handle, bool is_replay) {
  const lx_setup* setup = lsu->setup;
  const lx_uop* uop = &lsu->tables.uops[handle];
  const lx_op* op = lx_op_of(uop);
  if (!is_replay) {
    // A store's STD may have come first, so `data` is left alone.
    lx_effect* effect = &lsu->tables.effects[handle];
    effect->address = lx_address(op, lsu->tables.registers[lsu->tables.renamed[handle].sources[0]],
                                 lsu->tables.registers[lsu->tables.renamed[handle].sources[1]]);
    effect->value = effect->float_flags = 0;
    effect->size = op->size;
    effect->is_store = uop->marks & LX_MARK_STORE;
    effect->dst = op->dst;
    lsu->tables.accesses[handle].overtaken = false;
  }
  if (uop->marks & LX_MARK_LOAD) {
    extend(&lsu->threads[uop->thread].queues.load_end, uop->order.loads);
    lx_send(&lsu->out.results, LX_RESULT_SPECULATIVE_WAKE, handle);
  }
  lx_trace_stage(setup, uop, LX_STAGE_E1, lsu->now);
  lx_trace_stage(setup, uop, LX_STAGE_E2, lsu->now + 1);
}

static void finish_store(lx_lsu* lsu, lx_handle handle, const lx_store_entry* store, unsigned to_w1) {
  if (!store->address_done || !store->has_data) return;
  lx_delay(&lsu->finishing, store->serial ? LX_RESULT_SERIAL : LX_RESULT_DONE, handle, lsu->now + to_w1);
}

LX_HOT void lx_store_data_e1(lx_lsu* lsu, lx_handle handle) {
  const lx_setup* setup = lsu->setup;
  const lx_uop* uop = &lsu->tables.uops[handle];
  lx_store_entry* store = store_of(lsu, uop);
  store->data = lsu->tables.effects[handle].data =
      lx_low_bytes(lsu->tables.registers[lsu->tables.renamed[handle].sources[2]], lx_op_of(uop)->size);
  store->has_data = true;
  if (lsu->replay_count) lx_release_replays(lsu, LX_REPLAY_STORE_DATA, (uint16_t)(uop->order.stores - 1));
  finish_store(lsu, handle, store, E1_TO_W1);
  if (LX_UNLIKELY(setup->probe)) lx_trace_uop(setup, LX_EVENT_DATA_STAGE, uop, LX_STAGE_E1, lsu->now, 0);
}

static inline lx_lookup translate(lx_lsu* lsu, lx_handle handle) {
  const unsigned thread = lsu->tables.uops[handle].thread;
  const lx_hart* hart = lsu->tables.harts[thread];
  const lx_effect* effect = &lsu->tables.effects[handle];
  lsu->tables.accesses[handle].physical = effect->address;
  if (LX_LIKELY(!hart->system.translating)) return LX_LOOKUP_OK;
  if (lx_page_offset(effect->address) + effect->size > LX_PAGE_BYTES) return LX_LOOKUP_REFUSED;
  return lx_walk_client_lookup(&lsu->walker, &lsu->counters, hart, thread, effect->address,
                               effect->is_store ? LX_ACCESS_STORE : LX_ACCESS_LOAD,
                               &lsu->tables.accesses[handle].physical);
}

// For engine blocks, whose reads pass the stores that they do not overlap.
static void publish_address(lx_lsu* lsu, lx_handle handle, bool is_serial) {
  const lx_uop* uop = &lsu->tables.uops[handle];
  const lx_effect* effect = &lsu->tables.effects[handle];
  lsu->tables.store_addresses[lx_store_address_row(lsu->setup, uop->thread, uop->order.stores - 1)] =
      (lx_store_address){effect->address, lsu->tables.accesses[handle].physical, effect->size, is_serial};
  const lx_memory_queues* queues = &lsu->threads[uop->thread].queues;
  uint16_t* resolved = &lsu->out.stores_resolved[uop->thread];
  while (*resolved != queues->store_end && lx_store_at(queues, *resolved)->address_done) ++*resolved;
}

static void store_address_e3(lx_lsu* lsu, lx_handle handle, bool translated) {
  const lx_uop* uop = &lsu->tables.uops[handle];
  lx_store_entry* store = store_of(lsu, uop);
  store->address_done = true;
  store->serial =
      !translated || !lsu->memory.can_buffer(lsu->memory.context, lsu->tables.accesses[handle].physical,
                                             lsu->tables.effects[handle].size);
  publish_address(lsu, handle, store->serial);
  if (!store->serial) {
    store->physical = lsu->tables.accesses[handle].physical;
    store->size = lsu->tables.effects[handle].size;
    const lx_load_entry* early =
        lx_find_conflict(&lsu->threads[uop->thread].queues, uop->order.loads, store->physical, store->size);
    if (early) lx_send(&lsu->out.results, LX_RESULT_NUKE, early->handle);
  }
  finish_store(lsu, handle, store, E3_TO_W1);
}

static void end_miss(lx_lsu* lsu, const lx_uop* uop, lx_load_entry* load) {
  lsu->threads[uop->thread].queues.missed_loads -= load->missed;
  load->missed = false;
}

static void leave_until_oldest(lx_lsu* lsu, lx_handle handle) {
  const lx_uop* uop = &lsu->tables.uops[handle];
  end_miss(lsu, uop, lx_load_of(lsu, uop));
  lx_send(&lsu->out.results, LX_RESULT_WITHDRAW, handle);
  lx_delay(&lsu->finishing, LX_RESULT_SERIAL, handle, lsu->now + E3_TO_W1);
}

static inline bool line_hits(lx_lsu* lsu, lx_handle handle, const lx_load_entry* load, uint64_t address,
                             unsigned line_flag) {
  if (LX_LIKELY(lx_cache_tags_lookup(&lsu->dcache, address)) || (load->refilled & line_flag)) return true;
  const lx_replay replay = {.key = lx_line_of(address), .handle = handle, .line_flag = (uint8_t)line_flag};
  if (lsu->setup->params.lsu.miss_at_e5) {
    lsu->late_misses[lsu->late_miss_count++] = replay;
  } else {
    lx_replay_after_refill(lsu, replay);
  }
  return false;
}

// Fills in the bytes that no store supplied. False when the pass ends without them.
static inline bool read_cache(lx_lsu* lsu, lx_handle handle, lx_load_entry* load, lx_gather* bytes) {
  uint64_t data = 0;
  const lx_peek_status status = lsu->memory.peek(lsu->memory.context, bytes->address, &data, bytes->size);
  if (LX_UNLIKELY(status == LX_PEEK_REFUSED || (load->refilled & LX_REFILL_FAILED))) {
    leave_until_oldest(lsu, handle);
    return false;
  }
  if (LX_UNLIKELY(status == LX_PEEK_BUSY)) {
    lx_replay_later(lsu, (lx_replay){.handle = handle, .reason = LX_REPLAY_READY});
    return false;
  }
  ++LX_COUNT(lsu, dcache_lookups);
  const uint64_t last = bytes->address + bytes->size - 1;
  const bool hit = line_hits(lsu, handle, load, bytes->address, LX_REFILLED_FIRST);
  if (LX_UNLIKELY(lsu->prefetcher.policy.observe) && !load->looked_up) {
    load->looked_up = true;
    lx_prefetch_after(lsu, lsu->tables.uops[handle].pc, bytes->address, hit);
  }
  if (!hit) return false;
  if (lx_line_of(last) != lx_line_of(bytes->address) &&
      !line_hits(lsu, handle, load, last, LX_REFILLED_SECOND)) {
    return false;
  }
  LX_COUNT(lsu, dcache_bytes_read) += bytes->size;
  bytes->data |= data & bytes->missing;
  return true;
}

static void load_e3(lx_lsu* lsu, lx_handle handle) {
  const lx_uop* uop = &lsu->tables.uops[handle];
  const lx_lsu_thread* thread = &lsu->threads[uop->thread];
  lx_load_entry* load = lx_load_of(lsu, uop);
  const uint64_t whole = lx_low_bytes(UINT64_MAX, lsu->tables.effects[handle].size);
  lx_gather bytes = {.address = lsu->tables.accesses[handle].physical,
                     .size = lsu->tables.effects[handle].size,
                     .missing = whole};
  uint16_t blocker = 0;
  if (!lx_forward_from_stq(&thread->queues, uop->order.stores, &bytes, &blocker)) {
    lx_replay_later(lsu, (lx_replay){.key = blocker, .handle = handle, .reason = LX_REPLAY_STORE_DATA});
    return;
  }
  lx_forward_from_lines(&thread->buffer, &bytes);
  LX_COUNT(lsu, lsu_forwards) += bytes.missing != whole;
  if (bytes.missing && !read_cache(lsu, handle, load, &bytes)) return;

  end_miss(lsu, uop, load);
  load->physical = bytes.address;
  load->size = (uint8_t)bytes.size;
  load->handle = handle;
  const uint64_t value = lx_load_extend(lx_op_of(uop), bytes.data);
  const lx_tag result = lsu->tables.renamed[handle].result;
  lsu->tables.effects[handle].data = bytes.data;
  lsu->tables.effects[handle].value = value;
  if (result) lsu->tables.registers[result] = value;
  if (uop->marks & LX_MARK_SETS_EXIT) lx_carg_correct(&lsu->tables.cargs[uop->thread], uop, value);
  lx_send(&lsu->out.results, LX_RESULT_WAKE, handle);
  lx_delay(&lsu->finishing, LX_RESULT_DONE, handle, lsu->now + E3_TO_W1);
}

void lx_access_refuse(lx_lsu* lsu, lx_handle handle) {
  const lx_uop* uop = &lsu->tables.uops[handle];
  if (uop->marks & LX_MARK_STORE) {
    store_address_e3(lsu, handle, false);
  } else {
    end_miss(lsu, uop, lx_load_of(lsu, uop));
    lx_delay(&lsu->finishing, LX_RESULT_SERIAL, handle, lsu->now + E3_TO_W1);
  }
}

LX_HOT void lx_access_e3(lx_lsu* lsu, lx_handle handle) {
  const lx_uop* uop = &lsu->tables.uops[handle];
  lx_trace_stage(lsu->setup, uop, LX_STAGE_E3, lsu->now);
  lx_trace_stage(lsu->setup, uop, LX_STAGE_E4, lsu->now + 1);
  const lx_lookup found = translate(lsu, handle);
  if (LX_UNLIKELY(found == LX_LOOKUP_WALKING)) {
    lx_replay_later(lsu, (lx_replay){.handle = handle, .reason = LX_REPLAY_WALK});
  } else if (uop->marks & LX_MARK_STORE) {
    store_address_e3(lsu, handle, found == LX_LOOKUP_OK);
  } else if (LX_LIKELY(found == LX_LOOKUP_OK)) {
    load_e3(lsu, handle);
  } else {
    leave_until_oldest(lsu, handle);
  }
}
