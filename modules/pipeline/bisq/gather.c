#include "modules/pipeline/bisq/gather.h"

#include "modules/pipeline/bisq/memory_order.h"

static void form_launch(lx_launcher* launcher, unsigned index, const lx_uop* end) {
  lx_bisq* bisq = &launcher->threads[index].bisq;
  lx_bisq_entry* entry = lx_bisq_at(bisq, bisq->gathering);
  lx_job* job = &entry->block.job;
  lx_trap trap;
  const bool valid = lx_job_form(&entry->block.header, launcher->setup->params.tile.strict, job, &trap);
  if (!valid) {
    job->shape = (lx_job_shape){0};
    job->trap = trap;
  }
  job->faulted = !valid;
  job->bid = entry->bid;
  job->thread = index;
  entry->state = job->shape.needs_engine ? LX_BISQ_WAITING : LX_BISQ_DONE;
  entry->engine = launcher->engines.engine_for(launcher->engines.context, &job->shape);
  entry->older_stores = end->order.stores;
  entry->formed_at = launcher->now;
  job->waits =
      (lx_wait_meter){.since = launcher->now, .holder = LX_HELD_BY_QUEUE, .previous = LX_HELD_BY_QUEUE};
  lx_bisq_rename_tiles(bisq, &launcher->tables.harts[index]->tiles);
  lx_predict_accesses(launcher, index, entry);
}

// One too many traps when it retires.
static void add_descriptor(const lx_launcher_tables* tables, lx_header* header, lx_handle handle) {
  if (header->count == LX_MAX_DESCRIPTORS) return;
  lx_descriptor* descriptor = &header->descriptors[header->count++];
  descriptor->raw = tables->uops[handle].insn.raw;
  descriptor->pc = tables->uops[handle].pc;
  for (int i = 0; i < 3; ++i) descriptor->sources[i] = tables->registers[tables->renamed[handle].sources[i]];
}

void lx_gather_headers(lx_launcher* launcher, unsigned index) {
  lx_launcher_thread* thread = &launcher->threads[index];
  while (thread->bisq.gathering != thread->bisq.tail) {
    lx_bisq_entry* entry = lx_bisq_at(&thread->bisq, thread->bisq.gathering);
    lx_header* header = &entry->block.header;
    if (!thread->scanning) {
      thread->scanning = true;
      thread->scan = entry->first_rid;
      if (entry->resumed) *header = launcher->tables.harts[index]->header;
    }
    if (!lx_before(thread->scan, launcher->in.dispatch->dispatched[index])) return;
    const lx_handle handle = lx_handle_at(launcher->setup, index, thread->scan);
    const lx_uop* uop = &launcher->tables.uops[handle];
    if (uop->marks & LX_MARK_START_OF_BLOCK) {
      header->raw = uop->insn.raw;
      header->pc = uop->pc;
      header->count = 0;
    } else if (uop->marks & LX_MARK_END_OF_BLOCK) {
      form_launch(launcher, index, uop);
      thread->scanning = false;
    } else if (launcher->executed[handle] == uop->id) {
      add_descriptor(&launcher->tables, header, handle);
    } else {
      return;
    }
    ++thread->scan;
    launcher->out.accumulated[index] = uop->id + 1;
  }
}
