#include "modules/pipeline/bisq/launcher.h"

#include <inttypes.h>
#include <stdlib.h>

#include "modules/pipeline/bisq/gather.h"
#include "modules/pipeline/bisq/memory_order.h"
#include "modules/pipeline/bisq/operands.h"
#include "modules/pipeline/state/trace.h"

lx_launcher* lx_launcher_create(const lx_setup* setup, const lx_launcher_tables* tables,
                                const lx_engine_port* engines) {
  lx_launcher* launcher = lx_zeroed(1, sizeof *launcher);
  launcher->setup = setup;
  launcher->tables = *tables;
  launcher->engines = *engines;
  lx_tile_file_timing_init(&launcher->tile_file, &setup->params);
  launcher->executed = lx_zeroed(lx_handle_count(setup), sizeof *launcher->executed);
  for (unsigned i = 0; i < setup->params.core.threads; ++i) {
    launcher->threads[i].bisq = (lx_bisq){
        .entries = &tables->bisq_entries[(size_t)i * (setup->bisq_mask + 1)], .mask = setup->bisq_mask};
  }
  return launcher;
}

void lx_launcher_destroy(lx_launcher* launcher) {
  free(launcher->executed);
  free(launcher);
}

bool lx_launcher_idle(const lx_launcher* launcher) {
  for (unsigned i = 0; i < launcher->setup->params.core.threads; ++i) {
    const lx_bisq* bisq = &launcher->threads[i].bisq;
    if (bisq->head != bisq->tail || bisq->tail != launcher->in.allocation->allocated[i]) return false;
  }
  return true;
}

void lx_launcher_snoop(lx_launcher* launcher, const lx_snoop* snoop) {
  for (unsigned threads = snoop->threads; threads; threads &= threads - 1) {
    lx_snoop_early_reads(launcher, (unsigned)__builtin_ctz(threads), snoop);
  }
}

// Keeps bid <= flush_bid. A flush from the ROB head also takes the block that it is in, whose header may
// be what trapped; D1 gives that block a new entry if it goes on.
static void recover(lx_launcher* launcher, unsigned index) {
  const lx_flush_wire* flush = launcher->in.flush;
  lx_launcher_thread* thread = &launcher->threads[index];
  const uint64_t first_killed_bid = flush->kind[index] == LX_FLUSH_YOUNGER ? flush->flush_bid[index] + 1 : 0;
  for (lx_bisq_entry* entry = NULL; (entry = lx_bisq_kill_youngest(&thread->bisq, first_killed_bid));) {
    lx_job* job = &entry->block.job;
    if (entry->state == LX_BISQ_LAUNCHED) launcher->engines.cancel(launcher->engines.context, job);
    LX_COUNT(launcher, bisq_cancels) += entry->state >= LX_BISQ_LAUNCHED && job->shape.needs_engine;
  }
  if (thread->bisq.gathering == thread->bisq.tail) thread->scanning = false;
}

// What the blocks before one hold against it.
typedef struct {
  uint64_t engines_awaited;  // an engine takes its launches in BID order
  uint64_t load_queues_awaited;
  uint64_t tile_bytes;  // that the hands and the older blocks' outputs take
} older_blocks;

static bool is_closed(const lx_launcher* launcher, unsigned index, uint16_t block) {
  return block == launcher->threads[index].bisq.head && (launcher->in.boundary->scalar_done >> index & 1);
}

