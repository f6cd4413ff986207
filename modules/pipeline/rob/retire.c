// Retirement from the head, for everything that needs no serial step.
#include "modules/pipeline/rob/retire.h"

#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/system/system.h"

// Cycles from S2 until the ROB hears of a micro-op that never had to wait.
enum { UNHINDERED_CYCLES = 6, UNHINDERED_ACCESS_CYCLES = 9 };
// After this long, a thread that other harts' TLB maintenance keeps restarting takes a serial step.
enum { STARVED_CYCLES = 256 };

// Nothing is ready to retire because it came late.
static bool wait_for_arrival(const lx_rob* rob, lx_rob_thread* thread) {
  if (rob->in.decode->stores_full >> thread->index & 1) return lx_wait_for(thread, LX_COUNT_slots_memory);
  const bool held_up = rob->in.decode->blocked >> thread->index & 1;
  return lx_wait_for(thread, held_up && thread->refill_cause == LX_COUNT_slots_front_end
                                 ? LX_COUNT_slots_core
                                 : thread->refill_cause);
}

static bool wait_for_execution(const lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop) {
  const bool is_access = uop->marks & (LX_MARK_LOAD | LX_MARK_STORE);
  const unsigned unhindered = is_access ? UNHINDERED_ACCESS_CYCLES : UNHINDERED_CYCLES;
  if ((uint32_t)rob->now - uop->arrived_at < unhindered) return wait_for_arrival(rob, thread);
  return lx_wait_for(thread, is_access ? LX_COUNT_slots_memory : LX_COUNT_slots_core);
}

static bool restart(lx_rob* rob, lx_rob_thread* thread) {
  ++LX_COUNT(rob->machine, flush_restarts);
  lx_flush_all(rob, thread, LX_FLUSH_ALL, LX_COUNT_slots_core);
  return false;
}

static bool misspeculate(lx_rob* rob, lx_rob_thread* thread, lx_counter flushes) {
  ++rob->machine->counters[flushes];
  lx_flush_all(rob, thread, LX_FLUSH_ALL, LX_COUNT_slots_bad_speculation);
  thread->retrying = true;
  return false;
}

static void observe(const lx_rob* rob, const lx_rob_thread* thread, const lx_uop* first, const lx_uop* last,
                    bool counted, const lx_finished_block* block) {
  const lx_uop* uop = first ? first : last;
  lx_commit commit = {.pc = uop->pc,
                      .raw = uop->insn.raw,
                      .next_pc = thread->hart->pc,
                      .length = uop->insn.length,
                      .counted = counted};
  if (first) {
    const lx_uop* parts[LX_MAX_OPS] = {first, last};
    commit.effect_count = first == last ? 1 : 2;
    for (unsigned i = 0; i < commit.effect_count; ++i) {
      if (lx_op_of(parts[i])->issue_class != LX_CLASS_BOUNDARY) commit.effects[i] = parts[i]->effect;
    }
  }
  rob->control->observe(rob->control->context, thread->index, rob->now, &commit, block);
}

// Ends one retirement step. `first` is NULL for a step that has no operations.
static inline void complete_step(lx_rob* rob, lx_rob_thread* thread, const lx_uop* first, const lx_uop* last,
                                 bool counted, const lx_finished_block* block) {
  thread->hart->just_returned = false;
  if (counted) {
    ++thread->hart->instructions;
    lx_count_instruction(rob, thread, last->pc);
  }
  if (LX_UNLIKELY(rob->control->observing)) observe(rob, thread, first, last, counted, block);
}

// Whether fetch went on where the block has just gone.
static inline bool check_exit(lx_rob* rob, lx_rob_thread* thread, lx_uop* boundary) {
  lx_machine* machine = rob->machine;
  const lx_hart* hart = thread->hart;
  const uint64_t followed = boundary->redirected ? boundary->actual_next : boundary->exit.next;
  boundary->actual_next = hart->pc;
  boundary->actual_taken = hart->block.phase == LX_PHASE_JUMPED;
  const bool mispredicted = hart->pc != boundary->exit.next;
  const bool conditional = boundary->exit.kind == LX_EXIT_COND,
             indirect = lx_exit_is_indirect(boundary->exit.kind);
  ++LX_COUNT(machine, blocks_completed);
  LX_COUNT(machine, branch_conditional) += conditional;
  LX_COUNT(machine, branch_conditional_mispredicted) += conditional && mispredicted;
  LX_COUNT(machine, branch_indirect) += indirect;
  LX_COUNT(machine, branch_indirect_mispredicted) += indirect && mispredicted;
  if (LX_UNLIKELY(boundary->redirected)) {
    thread->refill_cause = LX_COUNT_slots_bad_speculation;
    thread->retrying = true;
  }
  if (LX_UNLIKELY(machine->block_probe)) {
    lx_report_block(machine, LX_EVENT_BLOCK_CLOSE, thread->index, boundary->ended_bid, NULL, rob->now, 0);
  }
  return hart->pc == followed && hart->block.phase != LX_PHASE_BODY;
}

