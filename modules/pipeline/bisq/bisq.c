#include "modules/pipeline/bisq/bisq.h"

#include <string.h>

void lx_bisq_allocate(lx_bisq* bisq, uint64_t bid, lx_rid first_rid, bool resumed) {
  lx_bisq_entry* entry = lx_bisq_at(bisq, bisq->tail++);
  memset(entry, 0, offsetof(lx_bisq_entry, block));
  entry->bid = bid;
  entry->first_rid = first_rid;
  entry->resumed = resumed;
}

lx_bisq_entry* lx_bisq_kill_youngest(lx_bisq* bisq, uint64_t first_killed_bid) {
  lx_bisq_entry* youngest = lx_bisq_at(bisq, bisq->tail - 1);
  if (bisq->tail == bisq->head || youngest->bid < first_killed_bid) return NULL;
  if (bisq->gathering == bisq->tail) --bisq->gathering;
  --bisq->tail;
  return youngest;
}

// Walks back through the pushes of the older blocks in flight.
static void find_producer(const lx_bisq* bisq, unsigned id, lx_tile_source* source) {
  const unsigned hand = id / LX_HAND_DEPTH;
  unsigned depth = id % LX_HAND_DEPTH;
  for (uint16_t older = bisq->gathering; older != bisq->head;) {
    const lx_job_shape* shape = &lx_bisq_at(bisq, --older)->block.job.shape;
    for (unsigned output = shape->output_count; output--;) {
      if (shape->output_hands[output] != hand || depth--) continue;
      source->in_flight = true;
      source->output = (uint8_t)output;
      source->producer = older;
      return;
    }
  }
}

// Starts from the hands as the block before leaves them.
static void inherit_hands(const lx_bisq* bisq, const lx_tile_file* committed, lx_bisq_entry* entry) {
  const bool is_oldest = bisq->gathering == bisq->head;
  const lx_bisq_entry* before = lx_bisq_at(bisq, bisq->gathering - 1);
  for (unsigned hand = 0; hand < LX_HAND_COUNT; ++hand) {
    entry->pushes[hand] = is_oldest ? committed->pushes[hand] : before->pushes[hand];
    for (unsigned slot = 0; slot < LX_HAND_DEPTH; ++slot) {
      entry->sizes[hand][slot] =
          is_oldest ? (uint16_t)committed->hands[hand][slot].size : before->sizes[hand][slot];
      entry->hand_bytes_before += entry->sizes[hand][slot];
    }
  }
}

// A tile's register is not written again until eight younger pushes commit, so a source can name it early.
void lx_bisq_rename_tiles(lx_bisq* bisq, const lx_tile_file* committed) {
  lx_bisq_entry* entry = lx_bisq_at(bisq, bisq->gathering);
  const lx_job_shape* shape = &entry->block.job.shape;
  inherit_hands(bisq, committed, entry);
  for (unsigned i = 0; i < shape->input_count; ++i) {
    entry->sources[i] =
        (lx_tile_source){.committed = lx_tile_after(committed, entry->pushes, shape->input_ids[i])};
    find_producer(bisq, shape->input_ids[i], &entry->sources[i]);
  }
  for (unsigned i = 0; i < shape->output_count; ++i) {
    const unsigned hand = shape->output_hands[i], bytes = entry->block.job.launch.output_sizes[i];
    if (hand == LX_HAND_ACCUMULATOR) continue;
    entry->sizes[hand][entry->pushes[hand]++ % LX_HAND_DEPTH] = (uint16_t)bytes;
    entry->output_bytes += bytes;
  }
  ++bisq->gathering;
}

const lx_bisq_entry* lx_bisq_producer_of(const lx_bisq* bisq, const lx_tile_source* source) {
  return source->in_flight && !lx_before(source->producer, bisq->head) ? lx_bisq_at(bisq, source->producer)
                                                                       : NULL;
}

const lx_tile* lx_bisq_tile_of(const lx_bisq* bisq, const lx_tile_source* source) {
  const lx_bisq_entry* producer = lx_bisq_producer_of(bisq, source);
  if (!producer) return source->committed;
  if (producer->state != LX_BISQ_DONE || producer->block.job.faulted) return NULL;
  return &producer->block.job.outputs[source->output];
}
