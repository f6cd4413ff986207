// From descriptors to a launch with renamed tiles.
#include <string.h>

#include "modules/pipeline/brob/brob.h"

// Walks back through the pushes of the older blocks in flight.
static void find_producer(const lx_brob* brob, unsigned index, uint16_t consumer, unsigned id,
                          lx_tile_source* source) {
  const unsigned hand = id / LX_HAND_DEPTH;
  unsigned depth = id % LX_HAND_DEPTH;
  for (uint16_t older = consumer; older != brob->threads[index].head;) {
    const lx_job_shape* shape = &lx_bisq_at(brob->machine, index, --older)->block.job.shape;
    for (unsigned output = shape->output_count; output--;) {
      if (shape->output_hands[output] != hand || depth--) continue;
      source->in_flight = true;
      source->output = (uint8_t)output;
      source->producer = older;
      return;
    }
  }
}

// A tile's register is not written again until eight younger pushes commit, so a source can name it early.
static void rename_tiles(lx_brob* brob, unsigned index, uint16_t block) {
  lx_tile_file* tiles = &brob->machine->threads[index].hart->tiles;
  const lx_job_shape* shape = &lx_bisq_at(brob->machine, index, block)->block.job.shape;
  lx_bisq_progress* progress = lx_progress_at(brob, index, block);
  const bool is_oldest = block == brob->threads[index].head;
  memmove(progress->pushes, is_oldest ? tiles->pushes : lx_progress_at(brob, index, block - 1)->pushes,
          sizeof progress->pushes);
  for (unsigned i = 0; i < shape->input_count; ++i) {
    progress->sources[i] =
        (lx_tile_source){.committed = lx_tile_after(tiles, progress->pushes, shape->input_ids[i])};
    find_producer(brob, index, block, shape->input_ids[i], &progress->sources[i]);
  }
  for (unsigned i = 0; i < shape->output_count; ++i) {
    if (shape->output_hands[i] != LX_HAND_ACCUMULATOR) ++progress->pushes[shape->output_hands[i]];
  }
}

static void form_launch(lx_brob* brob, unsigned index, const lx_uop* end) {
  const uint16_t block = brob->threads[index].gathering;
  lx_bisq_entry* entry = lx_bisq_at(brob->machine, index, block);
  lx_bisq_progress* progress = lx_progress_at(brob, index, block);
  lx_job* job = &entry->block.job;
  lx_trap trap;
  const bool valid = lx_job_form(&entry->block.header, brob->machine->params.tile.strict, job, &trap);
  if (!valid) {
    job->shape = (lx_job_shape){0};
    job->trap = trap;
  }
  job->faulted = !valid;
  job->bid = entry->bid;
  job->thread = index;
  progress->state = job->shape.needs_engine ? LX_BISQ_WAITING : LX_BISQ_DONE;
  progress->engine = brob->engines.engine_for(brob->engines.context, &job->shape);
  progress->older_stores = end->order.stores;
  progress->formed_at = brob->now;
  rename_tiles(brob, index, block);
}

// One too many traps when it retires.
static void add_descriptor(const lx_machine* machine, lx_header* header, const lx_uop* uop) {
  if (header->count == LX_MAX_DESCRIPTORS) return;
  lx_descriptor* descriptor = &header->descriptors[header->count++];
  descriptor->raw = uop->insn.raw;
  descriptor->pc = uop->pc;
  for (int i = 0; i < 3; ++i) descriptor->sources[i] = machine->values[uop->source_tags[i]];
}

void lx_gather_headers(lx_brob* brob, unsigned index) {
  const lx_machine* machine = brob->machine;
  lx_brob_thread* thread = &brob->threads[index];
  while (thread->gathering != thread->tail) {
    lx_bisq_entry* entry = lx_bisq_at(machine, index, thread->gathering);
    if (!thread->scanning) {
      thread->scanning = true;
      thread->scan = entry->first_rid;
      if (entry->resumed) entry->block.header = machine->threads[index].hart->header;
    }
    if (!lx_before(thread->scan, brob->in.dispatch->dispatched[index])) return;
    const lx_handle handle = lx_handle_at(machine, index, thread->scan);
    const lx_uop* uop = &machine->uops[handle];
    if (uop->marks & LX_MARK_START_OF_BLOCK) {
      entry->block.header.raw = uop->insn.raw;
      entry->block.header.pc = uop->pc;
      entry->block.header.count = 0;
    } else if (uop->marks & LX_MARK_END_OF_BLOCK) {
      form_launch(brob, index, uop);
      ++thread->gathering;
      thread->scanning = false;
    } else if (brob->executed[handle] == uop->id + 1) {
      add_descriptor(machine, &entry->block.header, uop);
    } else {
      return;
    }
    ++thread->scan;
    brob->out.accumulated[index] = uop->id + 1;
  }
}