// Room is given in program order, so a younger block never takes it from an older one.
static void try_to_read(lx_launcher* launcher, unsigned index, uint16_t block, const older_blocks* older) {
  const lx_bisq* bisq = &launcher->threads[index].bisq;
  lx_bisq_entry* entry = lx_bisq_at(bisq, block);
  lx_holder holder = LX_HELD_BY_TILE_FILE;
  if (entry->output_bytes && older->tile_bytes + entry->output_bytes > launcher->tile_file.thread_capacity) {
    launcher->tile_file_full = true;
  } else if (entry->resumed && !is_closed(launcher, index, block)) {
    holder = LX_HELD_BY_QUEUE;  // having been squashed once, it runs again only when nothing can squash it
  } else if (!lx_memory_allows_launch(launcher, index, block)) {
    holder = LX_HELD_BY_MEMORY;
  } else if (!lx_read_operands(launcher, bisq, entry)) {
    holder = LX_HELD_BY_OPERANDS;
  } else {
    entry->state = LX_BISQ_READING;
  }
  lx_held_by(&entry->block.job.waits, holder, launcher->now);
}

static void try_to_launch(lx_launcher* launcher, unsigned index, lx_bisq_entry* entry,
                          const older_blocks* older) {
  lx_job* job = &entry->block.job;
  lx_held_by(&job->waits, LX_HELD_BY_QUEUE, launcher->now);
  const uint64_t awaited = lx_uses_load_queue(entry) ? older->load_queues_awaited : older->engines_awaited;
  if ((awaited & lx_engine_bit(entry)) || !lx_name_accumulator(&launcher->threads[index].bisq, entry) ||
      !launcher->engines.try_launch(launcher->engines.context, job)) {
    return;
  }
  entry->state = LX_BISQ_LAUNCHED;
  if (job->kept_inside) launcher->accumulator_keepers |= lx_engine_bit(entry);
  ++LX_COUNT(launcher, bisq_launches);
  LX_COUNT(launcher, bisq_wait_cycles) += launcher->now - entry->formed_at;
  lx_trace_block(launcher->setup, LX_EVENT_BLOCK_LAUNCH, index, entry->bid, launcher->now,
                 (uint64_t)entry->engine);
}

static void take_response(lx_launcher* launcher, unsigned index, lx_bisq_entry* entry) {
  lx_job* job = &entry->block.job;
  entry->state = LX_BISQ_WRITING;
  lx_check_passed_stores(launcher, index, entry);
  lx_write_results(launcher, entry);
  if (entry->ready_at > launcher->now) lx_held_by(&job->waits, LX_HELD_BY_TILE_FILE, launcher->now);
  lx_trace_block(launcher->setup, LX_EVENT_BLOCK_RESPOND, index, entry->bid, launcher->now, job->started_at);
}

static void finish(lx_launcher* launcher, lx_bisq_entry* entry) {
  entry->state = LX_BISQ_DONE;
  for (unsigned holder = 0; holder < LX_HOLDER_COUNT; ++holder) {
    launcher->counters.of[LX_COUNT_held_operands + holder] +=
        lx_cycles_held_by(&entry->block.job.waits, holder, launcher->now);
  }
}

static void ask_permission(lx_launcher* launcher, unsigned index, lx_bisq_entry* entry) {
  lx_check_passed_stores(launcher, index, entry);
  if (entry->overtaken) {
    launcher->out.squash |= 1U << index;
  } else if (lx_memory_allows_permission(launcher, index, entry)) {
    entry->permitted = true;
    launcher->engines.permit(launcher->engines.context, &entry->block.job);
  } else if (entry->block.job.shape.writes_memory) {
    lx_held_by(&entry->block.job.waits, LX_HELD_BY_MEMORY, launcher->now);
  }
}

