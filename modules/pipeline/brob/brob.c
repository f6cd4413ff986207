#include "modules/pipeline/brob/brob.h"

#include <inttypes.h>
#include <stdlib.h>

lx_brob* lx_brob_create(lx_machine* machine, const lx_engine_port* engines) {
  lx_brob* brob = lx_zeroed(1, sizeof *brob);
  brob->machine = machine;
  brob->engines = *engines;
  brob->executed = lx_zeroed((size_t)machine->params.core.threads << machine->slot_bits, sizeof(uint64_t));
  for (unsigned i = 0; i < machine->params.core.threads; ++i) {
    brob->threads[i].progress = lx_zeroed(machine->bisq_mask + 1, sizeof(lx_bisq_progress));
  }
  return brob;
}

void lx_brob_destroy(lx_brob* brob) {
  for (unsigned i = 0; i < brob->machine->params.core.threads; ++i) free(brob->threads[i].progress);
  free(brob->executed);
  free(brob);
}

bool lx_brob_idle(const lx_brob* brob) {
  for (unsigned i = 0; i < brob->machine->params.core.threads; ++i) {
    const lx_brob_thread* thread = &brob->threads[i];
    if (thread->head != thread->tail || thread->tail != brob->in.bisq->allocated[i]) return false;
  }
  return true;
}

void lx_brob_snoop(lx_brob* brob, unsigned index, uint64_t address, uint64_t size) {
  const lx_brob_thread* thread = &brob->threads[index];
  for (uint16_t block = thread->head; block != thread->gathering; ++block) {
    const lx_bisq_progress* progress = lx_progress_at(brob, index, block);
    lx_bisq_entry* entry = lx_bisq_at(brob->machine, index, block);
    if (progress->state < LX_BISQ_LAUNCHED || progress->permitted || !entry->block.job.shape.needs_engine)
      continue;
    entry->overtaken |=
        address < entry->block.job.early_read_high && entry->block.job.early_read_low < address + size;
  }
}

// Keeps bid <= flush_bid. A flush from the ROB head also takes the block that it is in, whose header may
// be what trapped; D1 gives that block a new entry if it goes on.
static void recover(lx_brob* brob, unsigned index) {
  const lx_flush_wire* flush = brob->in.flush;
  lx_brob_thread* thread = &brob->threads[index];
  for (; thread->tail != thread->head; --thread->tail) {
    lx_bisq_entry* entry = lx_bisq_at(brob->machine, index, thread->tail - 1);
    const lx_bisq_progress* progress = lx_progress_at(brob, index, thread->tail - 1);
    if (flush->kind[index] == LX_FLUSH_YOUNGER && entry->bid <= flush->flush_bid[index]) break;
    if (progress->state == LX_BISQ_LAUNCHED) brob->engines.cancel(brob->engines.context, &entry->block.job);
    LX_COUNT(brob->machine, bisq_cancels) +=
        progress->state >= LX_BISQ_LAUNCHED && entry->block.job.shape.needs_engine;
  }
  if (lx_before(thread->gathering, thread->tail)) return;
  thread->gathering = thread->tail;
  thread->scanning = false;
}

// What the blocks before one hold against it.
typedef struct {
  bool write_memory;
  uint64_t engines_awaited;  // an engine takes its launches in BID order
} older_blocks;

static bool read_tiles(lx_brob* brob, unsigned index, lx_job* job, const lx_bisq_progress* progress) {
  const lx_tile* tiles[LX_MAX_JOB_INPUTS];
  const unsigned count = job->shape.input_count;
  for (unsigned i = 0; i < count; ++i) {
    const lx_tile_source* source = &progress->sources[i];
    tiles[i] = source->committed;
    if (!source->in_flight || lx_before(source->producer, brob->threads[index].head)) continue;
    const lx_job* producer = &lx_bisq_at(brob->machine, index, source->producer)->block.job;
    if (lx_progress_at(brob, index, source->producer)->state != LX_BISQ_DONE || producer->faulted)
      return false;
    tiles[i] = &producer->outputs[source->output];
  }
  for (unsigned i = 0; i < count; ++i) job->inputs[i] = *tiles[i];
  return true;
}

static bool stores_drained(lx_brob* brob, unsigned index, const lx_bisq_progress* progress) {
  if (brob->in.lsu->stores_drained[index] == progress->older_stores) return true;
  // Cutting short the merging of stores helps only once the last of them has left the STQ.
  if (brob->in.lsu->stores_freed[index] == progress->older_stores) brob->out.drain_wanted |= 1U << index;
  return false;
}

static bool is_closed(const lx_brob* brob, unsigned index, uint16_t block) {
  return block == brob->threads[index].head && (brob->in.boundary->scalar_done >> index & 1);
}

static bool may_start(lx_brob* brob, unsigned index, uint16_t block, const older_blocks* older) {
  const lx_bisq_entry* entry = lx_bisq_at(brob->machine, index, block);
  // A block that has been squashed once runs again only when nothing can squash it.
  if (entry->resumed && !is_closed(brob, index, block)) return false;
  if (!entry->block.job.shape.reads_memory) return true;
  return !older->write_memory && stores_drained(brob, index, lx_progress_at(brob, index, block));
}

static void report(const lx_brob* brob, lx_event_kind kind, const lx_job* job, uint64_t other) {
  if (brob->machine->block_probe)
    lx_report_block(brob->machine, kind, job->thread, job->bid, NULL, brob->now, other);
}

