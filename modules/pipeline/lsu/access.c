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

void lx_access_e1(lx_lsu* lsu, lx_handle handle, bool is_replay) {
  const lx_machine* machine = lsu->machine;
  lx_uop* uop = &machine->uops[handle];
  const lx_op* op = lx_op_of(uop);
  if (!is_replay) {
    // A store's STD may have come first, so `data` is left alone.
    lx_effect* effect = &uop->effect;
    effect->address =
        lx_address(op, machine->values[uop->source_tags[0]], machine->values[uop->source_tags[1]]);
    effect->value = effect->float_flags = 0;
    effect->size = op->size;
    effect->is_store = uop->marks & LX_MARK_STORE;
    effect->dst = op->dst;
    uop->overtaken = false;
  }
  if (uop->marks & LX_MARK_LOAD) {
    extend(&lsu->threads[uop->thread].queues.load_end, uop->order.loads);
    lx_say(&lsu->out.results, LX_SAY_SPECULATIVE_WAKE, handle);
  }
  lx_trace_stage(machine, uop, LX_STAGE_E1, lsu->now);
  lx_trace_stage(machine, uop, LX_STAGE_E2, lsu->now + 1);
}

static void finish_store(lx_lsu* lsu, lx_handle handle, const lx_store_entry* store, unsigned to_w1) {
  if (!store->address_done || !store->has_data) return;
  lx_delay(&lsu->finishing, store->serial ? LX_SAY_SERIAL : LX_SAY_DONE, handle, lsu->now + to_w1);
}

void lx_store_data_e1(lx_lsu* lsu, lx_handle handle) {
  const lx_machine* machine = lsu->machine;
  lx_uop* uop = &machine->uops[handle];
  lx_store_entry* store = store_of(lsu, uop);
  store->data = uop->effect.data = lx_low_bytes(machine->values[uop->source_tags[2]], lx_op_of(uop)->size);
  store->has_data = true;
  if (lsu->replay_count) lx_release_replays(lsu, LX_REPLAY_STORE_DATA, (uint16_t)(uop->order.stores - 1));
  finish_store(lsu, handle, store, E1_TO_W1);
  if (LX_UNLIKELY(machine->probe))
    lx_report_event(machine, LX_EVENT_DATA_STAGE, uop, LX_STAGE_E1, lsu->now, 0);
}

static inline lx_lookup translate(lx_lsu* lsu, lx_uop* uop) {
  const lx_effect* effect = &uop->effect;
  uop->physical = effect->address;
  if (LX_LIKELY(!lsu->machine->threads[uop->thread].hart->system.translating)) return LX_LOOKUP_OK;
  if (lx_page_offset(effect->address) + effect->size > LX_PAGE_BYTES) return LX_LOOKUP_REFUSED;
  return lx_walk_client_lookup(&lsu->walker, lsu->machine, uop->thread, effect->address,
                               effect->is_store ? LX_ACCESS_STORE : LX_ACCESS_LOAD, &uop->physical);
}

static void store_address_e3(lx_lsu* lsu, lx_handle handle, bool translated) {
  const lx_machine* machine = lsu->machine;
  const lx_uop* uop = &machine->uops[handle];
  lx_store_entry* store = store_of(lsu, uop);
  store->address_done = true;
  store->serial =
      !translated || !machine->memory.can_buffer(machine->memory.context, uop->physical, uop->effect.size);
  if (!store->serial) {
    store->physical = uop->physical;
    store->size = uop->effect.size;
    const lx_load_entry* early =
        lx_find_conflict(&lsu->threads[uop->thread].queues, uop->order.loads, store->physical, store->size);
    if (early) lx_say(&lsu->out.results, LX_SAY_NUKE, early->handle);
  }
  finish_store(lsu, handle, store, E3_TO_W1);
}

static void end_miss(lx_lsu* lsu, const lx_uop* uop, lx_load_entry* load) {
  lsu->threads[uop->thread].queues.missed_loads -= load->missed;
  load->missed = false;
}

static void leave_until_oldest(lx_lsu* lsu, lx_handle handle) {
  const lx_uop* uop = &lsu->machine->uops[handle];
  end_miss(lsu, uop, lx_load_of(lsu, uop));
  lx_say(&lsu->out.results, LX_SAY_WITHDRAW, handle);
  lx_delay(&lsu->finishing, LX_SAY_SERIAL, handle, lsu->now + E3_TO_W1);
}

