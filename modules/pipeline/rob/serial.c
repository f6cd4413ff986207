#include "modules/pipeline/rob/serial.h"

#include "modules/isa/system/ssr.h"
#include "modules/pipeline/rob/flush.h"
#include "modules/pipeline/rob/interrupts.h"

static bool start_step(lx_rob* rob, lx_rob_thread* thread, lx_serial_step step) {
  thread->step = step;
  thread->step.done_at = LX_NEVER;
  thread->activity = LX_THREAD_SERIAL;
  rob->control->perform(rob->control->context, thread->index, &thread->step);
  return false;
}

bool lx_start_serial_step(lx_rob* rob, lx_rob_thread* thread, const lx_trap* trap,
                          const lx_finished_block* finished_block) {
  lx_serial_step step = {.is_trap = trap != NULL, .finished_block = finished_block};
  if (trap) step.trap = *trap;
  return start_step(rob, thread, step);
}

bool lx_stores_have_drained(lx_rob* rob, lx_rob_thread* thread) {
  const bool stores_drained = rob->in.lsu->stores_drained[thread->index] == thread->stores;
  if (stores_drained && thread->writes_done_at <= rob->now) return true;
  rob->out.drain_wanted |= 1U << thread->index;
  return lx_wait_for(thread, LX_COUNT_slots_memory);
}

static bool needs_older_stores(const lx_uop* uop) {
  const lx_op* op = lx_op_of(uop);
  const unsigned does_more = LX_MARK_FAULT | LX_MARK_END_OF_BLOCK | LX_MARK_TEMPLATE;
  if (op->action != LX_DO_SYSTEM || (uop->marks & does_more)) return true;
  switch (op->code) {
    // Table walks do not search the store buffer, so tables must be in memory before they come into use.
    case LX_OP_SSRSET:
    case LX_OP_SSRSWAP: return lx_ssr_selects_page_tables((uint32_t)op->imm);
    case LX_OP_SSRGET:
    case LX_OP_LSRGET:
    case LX_OP_ASSERT:
    case LX_OP_BC_IVA:
    case LX_OP_BC_IALL:
    case LX_OP_QMT:
    case LX_OP_QPUSH:
    case LX_OP_QPOP: return false;
    default: return true;
  }
}

bool lx_run_serially(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop,
                     const lx_finished_block* finished_block) {
  if (uop->marks & LX_MARK_ECC) {
    lx_trap trap;
    lx_raise_page_trap(&trap, LX_CAUSE_ECC, LX_ACCESS_FETCH, uop->pc);
    return lx_start_serial_step(rob, thread, &trap, NULL);
  }
  if (rob->setup->params.lsu.selective_drain && !needs_older_stores(uop)) {
    thread->cause = LX_COUNT_slots_core;
    return start_step(rob, thread, (lx_serial_step){.passes_stores = true, .raw = uop->insn.raw});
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
