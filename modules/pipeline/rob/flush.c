#include "modules/pipeline/rob/flush.h"

#include "modules/isa/interpreter/sequence.h"

static void flush(lx_rob* rob, lx_rob_thread* thread, lx_flush_kind kind, lx_rid first_killed,
                  uint64_t flush_bid, uint64_t redirect_pc) {
  lx_flush_wire* out = &rob->flush_out;
  out->threads |= 1U << thread->index;
  out->kind[thread->index] = (uint8_t)kind;
  out->first_killed[thread->index] = thread->dispatched = thread->resolved = first_killed;
  out->flush_bid[thread->index] = flush_bid;
  out->redirect_pc[thread->index] = redirect_pc;
  thread->flushed = true;
  thread->engines_done = rob->boundary_out.completed[thread->index];
  thread->nuke_pending = thread->nuke_pending && lx_before(thread->oldest_nuke, first_killed);
  lx_trace_block(rob->setup, LX_EVENT_BLOCK_FLUSH, thread->index, flush_bid, rob->now, 0);
}

void lx_flush_all(lx_rob* rob, lx_rob_thread* thread, lx_flush_kind kind, lx_counter cause) {
  lx_rob_control* control = rob->control;
  thread->activity = LX_THREAD_RETIRING;
  if (thread->stale_registers && kind == LX_FLUSH_ALL) kind = LX_FLUSH_RELOAD;
  thread->stale_registers = 0;
  if (control->stop || thread->hart->run_state != LX_HART_RUNNING) {
    if (control->stop && !rob->stopping) control->stopping(control->context);
    rob->stopping |= control->stop;
    kind = LX_FLUSH_PARK;
    thread->activity = control->stop ? LX_THREAD_PARKED : LX_THREAD_ASLEEP;
  }
  control->refetch &= ~(1U << thread->index);
  thread->awaits_engine = thread->retrying = false;
  thread->cause = thread->refill_cause = cause;
  lx_brob_reopen(&rob->tables.brob_completions[thread->index], thread->active_bid);
  flush(rob, thread, kind, thread->head, thread->active_bid, thread->hart->pc);
}

// False while the block's target is unknown, which retirement then deals with.
static bool resolve_exit(const lx_rob* rob, const lx_uop* boundary, lx_rob_entry* entry) {
  const lx_carg carg = lx_carg_of(rob, boundary);
  const unsigned kind = boundary->exit.kind;
  if (lx_exit_is_indirect(kind) && !carg.has_target) return false;
  const lx_block_exit exit = lx_exit_of(kind, carg.condition, carg.target, lx_fall_through_of(boundary));
  const bool depends_on_carg = kind == LX_EXIT_COND || lx_exit_is_indirect(kind);
  entry->actual_taken = exit.taken;
  entry->actual_next = depends_on_carg ? exit.next : boundary->exit.next;
  return true;
}

// Boundaries are checked in order, each once the SETCs before it are done.
void lx_resolve_early(lx_rob* rob, lx_rob_thread* thread) {
  if (lx_before(thread->resolved, thread->head)) thread->resolved = thread->head;
  for (; thread->resolved != thread->dispatched; ++thread->resolved) {
    const lx_handle handle = lx_handle_at(rob->setup, thread->index, thread->resolved);
    const lx_uop* uop = &rob->tables.uops[handle];
    lx_rob_entry* entry = &rob->tables.entries[handle];
    if ((uop->marks & LX_MARK_SETS_EXIT) && entry->status != LX_UOP_DONE) return;
    if (!(uop->marks & LX_MARK_END_OF_BLOCK)) continue;
    if (!resolve_exit(rob, uop, entry)) return;
    if (entry->actual_next != uop->exit.next) {
      entry->redirected = true;
      ++LX_COUNT(rob, flush_redirects);
      flush(rob, thread, LX_FLUSH_YOUNGER, uop->rid + 1, uop->ended_bid, entry->actual_next);
      return;
    }
  }
}