static lx_counter engine_cause(unsigned block_type) {
  switch (block_type) {
    case LX_BLOCK_TMA: return LX_COUNT_slots_engine_tma;
    case LX_BLOCK_CUBE: return LX_COUNT_slots_engine_cube;
    case LX_BLOCK_TEPL:
    case LX_BLOCK_FIXP: return LX_COUNT_slots_engine_tau;
    default: return LX_COUNT_slots_engine_vec;
  }
}

// complete = scalar_done && engine_done. Returns the block once that holds.
static const lx_finished_block* await_engine(lx_rob* rob, lx_rob_thread* thread) {
  const uint16_t oldest = rob->boundary_out.completed[thread->index];
  const lx_bisq_entry* entry = lx_bisq_at(rob->machine, thread->index, oldest);
  const bool done = lx_before(oldest, rob->in.brob->engine_done[thread->index]);
  if (done ? entry->overtaken : thread->scalar_done && (rob->in.brob->squash >> thread->index & 1)) {
    misspeculate(rob, thread, LX_COUNT_flush_snoops);
    return NULL;
  }
  thread->scalar_done = true;
  thread->cause = engine_cause(thread->hart->block.type);
  return done ? &entry->block : NULL;
}

static bool hits_debug_event(const lx_hart* hart, const lx_uop* uop) {
  lx_trap trap;
  if (!(uop->marks & LX_MARK_END_ONLY) && !lx_pass_breakpoints(hart, uop->pc, &trap)) return true;
  return (uop->marks & (LX_MARK_LOAD | LX_MARK_STORE)) &&
         !lx_pass_watchpoints(hart, uop->effect.address, uop->effect.size, uop->effect.is_store, &trap);
}

// The boundary alone acts on the block's pending correction.
static inline void read_carg(const lx_rob* rob, const lx_rob_thread* thread, const lx_uop* boundary) {
  const lx_carg* carg = lx_carg_of(rob->machine, thread->index, boundary->ended_bid);
  lx_block* block = &thread->hart->block;
  if (boundary->exit.kind == LX_EXIT_COND) block->condition = carg->condition;
  if (lx_exit_is_indirect(boundary->exit.kind)) block->target = carg->target;
}

static inline bool retire_block_end(lx_rob* rob, lx_rob_thread* thread, lx_uop* uop) {
  lx_hart* hart = thread->hart;
  const lx_finished_block* block = NULL;
  if (LX_UNLIKELY(uop->marks & LX_MARK_ENGINE)) {
    block = await_engine(rob, thread);
    if (!block) return false;
  }
  if (LX_UNLIKELY((block && block->job.faulted) || (hart->system.debugging && hits_debug_event(hart, uop)))) {
    return lx_run_serially(rob, thread, uop, block);
  }
  const bool is_stop = uop->insn.role == LX_ROLE_STOP;
  lx_trap trap;
  read_carg(rob, thread, uop);
  if ((is_stop && !lx_admit(hart, &uop->insn, &trap)) ||
      !lx_end_block(hart, uop->pc + (is_stop ? uop->insn.length : 0), &trap)) {
    return lx_run_serially(rob, thread, uop, block);
  }
  if (LX_UNLIKELY(block)) {
    lx_job_commit(&block->job, hart);
    ++rob->boundary_out.completed[thread->index];
    thread->scalar_done = false;
  }
  lx_pop_head(rob, thread, uop);
  const bool followed = check_exit(rob, thread, uop);
  complete_step(rob, thread, NULL, uop, is_stop, block);
  if (LX_UNLIKELY(block) && block->job.register_mask) {
    ++LX_COUNT(rob->machine, flush_restarts);
    lx_flush_all(rob, thread, LX_FLUSH_RELOAD, LX_COUNT_slots_core);
    return false;
  }
  if (!followed) return misspeculate(rob, thread, LX_COUNT_flush_redirects);
  if (!(uop->marks & LX_MARK_START_OF_BLOCK) || uop->redirected) return true;
  if (LX_UNLIKELY(rob->control->stop)) return restart(rob, thread);
  lx_open_block(hart, &uop->insn);
  hart->pc += uop->insn.length;
  thread->active_bid = uop->bid;
  complete_step(rob, thread, uop, uop, true, NULL);
  return true;
}

static inline void apply(lx_hart* hart, const lx_uop* uop) {
  if (lx_op_of(uop)->issue_class == LX_CLASS_BOUNDARY) return;
  lx_apply(hart, lx_op_of(uop), &uop->effect);
  if (LX_UNLIKELY(hart->reservation.valid) && (uop->marks & LX_MARK_STORE)) {
    lx_break_reservation(hart, uop->physical, uop->effect.size);
  }
}

