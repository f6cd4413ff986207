#include "modules/pipeline/rob/rob.h"

#include <inttypes.h>
#include <stdlib.h>

#include "modules/isa/syntax/print.h"
#include "modules/isa/system/system.h"
#include "modules/pipeline/rob/flush.h"
#include "modules/pipeline/rob/interrupts.h"
#include "modules/pipeline/rob/retire.h"
#include "modules/pipeline/rob/serial.h"
#include "modules/pipeline/rob/slots.h"

enum { DESCRIBED_UOPS = 8 };

lx_rob* lx_rob_create(const lx_setup* setup, const lx_rob_tables* tables, lx_rob_control* control) {
  lx_rob* rob = lx_zeroed(1, sizeof *rob);
  rob->setup = setup;
  rob->tables = *tables;
  rob->control = control;
  rob->served_last = setup->params.core.threads - 1;
  for (unsigned i = 0; i < setup->params.core.threads; ++i) {
    rob->threads[i].index = i;
    rob->threads[i].hart = tables->harts[i];
  }
  return rob;
}

void lx_rob_destroy(lx_rob* rob) { free(rob); }

void lx_rob_start(lx_rob* rob, uint64_t now) {
  rob->running = true;
  rob->stopping = false;
  rob->accounted_to = now;
  rob->cause = LX_COUNT_slots_front_end;
}

static inline void take_arrivals(lx_rob* rob, lx_rob_thread* thread) {
  for (; thread->dispatched != rob->in.dispatch->dispatched[thread->index]; ++thread->dispatched) {
    const lx_handle handle = lx_handle_at(rob->setup, thread->index, thread->dispatched);
    const lx_uop* uop = &rob->tables.uops[handle];
    lx_rob_entry* entry = &rob->tables.entries[handle];
    entry->status = lx_op_of(uop)->issue_class == LX_CLASS_BOUNDARY ? LX_UOP_DONE : LX_UOP_EXECUTING;
    if (LX_UNLIKELY(uop->marks & LX_MARK_FAULT)) entry->status = LX_UOP_SERIAL;
    entry->redirected = false;
    entry->arrived_at = (uint32_t)rob->now;
    if (entry->status != LX_UOP_EXECUTING) lx_trace_stage(rob->setup, uop, LX_STAGE_ROB, rob->now);
  }
}

// Only the oldest nuke is kept: its flush takes the younger ones with it.
static void record_nuke(lx_rob* rob, const lx_uop* load) {
  lx_rob_thread* thread = &rob->threads[load->thread];
  if (!lx_before(load->rid, thread->dispatched)) return;
  if (!thread->nuke_pending || lx_before(load->rid, thread->oldest_nuke)) thread->oldest_nuke = load->rid;
  thread->nuke_pending = true;
}

static inline void take_results(lx_rob* rob, const lx_bundle* results) {
  for (unsigned i = 0; i < results->count; ++i) {
    const unsigned kind = lx_kind_of(results->messages[i]);
    const lx_handle handle = lx_handle_of(results->messages[i]);
    const lx_uop* uop = &rob->tables.uops[handle];
    if (kind <= LX_RESULT_DONE_AND_WAKE || kind == LX_RESULT_SERIAL) {
      rob->tables.entries[handle].status = kind == LX_RESULT_SERIAL ? LX_UOP_SERIAL : LX_UOP_DONE;
      lx_trace_stage(rob->setup, uop, LX_STAGE_ROB, rob->now);
    } else if (kind == LX_RESULT_NUKE) {
      record_nuke(rob, uop);
    }
  }
}

static inline void take_engine_results(lx_rob* rob, lx_rob_thread* thread) {
  for (; lx_before(thread->engines_done, rob->in.bisq->engine_done[thread->index]); ++thread->engines_done) {
    const uint64_t bid = lx_engine_block_at(rob, thread->index, thread->engines_done)->bid;
    lx_brob_set_engine_done(&rob->tables.brob_completions[thread->index], bid);
  }
}

static void wake_up(lx_rob* rob, lx_rob_thread* thread) {
  lx_rob_control* control = rob->control;
  thread->cause = LX_COUNT_slots_idle;
  if (control->stop || (control->held >> thread->index & 1)) {
    thread->activity = LX_THREAD_PARKED;
    return;
  }
  lx_poll_interrupts(rob, thread);
  if (thread->hart->run_state == LX_HART_WAITING) {
    thread->activity = LX_THREAD_ASLEEP;
    if (!lx_wait_over(thread->hart, control->time_ns(control->context))) return;
    lx_poll_interrupts(rob, thread);
  }
  lx_flush_all(rob, thread, LX_FLUSH_RELOAD, LX_COUNT_slots_front_end);
}

