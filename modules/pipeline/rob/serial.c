#include "modules/pipeline/rob/serial.h"

#include "modules/pipeline/rob/flush.h"
#include "modules/pipeline/rob/interrupts.h"

bool lx_start_serial_step(lx_rob* rob, lx_rob_thread* thread, const lx_trap* trap,
                          const lx_finished_block* finished_block) {
  thread->step =
      (lx_serial_step){.is_trap = trap != NULL, .finished_block = finished_block, .done_at = LX_NEVER};
  if (trap) thread->step.trap = *trap;
  thread->activity = LX_THREAD_SERIAL;
  rob->control->perform(rob->control->context, thread->index, &thread->step);
  return false;
}

bool lx_stores_have_drained(lx_rob* rob, lx_rob_thread* thread) {
  if (rob->in.lsu->stores_drained[thread->index] == thread->stores) return true;
  rob->out.drain_wanted |= 1U << thread->index;
  return lx_wait_for(thread, LX_COUNT_slots_memory);
}

bool lx_run_serially(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop,
                     const lx_finished_block* finished_block) {
  if (uop->marks & LX_MARK_ECC) {
    lx_trap trap;
    lx_raise_page_trap(&trap, LX_CAUSE_ECC, LX_ACCESS_FETCH, uop->pc);
    return lx_start_serial_step(rob, thread, &trap, NULL);
  }
  if (!lx_stores_have_drained(rob, thread)) return false;
  const bool is_access =
      (uop->marks & (LX_MARK_LOAD | LX_MARK_STORE)) || lx_op_of(uop)->action == LX_DO_ATOMIC;
  thread->cause = is_access ? LX_COUNT_slots_memory : LX_COUNT_slots_core;
  return lx_start_serial_step(rob, thread, NULL, finished_block);
}

// The micro-op itself can retire, and what is behind it can stay, if the step did no more than it says.
static bool step_was_plain(const lx_rob_thread* thread, const lx_uop* uop, const lx_rob_entry* entry) {
  const lx_commit* commit = &thread->step.commit;
  const unsigned more = LX_MARK_FAULT | LX_MARK_FIRST_OF_PAIR | LX_MARK_END_OF_BLOCK | LX_MARK_SETS_EXIT;
  return !commit->new_context && entry->status == LX_UOP_SERIAL && !(uop->marks & more) &&
         commit->raw == uop->insn.raw && thread->hart->run_state == LX_HART_RUNNING;
}

void lx_finish_serial_step(lx_rob* rob, lx_rob_thread* thread) {
  const lx_serial_step* step = &thread->step;
  const lx_commit* commit = &step->commit;
  const lx_handle handle = lx_head_handle(rob, thread);
  const lx_uop* uop = &rob->tables.uops[handle];
  const bool has_uop = thread->head != thread->dispatched;
  const bool plain = !step->is_trap && has_uop && step_was_plain(thread, uop, &rob->tables.entries[handle]);
  ++LX_COUNT(rob, uops_serial);
  if (plain) {
    const lx_tag result = rob->out.serial_wakeup = rob->tables.renamed[handle].result;
    if (result) rob->tables.registers[result] = commit->effects[0].value;
    lx_pop_head(rob, thread, uop);
    thread->active_bid = uop->bid;
    thread->activity = LX_THREAD_RETIRING;
  } else if (commit->counted || commit->effect_count) {
    lx_use_slot(rob, has_uop ? uop : NULL);
  }
  if (commit->counted) lx_count_instruction(rob, thread, commit->pc);
  if (rob->control->observing) {
    rob->control->observe(rob->control->context, thread->index, rob->now, commit, step->finished_block);
  }
  lx_poll_interrupts(rob, thread);
  if (plain) return;
  const bool is_interrupt = step->is_trap && step->trap.number == LX_TRAP_INTERRUPT;
  LX_COUNT(rob, traps_interrupts) += is_interrupt;
  rob->flush_out.ecc_scrubbed |= step->is_trap && !is_interrupt;
  lx_restart(rob, thread, LX_FLUSH_RELOAD);
}
