#include "modules/pipeline/decode/decode.h"

#include <inttypes.h>

#include "modules/isa/interpreter/sequence.h"

void lx_decoder_init(lx_decoder* decoder, lx_machine* machine) {
  *decoder = (lx_decoder){.machine = machine};
}

// BID = uniq << log2(entries) | slot. A flush rewinds the slot but raises uniq, so no BID comes twice.
static uint64_t next_bid(lx_machine* machine, unsigned index, uint64_t previous) {
  const unsigned slot = lx_brob_slot(machine, previous + 1);
  if (slot == 0) ++machine->threads[index].bid_uniq;
  return machine->threads[index].bid_uniq << machine->brob_bits | slot;
}

static void allocate_bisq_entry(lx_decoder* decoder, unsigned index, bool resumed) {
  lx_decode_thread* thread = &decoder->threads[index];
  lx_bisq_entry* entry = lx_bisq_at(decoder->machine, index, thread->allocated.engine_blocks++);
  entry->bid = thread->bid;
  entry->first_rid = thread->tail;
  entry->resumed = resumed;
}

static void recover(lx_decoder* decoder, unsigned index) {
  lx_machine* machine = decoder->machine;
  const lx_flush_wire* flush = decoder->in.flush;
  lx_decode_thread* thread = &decoder->threads[index];
  thread->tail = flush->first_killed[index];
  thread->bid = flush->flush_bid[index];
  thread->running = flush->kind[index] != LX_FLUSH_PARK;
  ++machine->threads[index].bid_uniq;
  if (flush->kind[index] == LX_FLUSH_YOUNGER) {
    thread->allocated = lx_uop_at(machine, index, thread->tail - 1)->order;
    return;
  }
  thread->allocated = thread->retired;
  thread->allocated.engine_blocks = decoder->in.boundary->completed[index];
  if (thread->running && lx_in_engine_header(&machine->threads[index].hart->block)) {
    allocate_bisq_entry(decoder, index, true);
  }
}

static void measure(lx_decoder* decoder, unsigned index) {
  const lx_machine* machine = decoder->machine;
  lx_decode_thread* thread = &decoder->threads[index];
  const lx_rid delivered = lx_clamp(decoder->in.flush, index, decoder->in.fetch->delivered[index]);
  thread->held = (lx_occupancy){
      .ib = (lx_rid)(delivered - thread->tail),
      .rob = (lx_rid)(thread->tail - thread->head),
      .brob = lx_brob_slot(machine, thread->bid - decoder->in.retire->block_slot[index]) + thread->running,
      .bisq = (uint16_t)(thread->allocated.engine_blocks - decoder->in.boundary->completed[index]),
      .liq = (uint16_t)(thread->allocated.loads - thread->retired.loads),
      .stq = (uint16_t)(thread->allocated.stores - decoder->in.lsu->stores_freed[index]),
  };
}

static void count_occupancy(lx_machine* machine, const lx_occupancy* held, uint64_t cycles) {
  LX_COUNT(machine, occupancy_ib) += held->ib * cycles;
  LX_COUNT(machine, occupancy_rob) += held->rob * cycles;
  LX_COUNT(machine, occupancy_brob) += held->brob * cycles;
  LX_COUNT(machine, occupancy_bisq) += held->bisq * cycles;
  LX_COUNT(machine, occupancy_liq) += held->liq * cycles;
  LX_COUNT(machine, occupancy_stq) += held->stq * cycles;
}

static bool starts_engine_block(unsigned marks) {
  return (marks & (LX_MARK_ENGINE | LX_MARK_START_OF_BLOCK)) == (LX_MARK_ENGINE | LX_MARK_START_OF_BLOCK);
}