// An instruction, or a template's step, of one micro-op or two.
static inline bool retire_operations(lx_rob* rob, lx_rob_thread* thread, const lx_uop* first, lx_uop* last) {
  lx_hart* hart = thread->hart;
  lx_trap trap;
  if (LX_UNLIKELY(hart->system.debugging &&
                  (hits_debug_event(hart, first) || hits_debug_event(hart, last))) ||
      !lx_admit(hart, &first->insn, &trap)) {
    return lx_run_serially(rob, thread, first, NULL);
  }
  const bool is_template = first->marks & LX_MARK_TEMPLATE;
  if (!is_template) hart->pc += first->insn.length;
  if (LX_UNLIKELY(first != last)) {
    apply(hart, first);
    lx_pop_head(rob, thread, first);
  }
  apply(hart, last);
  lx_pop_head(rob, thread, last);
  thread->active_bid = last->bid;
  bool followed = true, counted = true;
  if (is_template) {
    counted = last->marks & LX_MARK_END_OF_BLOCK;
    lx_advance_template(hart, &last->insn, counted, last->next_progress);
    if (counted) followed = check_exit(rob, thread, last);
  }
  complete_step(rob, thread, first, last, counted, NULL);
  return followed || misspeculate(rob, thread, LX_COUNT_flush_redirects);
}

// A nuked load is not retired: it is fetched again, and is then the oldest.
static inline bool must_run_again(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop) {
  if (!(uop->marks & LX_MARK_LOAD)) return false;
  if (LX_UNLIKELY(thread->nuke_pending) && thread->oldest_nuke == uop->rid) {
    return !misspeculate(rob, thread, LX_COUNT_flush_nukes);
  }
  if (LX_LIKELY(!uop->overtaken)) return false;
  // A stream of stores could overtake every new try.
  if (thread->retrying) return !lx_run_serially(rob, thread, uop, NULL);
  return !misspeculate(rob, thread, LX_COUNT_flush_snoops);
}

static inline bool is_ready(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop) {
  if (LX_LIKELY(uop->status == LX_UOP_DONE)) return !must_run_again(rob, thread, uop);
  if (uop->status == LX_UOP_EXECUTING) return wait_for_execution(rob, thread, uop);
  return lx_run_serially(rob, thread, uop, NULL);
}

static inline bool retire_next(lx_rob* rob, lx_rob_thread* thread) {
  if (thread->head == thread->dispatched) return wait_for_arrival(rob, thread);
  lx_uop* first = lx_uop_at(rob->machine, thread->index, thread->head);
  if (!is_ready(rob, thread, first)) return false;
  lx_uop* last = first;
  if (LX_UNLIKELY(first->marks & (LX_MARK_FIRST_OF_PAIR | LX_MARK_ENGINE | LX_MARK_EXPAND))) {
    if (first->marks & LX_MARK_EXPAND) return restart(rob, thread);
    if (first->marks & LX_MARK_ENGINE) {
      if (first->id >= rob->in.brob->accumulated[thread->index])
        return lx_wait_for(thread, LX_COUNT_slots_core);
    } else {
      last = lx_uop_at(rob->machine, thread->index, thread->head + 1);
      const bool fits = rob->slots_left >= 2 || rob->slots_left == rob->machine->params.core.commit_width;
      if (!fits) return lx_wait_for(thread, LX_COUNT_slots_core);
      if (!is_ready(rob, thread, last)) return false;
    }
  }
  const bool ends_block = (first->marks & (LX_MARK_END_OF_BLOCK | LX_MARK_TEMPLATE)) == LX_MARK_END_OF_BLOCK;
  return ends_block ? retire_block_end(rob, thread, first) : retire_operations(rob, thread, first, last);
}

// Whether something from outside comes before the next instruction.
static bool interrupted(lx_rob* rob, lx_rob_thread* thread) {
  if (thread->scalar_done) return false;
  if (rob->control->stop) {
    lx_flush_all(rob, thread, LX_FLUSH_PARK, LX_COUNT_slots_core);
    return true;
  }
  if (rob->control->refetch >> thread->index & 1) {
    if (rob->now - thread->progress_at < STARVED_CYCLES) {
      restart(rob, thread);
    } else if (lx_stores_have_drained(rob, thread)) {
      lx_start_serial_step(rob, thread, NULL, NULL);
    }
    return true;
  }
  lx_trap trap;
  if (!lx_interruptible(thread->hart) || !lx_interrupt_wanted(thread->hart, &trap)) return false;
  thread->cause = LX_COUNT_slots_core;
  return !lx_start_serial_step(rob, thread, &trap, NULL);
}

void lx_retire(lx_rob* rob, lx_rob_thread* thread) {
  const lx_rob_control* control = rob->control;
  do {
    if (LX_UNLIKELY(control->stop | control->refetch | thread->interrupt_wanted) && interrupted(rob, thread))
      return;
  } while (rob->slots_left && retire_next(rob, thread));
}