static void ask_permission(lx_brob* brob, unsigned index, lx_bisq_entry* entry, lx_bisq_progress* progress) {
  if (entry->overtaken) {
    brob->out.squash |= 1U << index;
  } else if (stores_drained(brob, index, progress)) {
    progress->permitted = true;
    brob->engines.permit(brob->engines.context, &entry->block.job);
  }
}

// Moves a block through as many states as this cycle allows, and returns when it needs another look.
static uint64_t advance(lx_brob* brob, unsigned index, uint16_t block, older_blocks* older) {
  lx_machine* machine = brob->machine;
  lx_bisq_entry* entry = lx_bisq_at(machine, index, block);
  lx_bisq_progress* progress = lx_progress_at(brob, index, block);
  lx_job* job = &entry->block.job;
  const uint64_t now = brob->now, engine = 1ULL << (progress->engine & 63);
  if (progress->state == LX_BISQ_WAITING && may_start(brob, index, block, older) &&
      read_tiles(brob, index, job, progress)) {
    progress->state = LX_BISQ_READING;
    progress->ready_at =
        lx_tmu_transfer(machine, &brob->tmu.read_free_at, job->inputs, job->shape.input_count, now);
  }
  if (progress->state == LX_BISQ_READING && progress->ready_at <= now && !(older->engines_awaited & engine) &&
      brob->engines.try_launch(brob->engines.context, job)) {
    progress->state = LX_BISQ_LAUNCHED;
    ++LX_COUNT(machine, bisq_launches);
    LX_COUNT(machine, bisq_wait_cycles) += now - progress->formed_at;
    report(brob, LX_EVENT_BLOCK_LAUNCH, job, (uint64_t)progress->engine);
  }
  if (progress->state == LX_BISQ_LAUNCHED && job->responded_at <= now) {
    progress->state = LX_BISQ_WRITING;
    progress->ready_at = lx_tmu_transfer(machine, &brob->tmu.write_free_at, job->outputs,
                                         job->faulted ? 0 : job->shape.output_count, now);
    report(brob, LX_EVENT_BLOCK_RESPOND, job, job->started_at);
  }
  if (progress->state == LX_BISQ_WRITING && progress->ready_at <= now) progress->state = LX_BISQ_DONE;
  if (progress->state == LX_BISQ_LAUNCHED && !progress->permitted && is_closed(brob, index, block)) {
    ask_permission(brob, index, entry, progress);
  }
  older->write_memory |= job->shape.writes_memory;
  if (progress->state < LX_BISQ_LAUNCHED) older->engines_awaited |= engine;
  if (progress->state == LX_BISQ_WAITING || progress->state == LX_BISQ_DONE) return LX_NEVER;
  brob->out.engines_busy |= 1U << index;
  if (progress->state == LX_BISQ_LAUNCHED) return job->responded_at;
  return progress->ready_at > now ? progress->ready_at : LX_NEVER;
}

static uint64_t run_thread(lx_brob* brob, unsigned index) {
  lx_brob_thread* thread = &brob->threads[index];
  thread->head = brob->in.boundary->completed[index];
  const bool flushed = brob->in.flush->threads >> index & 1;
  if (flushed) {
    recover(brob, index);
  } else {
    for (; thread->tail != brob->in.bisq->allocated[index]; ++thread->tail) {
      *lx_progress_at(brob, index, thread->tail) = (lx_bisq_progress){.state = LX_BISQ_GATHERING};
      lx_bisq_at(brob->machine, index, thread->tail)->overtaken = false;
    }
    lx_gather_headers(brob, index);
  }
  uint64_t wake = flushed ? brob->now + 1 : LX_NEVER;
  older_blocks older = {0};
  uint16_t done = thread->head;
  for (uint16_t block = thread->head; block != thread->gathering; ++block) {
    wake = lx_earlier(wake, advance(brob, index, block, &older));
    if (done == block && lx_progress_at(brob, index, block)->state == LX_BISQ_DONE) ++done;
  }
  brob->out.engine_done[index] = done;
  return wake;
}

uint64_t lx_brob_step(lx_brob* brob, uint64_t now) {
  const lx_machine* machine = brob->machine;
  const lx_bundle* results = &brob->in.execute->results;
  brob->now = now;
  for (unsigned i = 0; i < results->count; ++i) {
    const lx_handle handle = lx_handle_of(results->messages[i]);
    brob->executed[handle] = machine->uops[handle].id + 1;
  }
  brob->out.engines_busy = brob->out.squash = brob->out.drain_wanted = 0;
  uint64_t wake = LX_NEVER;
  for (unsigned index = 0; index < machine->params.core.threads; ++index) {
    wake = lx_earlier(wake, run_thread(brob, index));
  }
  return wake;
}

void lx_brob_describe(const lx_brob* brob, lx_text* text) {
  static const char* const states[] = {
      "gathers descriptors", "waits for operands", "waits for its engine to accept it",
      "is launched",         "writes its results", "is done"};
  for (unsigned i = 0; i < brob->machine->params.core.threads; ++i) {
    const lx_brob_thread* thread = &brob->threads[i];
    lx_text_add(text, "brob      thread %u: %u engine blocks\n", i, (uint16_t)(thread->tail - thread->head));
    for (uint16_t block = thread->head; block != thread->tail; ++block) {
      const lx_bisq_entry* entry = lx_bisq_at(brob->machine, i, block);
      lx_text_add(text, "            BID 0x%" PRIx64 " at 0x%" PRIx64 " %s\n", entry->bid,
                  entry->block.header.pc, states[lx_progress_at(brob, i, block)->state]);
    }
  }
}
