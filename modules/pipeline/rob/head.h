// Inside the ROB: the small steps at its head. A function of the ROB that returns a bool says whether
// retirement goes on in this cycle.
#pragma once

#include "modules/pipeline/rob/rob.h"
#include "modules/pipeline/state/trace.h"

static inline lx_handle lx_head_handle(const lx_rob* rob, const lx_rob_thread* thread) {
  return lx_handle_at(rob->setup, thread->index, thread->head);
}

static inline const lx_bisq_entry* lx_engine_block_at(const lx_rob* rob, unsigned thread, uint16_t block) {
  const unsigned mask = rob->setup->bisq_mask;
  return &rob->tables.bisq_entries[(size_t)thread * (mask + 1) + (block & mask)];
}

static inline lx_carg lx_carg_of(const lx_rob* rob, const lx_uop* boundary) {
  return lx_carg_read(&rob->tables.carg_headers[boundary->thread],
                      &rob->tables.carg_corrections[boundary->thread], boundary->ended_bid);
}

static inline bool lx_wait_for(lx_rob_thread* thread, lx_counter cause) {
  thread->cause = cause;
  return false;
}

// `uop` is NULL for a serial step that had none. A pair retires whole even if there is only one slot.
static inline void lx_use_slot(lx_rob* rob, const lx_uop* uop) {
  rob->slots_left -= rob->slots_left != 0;
  ++LX_COUNT(rob, uops_retired);
  if (LX_UNLIKELY(rob->setup->probe) && uop)
    lx_trace_uop(rob->setup, LX_EVENT_RETIRE, uop, LX_STAGE_CMT, rob->now, 0);
}

static inline void lx_pop_head(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop) {
  ++thread->head;
  thread->stores = uop->order.stores;
  thread->refill_cause = LX_COUNT_slots_front_end;
  thread->retrying = false;
  lx_use_slot(rob, uop);
}

static inline void lx_count_instruction(lx_rob* rob, lx_rob_thread* thread, uint64_t pc) {
  lx_remember(&thread->history, pc);
  ++LX_COUNT(rob, pipeline_instructions);
  if (LX_UNLIKELY(--rob->control->instructions_left == 0)) rob->control->stop = true;
}
