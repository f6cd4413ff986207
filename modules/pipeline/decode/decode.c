#include "modules/pipeline/decode/decode.h"

#include <inttypes.h>
#include <stdlib.h>

#include "modules/isa/interpreter/sequence.h"
#include "modules/pipeline/state/trace.h"

lx_decoder* lx_decoder_create(const lx_setup* setup, const lx_decode_tables* tables) {
  lx_decoder* decoder = lx_zeroed(1, sizeof *decoder);
  decoder->setup = setup;
  decoder->tables = *tables;
  decoder->cache = lx_zeroed(1, sizeof *decoder->cache);
  decoder->slot_mask = setup->slot_mask;
  for (unsigned i = 0; i < setup->params.core.threads; ++i) {
    decoder->threads[i].uops = &tables->uops[lx_handle_at(setup, i, 0)];
  }
  return decoder;
}

void lx_decoder_destroy(lx_decoder* decoder) {
  free(decoder->cache);
  free(decoder);
}

// A thread's rows of the table. A copy in a local stays in the host's registers while rows are written.
typedef struct {
  lx_uop* uops;
  unsigned mask;
} uop_rows;

static inline uop_rows rows_of(const lx_decoder* decoder, unsigned index) {
  return (uop_rows){decoder->threads[index].uops, decoder->slot_mask};
}

static inline lx_uop* uop_at(uop_rows rows, unsigned rid) { return &rows.uops[rid & rows.mask]; }

static void publish_bisq_count(lx_decoder* decoder, unsigned index) {
  decoder->allocation_out.allocated[index] = decoder->threads[index].allocated.engine_blocks;
  decoder->allocation_changed = true;
}

static void allocate_bisq_entry(lx_decoder* decoder, unsigned index, bool resumed) {
  lx_allocation_wire* out = &decoder->allocation_out;
  ++decoder->threads[index].allocated.engine_blocks;
  out->bid[index] = decoder->tables.brobs[index].newest;
  out->first_rid[index] = decoder->threads[index].tail;
  out->resumed[index] = resumed;
  publish_bisq_count(decoder, index);
}

static void recover(lx_decoder* decoder, unsigned index) {
  const lx_flush_wire* flush = decoder->in.flush;
  lx_decode_thread* thread = &decoder->threads[index];
  lx_brob_allocation* brob = &decoder->tables.brobs[index];
  thread->tail = thread->split_end = flush->first_killed[index];
  thread->ib_cursor = decoder->out.taken[index] = 0;
  thread->running = flush->kind[index] != LX_FLUSH_PARK;
  lx_brob_flush(brob, flush->flush_bid[index]);
  if (flush->kind[index] == LX_FLUSH_YOUNGER) {
    thread->allocated = uop_at(rows_of(decoder, index), thread->tail - 1)->order;
  } else {
    const lx_block* block = &decoder->tables.harts[index]->block;
    thread->allocated = thread->retired;
    thread->allocated.engine_blocks = decoder->in.boundary->completed[index];
    lx_brob_resume(brob, lx_in_engine_header(block), block->phase > LX_PHASE_HEADER);
    if (thread->running && lx_in_engine_header(block)) allocate_bisq_entry(decoder, index, true);
  }
  publish_bisq_count(decoder, index);
}

static void measure(lx_decoder* decoder, unsigned index) {
  const lx_decode_inputs* in = &decoder->in;
  lx_decode_thread* thread = &decoder->threads[index];
  thread->held = (lx_occupancy){
      .ib = lx_is_flushed(in->flush, index)
                ? 0
                : (uint16_t)(in->fetch->delivered[index] - decoder->out.taken[index]),
      .rob = (lx_rid)(thread->tail - thread->head),
      .brob = lx_brob_in_use(&decoder->tables.brobs[index], in->retire->block_slot[index]) - !thread->running,
      .bisq = (uint16_t)(thread->allocated.engine_blocks - in->boundary->completed[index]),
      .liq = (uint16_t)(thread->allocated.loads - thread->retired.loads),
      .stq = (uint16_t)(thread->allocated.stores - in->lsu->stores_freed[index]),
  };
}

static void count_occupancy(lx_decoder* decoder, const lx_occupancy* held, uint64_t cycles) {
  LX_COUNT(decoder, occupancy_ib) += held->ib * cycles;
  LX_COUNT(decoder, occupancy_rob) += held->rob * cycles;
  LX_COUNT(decoder, occupancy_brob) += held->brob * cycles;
  LX_COUNT(decoder, occupancy_bisq) += held->bisq * cycles;
  LX_COUNT(decoder, occupancy_liq) += held->liq * cycles;
  LX_COUNT(decoder, occupancy_stq) += held->stq * cycles;
}

