#include "modules/pipeline/bisq/operands.h"

static const lx_tile_source* accumulator_source(const lx_bisq_entry* entry) {
  return &entry->sources[entry->block.job.shape.input_count - 1];
}

static bool accumulator_is_inside(const lx_launcher* launcher, const lx_bisq* bisq,
                                  const lx_bisq_entry* entry) {
  if (!entry->block.job.launch.reads_accumulator || !(launcher->accumulator_keepers & lx_engine_bit(entry))) {
    return false;
  }
  const lx_bisq_entry* producer = lx_bisq_producer_of(bisq, accumulator_source(entry));
  return !producer || producer->engine == entry->engine;
}

static void move_tile(lx_launcher* launcher, lx_bisq_entry* entry, bool is_write, const lx_tile* tile) {
  const uint64_t end = lx_tile_transfer(&launcher->tile_file, is_write, tile->size, launcher->now);
  if (end > entry->ready_at) entry->ready_at = end;
  LX_COUNT(launcher, tmu_bytes) += tile->size;
  LX_COUNT(launcher, tmu_reads) += !is_write;
  LX_COUNT(launcher, tmu_writes) += is_write;
}

bool lx_read_operands(lx_launcher* launcher, const lx_bisq* bisq, lx_bisq_entry* entry) {
  lx_job* job = &entry->block.job;
  entry->awaits_accumulator = accumulator_is_inside(launcher, bisq, entry);
  const unsigned count = job->shape.input_count - entry->awaits_accumulator;
  const lx_tile* tiles[LX_MAX_JOB_INPUTS];
  for (unsigned i = 0; i < count; ++i) {
    tiles[i] = lx_bisq_tile_of(bisq, &entry->sources[i]);
    if (!tiles[i]) return false;
  }
  entry->ready_at = launcher->now;
  for (unsigned i = 0; i < count; ++i) {
    job->inputs[i] = *tiles[i];
    move_tile(launcher, entry, false, tiles[i]);
  }
  return true;
}

bool lx_name_accumulator(const lx_bisq* bisq, lx_bisq_entry* entry) {
  if (!entry->awaits_accumulator) return true;
  lx_job* job = &entry->block.job;
  lx_tile* input = &job->inputs[job->shape.input_count - 1];
  const lx_tile_source* source = accumulator_source(entry);
  const lx_bisq_entry* producer = lx_bisq_producer_of(bisq, source);
  // The engine knows a block only until it answers, and the answer may still be on its way here.
  if (!producer || (producer->state >= LX_BISQ_LAUNCHED && producer->block.job.responded_at != LX_NEVER)) {
    *input = producer ? producer->block.job.outputs[source->output] : *source->committed;
    job->accumulator_bid = 0;
    entry->awaits_accumulator = false;
    return true;
  }
  input->size = 0;
  job->accumulator_bid = producer->bid;
  return producer->state == LX_BISQ_LAUNCHED;
}

void lx_write_results(lx_launcher* launcher, lx_bisq_entry* entry) {
  const lx_job* job = &entry->block.job;
  entry->ready_at = launcher->now;
  for (unsigned i = 0; !job->faulted && i < job->shape.output_count; ++i) {
    const bool stays_inside = job->kept_inside && job->shape.output_hands[i] == LX_HAND_ACCUMULATOR;
    if (!stays_inside) move_tile(launcher, entry, true, &job->outputs[i]);
  }
}