// Returns the cycle by which the thread needs another look.
static inline uint64_t run_thread(lx_rob* rob, lx_rob_thread* thread) {
  const lx_params* params = &rob->setup->params;
  const uint64_t now = rob->now;
  const lx_rid head = thread->head;
  if (LX_UNLIKELY(thread->flushed)) {
    thread->flushed = false;
    return now + 1;
  }
  if (LX_LIKELY(thread->activity == LX_THREAD_RETIRING)) {
    if (LX_UNLIKELY(now >= thread->timer_at || thread->lines != lx_lines_of(rob, thread))) {
      lx_poll_interrupts(rob, thread);
    }
    take_engine_results(rob, thread);
    lx_retire(rob, thread);
    if (params->branch.redirect_at_resolve && !thread->flushed && thread->activity == LX_THREAD_RETIRING) {
      lx_resolve_early(rob, thread);
    }
  } else if (thread->activity == LX_THREAD_SERIAL) {
    thread->progress_at = now;
    if (thread->step.done_at > now || !rob->slots_left || rob->out.serial_wakeup) return thread->step.done_at;
    lx_finish_serial_step(rob, thread);
    return now + 1;
  } else {
    thread->progress_at = now;
    wake_up(rob, thread);
    return thread->activity == LX_THREAD_ASLEEP ? thread->timer_at : LX_NEVER;
  }
  if (thread->head != head) {
    thread->progress_at = now;
    return now + 1;
  }
  // The cycles in which the clock has not ticked were spent as the last one was.
  if (thread->engine_was_busy) thread->progress_at = now;
  thread->engine_was_busy = thread->awaits_engine && (rob->in.bisq->engines_busy >> thread->index & 1);
  if (!params->core.watchdog_cycles || thread->engine_was_busy) return thread->timer_at;
  const uint64_t limit = thread->progress_at + params->core.watchdog_cycles;
  if (now >= limit) rob->control->deadlocked(rob->control->context, thread->index);
  return lx_earlier(limit, thread->timer_at);
}

void lx_rob_count_idle_cycles(lx_rob* rob, uint64_t now) { lx_account_idle_cycles(rob, now); }

static void finish_stopping(lx_rob* rob) {
  bool empty = true;
  for (unsigned i = 0; i < rob->setup->params.core.threads; ++i) {
    const lx_rob_thread* thread = &rob->threads[i];
    rob->out.drain_wanted |= 1U << i;
    empty &= thread->activity == LX_THREAD_PARKED && !thread->flushed &&
             rob->in.lsu->stores_drained[i] == thread->stores && thread->writes_done_at <= rob->now;
  }
  if (!empty) return;
  rob->running = false;
  rob->control->stopped(rob->control->context);
}

static uint64_t step(lx_rob* rob, uint64_t now, unsigned count) {
  const lx_setup* setup = rob->setup;
  rob->flush_out.threads = rob->flush_out.ecc_scrubbed = 0;
  rob->out.serial_wakeup = rob->out.nuke_pending = rob->out.drain_wanted = 0;
  if (LX_UNLIKELY(!rob->running || now <= rob->accounted_to)) return rob->running ? now + 1 : LX_NEVER;
  lx_account_idle_cycles(rob, now);
  rob->now = now;
  rob->slots_left = setup->params.core.commit_width;
  for (unsigned i = 0; i < count; ++i) {
    if (!rob->threads[i].flushed) take_arrivals(rob, &rob->threads[i]);
  }
  take_results(rob, &rob->in.execute->results);
  take_results(rob, &rob->in.lsu->results);

  uint64_t wake = LX_NEVER;
  lx_counter cause = LX_COUNT_slots_idle;
  rob->boundary_out.scalar_done = 0;
  for (unsigned served = 0, index = rob->served_last; served < count; ++served) {
    index = lx_next_thread(index, count);
    lx_rob_thread* thread = &rob->threads[index];
    wake = lx_earlier(wake, run_thread(rob, thread));
    if (cause == LX_COUNT_slots_idle) {  // unused slots are charged to the first thread in turn that is awake
      cause = thread->cause;
      rob->awaited = thread->awaited;
    }
    rob->out.head[index] = thread->head;
    rob->out.block_slot[index] = (uint16_t)(thread->active_bid & (setup->params.core.brob_entries - 1));
    rob->out.nuke_pending |= thread->nuke_pending << index;
    rob->boundary_out.scalar_done |= thread->awaits_engine << index;
  }
  const bool retired = rob->slots_left != setup->params.core.commit_width;
  if (retired) rob->served_last = lx_next_thread(rob->served_last, count);
  lx_account_cycle(rob, cause);
  if (LX_UNLIKELY(rob->control->stop) && rob->running) finish_stopping(rob);
  return rob->flush_out.threads ? now + 1 : wake;
}

LX_FLATTEN uint64_t lx_rob_step(lx_rob* rob, uint64_t now) { return LX_CALL_WITH_THREADS(step, rob, now); }

static void describe_uop(const lx_rob* rob, lx_handle handle, lx_text* text) {
  const lx_uop* uop = &rob->tables.uops[handle];
  static const char* const statuses[] = {"executing", "done", "waits to be oldest"};
  char instruction[LX_PRINT_CAPACITY] = "(not fetched)";
  if (uop->insn.length) lx_print(uop->insn.raw, uop->pc, instruction, sizeof instruction);
  lx_text_add(text, "            pc 0x%" PRIx64 "  insn 0x%" PRIx64 "  len %u  %s  [BID 0x%" PRIx64 ", %s]\n",
              uop->pc, uop->insn.raw, uop->insn.length, instruction, uop->bid,
              statuses[rob->tables.entries[handle].status]);
}

void lx_rob_describe(const lx_rob* rob, lx_text* text) {
  static const char* const activities[] = {"parked", "retiring", "in a serial step", "asleep"};
  for (unsigned i = 0; i < rob->setup->params.core.threads; ++i) {
    const lx_rob_thread* thread = &rob->threads[i];
    const unsigned held = (lx_rid)(thread->dispatched - thread->head);
    lx_text_add(text, "rob       thread %u: %s at pc 0x%" PRIx64 ", %u dispatched%s%s%s\n", i,
                activities[thread->activity], thread->hart->pc, held,
                thread->nuke_pending ? ", a nuke is pending" : "",
                thread->awaits_engine ? ", waiting for an engine" : "", held ? "; from the head:" : "");
    for (unsigned age = 0; age < held && age < DESCRIBED_UOPS; ++age) {
      describe_uop(rob, lx_handle_at(rob->setup, i, (lx_rid)(thread->head + age)), text);
    }
  }
}