// Decodes until a group's worth of micro-ops waits, or IB is empty. Returns how many wait.
static unsigned decode_instructions(lx_decoder* decoder, unsigned index) {
  lx_decode_thread* thread = &decoder->threads[index];
  const lx_instruction_buffer* buffer = &decoder->tables.buffers[index];
  const uint16_t delivered = decoder->in.fetch->delivered[index];
  const lx_rid group_end = (lx_rid)(thread->tail + decoder->setup->group_width);
  const uop_rows rows = rows_of(decoder, index);
  lx_rid rid = thread->split_end;
  uint16_t cursor = thread->ib_cursor;
  while (cursor != delivered && lx_before(rid, group_end)) {
    rid += lx_split(decoder->cache, &buffer->entries[cursor++ & buffer->mask], uop_at(rows, rid),
                    uop_at(rows, rid + 1));
  }
  thread->split_end = rid;
  thread->ib_cursor = cursor;
  return (lx_rid)(rid - thread->tail);
}

static bool starts_engine_block(unsigned marks) {
  return (marks & (LX_MARK_ENGINE | LX_MARK_START_OF_BLOCK)) == (LX_MARK_ENGINE | LX_MARK_START_OF_BLOCK);
}

// Returns the group's size, and adds its needs to `held`. The halves of an instruction stay together, and
// an engine block's end closes the group, so that the block can launch while the next waits for its entry.
static unsigned form_group(const lx_decoder* decoder, unsigned index, unsigned waiting, lx_occupancy* held) {
  const lx_rid first = decoder->threads[index].tail;
  unsigned size = 0, limit = waiting < decoder->setup->group_width ? waiting : decoder->setup->group_width;
  while (size < limit) {
    const unsigned marks = uop_at(rows_of(decoder, index), first + size)->marks;
    if (LX_UNLIKELY(marks & LX_MARK_FIRST_OF_PAIR) && size + 1 == limit) {
      if (size) break;
      ++limit;
    }
    ++size;
    held->brob += (marks & LX_MARK_START_OF_BLOCK) != 0;
    held->liq += (marks & LX_MARK_LOAD) != 0;
    held->stq += (marks & LX_MARK_STORE) != 0;
    if (LX_UNLIKELY(marks & LX_MARK_ENGINE)) {
      held->bisq += starts_engine_block(marks);
      if (marks & LX_MARK_END_OF_BLOCK) break;
    }
  }
  held->rob += size;
  return size;
}

static void open_block(lx_decoder* decoder, unsigned index, lx_uop* start, uint64_t now) {
  start->bid = lx_brob_allocate(&decoder->tables.brobs[index], start->marks & LX_MARK_ENGINE);
  if (LX_UNLIKELY(start->marks & LX_MARK_TEMPLATE)) start->ended_bid = start->bid;
  if (LX_UNLIKELY(start->marks & LX_MARK_ENGINE)) allocate_bisq_entry(decoder, index, false);
  if (LX_UNLIKELY(decoder->setup->block_probe)) lx_trace_block_start(decoder->setup, start, now);
}

static void trace_d1(const lx_setup* setup, const lx_uop* uop, uint64_t now) {
  if (uop->marks & LX_MARK_SECOND_OF_PAIR) lx_trace_uop(setup, LX_EVENT_CREATE, uop, LX_STAGE_D1, now, 0);
  lx_trace_stage(setup, uop, LX_STAGE_D1, now);
}

static void allocate(lx_decoder* decoder, unsigned index, unsigned size, uint64_t now) {
  lx_decode_thread* thread = &decoder->threads[index];
  lx_brob_allocation* brob = &decoder->tables.brobs[index];
  // Counted apart: the host stalls on a wide read of what it has just written in halves.
  unsigned loads = thread->allocated.loads, stores = thread->allocated.stores;
  unsigned instructions = size;
  const bool traced = decoder->setup->probe;
  const uop_rows rows = rows_of(decoder, index);
  for (lx_rid rid = thread->tail; size; --size, thread->tail = ++rid) {
    lx_uop* uop = uop_at(rows, rid);
    const unsigned marks = uop->marks;
    uop->rid = rid;
    uop->thread = (uint8_t)index;
    uop->bid = brob->newest;
    if (marks & (LX_MARK_START_OF_BLOCK | LX_MARK_END_OF_BLOCK | LX_MARK_FIRST_OF_PAIR)) {
      uop->ended_bid = uop->bid;
      if (marks & LX_MARK_START_OF_BLOCK) open_block(decoder, index, uop, now);
      instructions -= (marks & LX_MARK_FIRST_OF_PAIR) != 0;
    }
    if (marks & LX_MARK_SCALAR_WORK) lx_brob_add_scalar_work(brob);
    loads += (marks & LX_MARK_LOAD) != 0;
    stores += (marks & LX_MARK_STORE) != 0;
    uop->order = (lx_order_ids){(uint16_t)loads, (uint16_t)stores, thread->allocated.engine_blocks};
    uop->ends_group = size == 1;
    if (LX_UNLIKELY(traced)) trace_d1(decoder->setup, uop, now);
  }
  thread->allocated.loads = (uint16_t)loads;
  thread->allocated.stores = (uint16_t)stores;
  decoder->out.taken[index] += instructions;
}

