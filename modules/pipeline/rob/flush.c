// Flushes, and the optional redirect before retirement.
#include "modules/isa/interpreter/sequence.h"
#include "modules/pipeline/rob/retire.h"

static void flush(lx_rob* rob, lx_rob_thread* thread, lx_flush_kind kind, lx_rid first_killed,
                  uint64_t flush_bid) {
  const lx_machine* machine = rob->machine;
  lx_flush_wire* out = &rob->flush_out;
  out->threads |= 1U << thread->index;
  out->kind[thread->index] = (uint8_t)kind;
  out->first_killed[thread->index] = thread->dispatched = thread->resolved = first_killed;
  out->flush_bid[thread->index] = flush_bid;
  thread->flushed = true;
  thread->nuke_pending = thread->nuke_pending && lx_before(thread->oldest_nuke, first_killed);
  if (LX_UNLIKELY(machine->block_probe)) {
    lx_report_block(machine, LX_EVENT_BLOCK_FLUSH, thread->index, flush_bid, NULL, rob->now, 0);
  }
}

void lx_flush_all(lx_rob* rob, lx_rob_thread* thread, lx_flush_kind kind, lx_counter cause) {
  lx_rob_control* control = rob->control;
  thread->activity = LX_THREAD_RETIRING;
  if (control->stop || thread->hart->run_state != LX_HART_RUNNING) {
    if (control->stop && !rob->stopping) control->stopping(control->context);
    rob->stopping |= control->stop;
    kind = LX_FLUSH_PARK;
    thread->activity = control->stop ? LX_THREAD_PARKED : LX_THREAD_ASLEEP;
  }
  control->refetch &= ~(1U << thread->index);
  thread->scalar_done = thread->retrying = false;
  thread->cause = thread->refill_cause = cause;
  flush(rob, thread, kind, thread->head, thread->active_bid);
}

void lx_flush_younger(lx_rob* rob, lx_rob_thread* thread, const lx_uop* boundary) {
  ++LX_COUNT(rob->machine, flush_redirects);
  flush(rob, thread, LX_FLUSH_YOUNGER, boundary->rid + 1, boundary->ended_bid);
}

// False while the block's target is unknown, which retirement then deals with.
static bool resolve_exit(const lx_machine* machine, lx_uop* boundary) {
  const lx_carg* carg = lx_carg_of(machine, boundary->thread, boundary->ended_bid);
  const unsigned kind = boundary->exit.kind;
  if (lx_exit_is_indirect(kind) && !carg->has_target) return false;
  const bool starts_next = boundary->insn.role != LX_ROLE_STOP && !(boundary->marks & LX_MARK_TEMPLATE);
  boundary->actual_taken = lx_exit_taken(kind, carg->condition);
  if (kind != LX_EXIT_COND && !lx_exit_is_indirect(kind)) {
    boundary->actual_next = boundary->exit.next;
  } else if (boundary->actual_taken) {
    boundary->actual_next = carg->target;
  } else {
    boundary->actual_next = boundary->pc + (starts_next ? 0 : boundary->insn.length);
  }
  return true;
}

// Boundaries are checked in order, each once the SETCs before it are done.
void lx_resolve_early(lx_rob* rob, lx_rob_thread* thread) {
  if (lx_before(thread->resolved, thread->head)) thread->resolved = thread->head;
  for (; thread->resolved != thread->dispatched; ++thread->resolved) {
    lx_uop* uop = lx_uop_at(rob->machine, thread->index, thread->resolved);
    if ((uop->marks & LX_MARK_SETS_EXIT) && uop->status != LX_UOP_DONE) return;
    if (!(uop->marks & LX_MARK_END_OF_BLOCK)) continue;
    if (!resolve_exit(rob->machine, uop)) return;
    if (uop->actual_next != uop->exit.next) {
      uop->redirected = true;
      lx_flush_younger(rob, thread, uop);
      return;
    }
  }
}
