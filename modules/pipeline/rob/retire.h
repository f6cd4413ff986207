// Inside the ROB: what happens to the micro-op at the head. A function that returns a bool says whether
// retirement goes on in this cycle.
#pragma once

#include "modules/pipeline/rob/rob.h"

// Retires from the head until the cycle's slots are used up, or sets thread->cause to why not.
void lx_retire(lx_rob* rob, lx_rob_thread* thread);
// With redirect_at_resolve: redirects at the oldest boundary that is known to be mispredicted.
void lx_resolve_early(lx_rob* rob, lx_rob_thread* thread);

// Kills everything in flight. `cause` is blamed until something retires again.
void lx_flush_all(lx_rob* rob, lx_rob_thread* thread, lx_flush_kind kind, lx_counter cause);
void lx_flush_younger(lx_rob* rob, lx_rob_thread* thread, const lx_uop* boundary);
// Brings the hart's timer and interrupt lines up to date.
void lx_poll_interrupts(const lx_rob* rob, lx_rob_thread* thread);

// With `trap`, the step only takes that.
bool lx_start_serial_step(lx_rob* rob, lx_rob_thread* thread, const lx_trap* trap,
                          const lx_finished_block* finished_block);
// A serial step goes straight to memory, so the stores before it must be there.
bool lx_stores_have_drained(lx_rob* rob, lx_rob_thread* thread);
bool lx_run_serially(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop,
                     const lx_finished_block* finished_block);
// The CPU has answered thread->step.
void lx_finish_serial_step(lx_rob* rob, lx_rob_thread* thread);

static inline bool lx_wait_for(lx_rob_thread* thread, lx_counter cause) {
  thread->cause = cause;
  return false;
}

// `uop` is NULL for a serial step that had none. A pair retires whole even if there is only one slot.
static inline void lx_use_slot(lx_rob* rob, const lx_uop* uop) {
  rob->slots_left -= rob->slots_left != 0;
  ++LX_COUNT(rob->machine, uops_retired);
  if (LX_UNLIKELY(rob->machine->probe) && uop) {
    lx_report_event(rob->machine, LX_EVENT_RETIRE, uop, LX_STAGE_CMT, rob->now, 0);
  }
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
  ++LX_COUNT(rob->machine, pipeline_instructions);
  if (LX_UNLIKELY(--rob->control->instructions_left == 0)) rob->control->stop = true;
}