// Returns the group's size, and adds its needs to `held`. The halves of an instruction stay together, and
// an engine block's end closes the group, so that the block can launch while the next waits for its entry.
static unsigned form_group(const lx_decoder* decoder, unsigned index, lx_occupancy* held) {
  const lx_machine* machine = decoder->machine;
  const lx_rid first = decoder->threads[index].tail;
  unsigned size = 0, limit = held->ib < machine->group_width ? held->ib : machine->group_width;
  while (size < limit) {
    const unsigned marks = lx_uop_at(machine, index, first + size)->marks;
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

static void allocate(lx_decoder* decoder, unsigned index, unsigned size, uint64_t now) {
  lx_machine* machine = decoder->machine;
  lx_decode_thread* thread = &decoder->threads[index];
  // Counted apart: the host stalls on a wide read of what it has just written in halves.
  unsigned loads = thread->allocated.loads, stores = thread->allocated.stores;
  for (; size; --size, ++thread->tail) {
    lx_uop* uop = lx_uop_at(machine, index, thread->tail);
    const unsigned marks = uop->marks;
    uop->ended_bid = thread->bid;
    if (marks & LX_MARK_START_OF_BLOCK) {
      thread->bid = next_bid(machine, index, thread->bid);
      if (LX_UNLIKELY(marks & LX_MARK_TEMPLATE)) uop->ended_bid = thread->bid;
      if (LX_UNLIKELY(marks & LX_MARK_ENGINE)) allocate_bisq_entry(decoder, index, false);
      if (LX_UNLIKELY(machine->block_probe)) {
        lx_report_block(machine, LX_EVENT_BLOCK_OPEN, index, thread->bid, uop, now, uop->id);
      }
    }
    loads += (marks & LX_MARK_LOAD) != 0;
    stores += (marks & LX_MARK_STORE) != 0;
    uop->order = (lx_order_ids){(uint16_t)loads, (uint16_t)stores, thread->allocated.engine_blocks};
    uop->bid = thread->bid;
    uop->ends_group = size == 1;
    lx_trace_stage(machine, uop, LX_STAGE_D1, now);
  }
  thread->allocated.loads = (uint16_t)loads;
  thread->allocated.stores = (uint16_t)stores;
}

// Returns whether a group was decoded; if it only lacked entries, `stall` names the counter for them.
static bool decode_group(lx_decoder* decoder, unsigned index, uint64_t now, lx_counter* stall) {
  const lx_params* params = &decoder->machine->params;
  const lx_decode_thread* thread = &decoder->threads[index];
  const lx_rid taken = lx_clamp(decoder->in.flush, index, decoder->in.rename->taken[index]);
  if (!thread->held.ib || (lx_rid)(thread->tail - taken) > params->core.dispatch_width) return false;
  lx_occupancy needed = thread->held;
  const unsigned size = form_group(decoder, index, &needed);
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
  lx_machine* machine = decoder->machine;
  for (unsigned index = 0; index < count; ++index) {
    lx_decode_thread* thread = &decoder->threads[index];
    count_occupancy(machine, &thread->held, now - decoder->metered_at);
    if (thread->head != decoder->in.retire->head[index]) {
      thread->head = decoder->in.retire->head[index];
      thread->retired = lx_uop_at(machine, index, thread->head - 1)->order;
    }
    if (decoder->in.flush->threads >> index & 1) recover(decoder, index);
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
  lx_meter(machine, &decoder->stall, stalled ? stall : LX_COUNT_stall_rob_full, stalled, now);
  for (unsigned index = 0; index < count; ++index) {
    decoder->out.decoded[index] = decoder->threads[index].tail;
    decoder->bisq_out.allocated[index] = decoder->threads[index].allocated.engine_blocks;
  }
  return decoded ? now + 1 : LX_NEVER;
}

LX_FLATTEN uint64_t lx_decoder_step(lx_decoder* decoder, uint64_t now) {
  return LX_CALL_WITH_THREADS(step, decoder, now);
}

void lx_decoder_describe(const lx_decoder* decoder, lx_text* text) {
  const lx_params* params = &decoder->machine->params;
  for (unsigned i = 0; i < params->core.threads; ++i) {
    const lx_occupancy* held = &decoder->threads[i].held;
    lx_text_add(
        text,
        "decode    thread %u: ROB %u/%u, BROB %u/%u, BISQ %u/%u, LIQ %u/%u, STQ %u/%u, newest BID 0x%" PRIx64
        "\n",
        i, held->rob, params->core.rob_entries, held->brob, params->core.brob_entries, held->bisq,
        params->core.bisq_entries, held->liq, params->lsu.liq_entries, held->stq, params->lsu.stq_entries,
        decoder->threads[i].bid);
  }
}