// Moves a block through as many states as this cycle allows, and returns when it needs another look.
static uint64_t advance(lx_launcher* launcher, unsigned index, uint16_t block, older_blocks* older) {
  lx_bisq_entry* entry = lx_bisq_at(&launcher->threads[index].bisq, block);
  const lx_job* job = &entry->block.job;
  const uint64_t now = launcher->now;
  if (entry->state == LX_BISQ_WAITING) try_to_read(launcher, index, block, older);
  if (entry->state == LX_BISQ_READING && entry->ready_at <= now) try_to_launch(launcher, index, entry, older);
  if (entry->state == LX_BISQ_LAUNCHED && job->responded_at <= now) take_response(launcher, index, entry);
  if (entry->state == LX_BISQ_WRITING && entry->ready_at <= now) finish(launcher, entry);
  if (entry->state == LX_BISQ_LAUNCHED && !entry->permitted && is_closed(launcher, index, block)) {
    ask_permission(launcher, index, entry);
  }
  if (entry->state < LX_BISQ_LAUNCHED) {
    older->engines_awaited |= lx_engine_bit(entry);
    if (lx_uses_load_queue(entry)) older->load_queues_awaited |= lx_engine_bit(entry);
  }
  older->tile_bytes += entry->output_bytes;
  if (entry->state == LX_BISQ_WAITING || entry->state == LX_BISQ_DONE) return LX_NEVER;
  launcher->out.engines_busy |= 1U << index;
  if (entry->state == LX_BISQ_LAUNCHED) return job->responded_at;
  return entry->ready_at > now ? entry->ready_at : LX_NEVER;
}

static uint64_t run_thread(lx_launcher* launcher, unsigned index) {
  const lx_allocation_wire* allocation = launcher->in.allocation;
  lx_bisq* bisq = &launcher->threads[index].bisq;
  bisq->head = launcher->in.boundary->completed[index];
  const bool flushed = lx_is_flushed(launcher->in.flush, index);
  if (flushed) {
    recover(launcher, index);
  } else {
    if (bisq->tail != allocation->allocated[index]) {
      lx_bisq_allocate(bisq, allocation->bid[index], allocation->first_rid[index],
                       allocation->resumed[index]);
    }
    lx_gather_headers(launcher, index);
  }
  uint64_t wake = flushed ? launcher->now + 1 : LX_NEVER;
  older_blocks older = {.tile_bytes = lx_bisq_at(bisq, bisq->head)->hand_bytes_before};
  uint16_t done = bisq->head;
  for (uint16_t block = bisq->head; block != bisq->gathering; ++block) {
    wake = lx_earlier(wake, advance(launcher, index, block, &older));
    if (done == block && lx_bisq_at(bisq, block)->state == LX_BISQ_DONE) ++done;
  }
  launcher->out.engine_done[index] = done;
  return wake;
}

uint64_t lx_launcher_step(lx_launcher* launcher, uint64_t now) {
  const lx_bundle* results = &launcher->in.execute->results;
  launcher->now = now;
  for (unsigned i = 0; i < results->count; ++i) {
    const lx_handle handle = lx_handle_of(results->messages[i]);
    launcher->executed[handle] = launcher->tables.uops[handle].id;
  }
  launcher->out.engines_busy = launcher->out.squash = launcher->out.drain_wanted = 0;
  launcher->tile_file_full = false;
  uint64_t wake = LX_NEVER;
  for (unsigned index = 0; index < launcher->setup->params.core.threads; ++index) {
    wake = lx_earlier(wake, run_thread(launcher, index));
  }
  lx_meter(&launcher->counters, &launcher->full_cycles, LX_COUNT_tmu_full_cycles, launcher->tile_file_full,
           now);
  return wake;
}

void lx_launcher_describe(const lx_launcher* launcher, lx_text* text) {
  static const char* const states[] = {
      "gathers descriptors", "waits for operands", "waits for its engine to accept it",
      "is launched",         "writes its results", "is done"};
  for (unsigned i = 0; i < launcher->setup->params.core.threads; ++i) {
    const lx_bisq* bisq = &launcher->threads[i].bisq;
    lx_text_add(text, "bisq      thread %u: %u engine blocks\n", i, (uint16_t)(bisq->tail - bisq->head));
    for (uint16_t block = bisq->head; block != bisq->tail; ++block) {
      const lx_bisq_entry* entry = lx_bisq_at(bisq, block);
      lx_text_add(text, "            BID 0x%" PRIx64 " at 0x%" PRIx64 " %s\n", entry->bid,
                  entry->block.header.pc, states[entry->state]);
    }
  }
}