// Returns whether a group went on; if it only lacked entries, `stall` names the counter for them.
static bool decode_group(lx_decoder* decoder, unsigned index, uint64_t now, lx_counter* stall) {
  const lx_params* params = &decoder->setup->params;
  const lx_decode_thread* thread = &decoder->threads[index];
  if (!thread->held.ib ||
      (lx_rid)(thread->tail - decoder->in.rename->taken[index]) > params->core.dispatch_width) {
    return false;
  }
  lx_occupancy needed = thread->held;
  const unsigned size = form_group(decoder, index, decode_instructions(decoder, index), &needed);
  if (needed.stq > params->lsu.stq_entries) decoder->out.stores_full |= 1U << index;
  if (needed.rob > params->core.rob_entries) {
    *stall = LX_COUNT_stall_rob_full;
  } else if (needed.brob > params->core.brob_entries || needed.bisq > params->core.bisq_entries) {
    *stall = LX_COUNT_stall_brob_full;
  } else if (needed.liq > params->lsu.liq_entries || needed.stq > params->lsu.stq_entries) {
    *stall = LX_COUNT_stall_lsq_full;
  } else {
    allocate(decoder, index, size, now);
    return true;
  }
  return false;
}

static uint64_t step(lx_decoder* decoder, uint64_t now, unsigned count) {
  decoder->allocation_changed = false;
  for (unsigned index = 0; index < count; ++index) {
    lx_decode_thread* thread = &decoder->threads[index];
    if (LX_LIKELY(now - decoder->metered_at == 1)) {
      count_occupancy(decoder, &thread->held, 1);  // a copy with no multiplications
    } else {
      count_occupancy(decoder, &thread->held, now - decoder->metered_at);
    }
    if (thread->head != decoder->in.retire->head[index]) {
      thread->head = decoder->in.retire->head[index];
      thread->retired = uop_at(rows_of(decoder, index), thread->head - 1)->order;
    }
    if (lx_is_flushed(decoder->in.flush, index)) recover(decoder, index);
    measure(decoder, index);
  }
  decoder->metered_at = now;
  decoder->out.blocked = decoder->out.stores_full = 0;
  lx_counter stall = LX_COUNTER_COUNT;
  bool decoded = false;
  for (unsigned tried = 0, index = decoder->last_served; tried < count && !decoded; ++tried) {
    index = lx_next_thread(index, count);
    decoded = decode_group(decoder, index, now, &stall);
    if (decoded) decoder->last_served = index;
    if (!decoded && decoder->threads[index].held.ib) decoder->out.blocked |= 1U << index;
  }
  const bool stalled = !decoded && stall != LX_COUNTER_COUNT;
  lx_meter(&decoder->counters, &decoder->stall, stalled ? stall : LX_COUNT_stall_rob_full, stalled, now);
  for (unsigned index = 0; index < count; ++index) decoder->out.decoded[index] = decoder->threads[index].tail;
  return decoded ? now + 1 : LX_NEVER;
}

LX_FLATTEN uint64_t lx_decoder_step(lx_decoder* restrict decoder, uint64_t now) {
  return LX_CALL_WITH_THREADS(step, decoder, now);
}

void lx_decoder_describe(const lx_decoder* decoder, lx_text* text) {
  const lx_params* params = &decoder->setup->params;
  for (unsigned i = 0; i < params->core.threads; ++i) {
    const lx_occupancy* held = &decoder->threads[i].held;
    lx_text_add(
        text,
        "decode    thread %u: ROB %u/%u, BROB %u/%u, BISQ %u/%u, LIQ %u/%u, STQ %u/%u, newest BID 0x%" PRIx64
        "\n",
        i, held->rob, params->core.rob_entries, held->brob, params->core.brob_entries, held->bisq,
        params->core.bisq_entries, held->liq, params->lsu.liq_entries, held->stq, params->lsu.stq_entries,
        decoder->tables.brobs[i].newest);
  }
}
