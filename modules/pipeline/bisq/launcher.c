#include "modules/pipeline/bisq/launcher.h"

#include <inttypes.h>
#include <stdlib.h>

#include "modules/pipeline/bisq/gather.h"
#include "modules/pipeline/bisq/memory_order.h"
#include "modules/pipeline/state/trace.h"

lx_launcher* lx_launcher_create(const lx_setup* setup, const lx_launcher_tables* tables,
                                const lx_engine_port* engines) {
  lx_launcher* launcher = lx_zeroed(1, sizeof *launcher);
  launcher->setup = setup;
  launcher->tables = *tables;
  launcher->engines = *engines;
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
    lx_bisq_snoop(&launcher->threads[__builtin_ctz(threads)].bisq, snoop->address, snoop->size);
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
} older_blocks;

static bool read_tiles(const lx_bisq* bisq, lx_bisq_entry* entry) {
  lx_job* job = &entry->block.job;
  const lx_tile* tiles[LX_MAX_JOB_INPUTS];
  const unsigned count = job->shape.input_count;
  for (unsigned i = 0; i < count; ++i) {
    tiles[i] = lx_bisq_tile_of(bisq, &entry->sources[i]);
    if (!tiles[i]) return false;
  }
  for (unsigned i = 0; i < count; ++i) job->inputs[i] = *tiles[i];
  return true;
}

// Returns the cycle in which the tiles have crossed the port.
static uint64_t move_tiles(lx_launcher* launcher, uint64_t* port, const lx_tile* tiles, unsigned count) {
  uint64_t bytes = 0;
  for (unsigned i = 0; i < count; ++i) bytes += tiles[i].size;
  LX_COUNT(launcher, tmu_bytes) += bytes;
  return lx_tmu_transfer(port, bytes, launcher->setup->params.tile.bytes_per_cycle, launcher->now);
}

static bool is_closed(const lx_launcher* launcher, unsigned index, uint16_t block) {
  return block == launcher->threads[index].bisq.head && (launcher->in.boundary->scalar_done >> index & 1);
}

static bool may_start(lx_launcher* launcher, unsigned index, uint16_t block) {
  const lx_bisq_entry* entry = lx_bisq_at(&launcher->threads[index].bisq, block);
  // A block that has been squashed once runs again only when nothing can squash it.
  if (entry->resumed && !is_closed(launcher, index, block)) return false;
  return lx_memory_allows_launch(launcher, index, block);
}

static void ask_permission(lx_launcher* launcher, unsigned index, lx_bisq_entry* entry) {
  if (entry->overtaken) {
    launcher->out.squash |= 1U << index;
  } else if (lx_memory_allows_permission(launcher, index, entry)) {
    entry->permitted = true;
    launcher->engines.permit(launcher->engines.context, &entry->block.job);
  }
}

// Moves a block through as many states as this cycle allows, and returns when it needs another look.
static uint64_t advance(lx_launcher* launcher, unsigned index, uint16_t block, older_blocks* older) {
  const lx_bisq* bisq = &launcher->threads[index].bisq;
  lx_bisq_entry* entry = lx_bisq_at(bisq, block);
  lx_job* job = &entry->block.job;
  const uint64_t now = launcher->now, engine = 1ULL << (entry->engine & 63);
  if (entry->state == LX_BISQ_WAITING && may_start(launcher, index, block) && read_tiles(bisq, entry)) {
    entry->state = LX_BISQ_READING;
    entry->ready_at = move_tiles(launcher, &launcher->tmu.read_free_at, job->inputs, job->shape.input_count);
  }
  if (entry->state == LX_BISQ_READING && entry->ready_at <= now && !(older->engines_awaited & engine) &&
      launcher->engines.try_launch(launcher->engines.context, job)) {
    entry->state = LX_BISQ_LAUNCHED;
    ++LX_COUNT(launcher, bisq_launches);
    LX_COUNT(launcher, bisq_wait_cycles) += now - entry->formed_at;
    lx_trace_block(launcher->setup, LX_EVENT_BLOCK_LAUNCH, index, entry->bid, now, (uint64_t)entry->engine);
  }
  if (entry->state == LX_BISQ_LAUNCHED && job->responded_at <= now) {
    entry->state = LX_BISQ_WRITING;
    entry->ready_at = move_tiles(launcher, &launcher->tmu.write_free_at, job->outputs,
                                 job->faulted ? 0 : job->shape.output_count);
    lx_trace_block(launcher->setup, LX_EVENT_BLOCK_RESPOND, index, entry->bid, now, job->started_at);
  }
  if (entry->state == LX_BISQ_WRITING && entry->ready_at <= now) entry->state = LX_BISQ_DONE;
  if (entry->state == LX_BISQ_LAUNCHED && !entry->permitted && is_closed(launcher, index, block)) {
    ask_permission(launcher, index, entry);
  }
  if (entry->state < LX_BISQ_LAUNCHED) older->engines_awaited |= engine;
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
  older_blocks older = {0};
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
  uint64_t wake = LX_NEVER;
  for (unsigned index = 0; index < launcher->setup->params.core.threads; ++index) {
    wake = lx_earlier(wake, run_thread(launcher, index));
  }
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