static inline bool line_hits(lx_lsu* lsu, lx_handle handle, const lx_load_entry* load, uint64_t address,
                             unsigned line_flag) {
  if (LX_LIKELY(lx_cache_lookup(&lsu->dcache, address)) || (load->refilled & line_flag)) return true;
  const lx_replay replay = {.key = lx_line_of(address), .handle = handle, .line_flag = (uint8_t)line_flag};
  if (lsu->machine->params.lsu.miss_at_e5) {
    lsu->late_misses[lsu->late_miss_count++] = replay;
  } else {
    lx_replay_after_refill(lsu, replay);
  }
  return false;
}

// Fills in the bytes that no store supplied. False when the pass ends without them.
static inline bool read_cache(lx_lsu* lsu, lx_handle handle, const lx_load_entry* load, lx_gather* bytes) {
  lx_machine* machine = lsu->machine;
  uint64_t data = 0;
  const lx_peek_status status =
      machine->memory.peek(machine->memory.context, bytes->address, &data, bytes->size);
  if (LX_UNLIKELY(status == LX_PEEK_REFUSED || (load->refilled & LX_REFILL_FAILED))) {
    leave_until_oldest(lsu, handle);
    return false;
  }
  if (LX_UNLIKELY(status == LX_PEEK_BUSY)) {
    lx_replay_later(lsu, (lx_replay){.handle = handle, .reason = LX_REPLAY_READY});
    return false;
  }
  ++LX_COUNT(machine, dcache_lookups);
  const uint64_t last = bytes->address + bytes->size - 1;
  if (!line_hits(lsu, handle, load, bytes->address, LX_REFILLED_FIRST)) return false;
  if (lx_line_of(last) != lx_line_of(bytes->address) &&
      !line_hits(lsu, handle, load, last, LX_REFILLED_SECOND)) {
    return false;
  }
  bytes->data |= data & bytes->missing;
  return true;
}

static void load_e3(lx_lsu* lsu, lx_handle handle) {
  lx_machine* machine = lsu->machine;
  lx_uop* uop = &machine->uops[handle];
  const lx_lsu_thread* thread = &lsu->threads[uop->thread];
  lx_load_entry* load = lx_load_of(lsu, uop);
  const uint64_t whole = lx_low_bytes(UINT64_MAX, uop->effect.size);
  lx_gather bytes = {.address = uop->physical, .size = uop->effect.size, .missing = whole};
  uint16_t blocker = 0;
  if (!lx_forward_from_stq(&thread->queues, uop->order.stores, &bytes, &blocker)) {
    lx_replay_later(lsu, (lx_replay){.key = blocker, .handle = handle, .reason = LX_REPLAY_STORE_DATA});
    return;
  }
  lx_forward_from_lines(&thread->buffer, &bytes);
  LX_COUNT(machine, lsu_forwards) += bytes.missing != whole;
  if (bytes.missing && !read_cache(lsu, handle, load, &bytes)) return;

  end_miss(lsu, uop, load);
  load->physical = bytes.address;
  load->size = (uint8_t)bytes.size;
  load->handle = handle;
  uop->effect.data = bytes.data;
  uop->effect.value = lx_load_extend(lx_op_of(uop), bytes.data);
  if (uop->result_tag) machine->values[uop->result_tag] = uop->effect.value;
  if (uop->marks & LX_MARK_SETS_EXIT) lx_correct_carg(machine, uop);
  lx_say(&lsu->out.results, LX_SAY_WAKE, handle);
  lx_delay(&lsu->finishing, LX_SAY_DONE, handle, lsu->now + E3_TO_W1);
}

void lx_access_refuse(lx_lsu* lsu, lx_handle handle) {
  const lx_uop* uop = &lsu->machine->uops[handle];
  if (uop->marks & LX_MARK_STORE) {
    store_address_e3(lsu, handle, false);
  } else {
    end_miss(lsu, uop, lx_load_of(lsu, uop));
    lx_delay(&lsu->finishing, LX_SAY_SERIAL, handle, lsu->now + E3_TO_W1);
  }
}

void lx_access_e3(lx_lsu* lsu, lx_handle handle) {
  lx_uop* uop = &lsu->machine->uops[handle];
  lx_trace_stage(lsu->machine, uop, LX_STAGE_E3, lsu->now);
  lx_trace_stage(lsu->machine, uop, LX_STAGE_E4, lsu->now + 1);
  const lx_lookup found = translate(lsu, uop);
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
