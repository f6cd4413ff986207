#include "modules/rob/retire.h"

#include "modules/isa/sequence.h"
#include "modules/isa/system.h"

// Cycles from S2 until the ROB hears of a micro-op that never had to wait.
enum { UNHINDERED_CYCLES = 6, UNHINDERED_ACCESS_CYCLES = 9 };
// After this long, a thread that other harts' TLB maintenance keeps restarting takes a serial step.
enum { STARVED_CYCLES = 256 };

// Each function that returns a bool says whether retirement goes on in this cycle.
static bool wait_for(lx_rob_thread* thread, lx_counter cause) {
  thread->cause = cause;
  return false;
}

// Nothing is ready to retire because it came late.
static bool wait_for_arrival(const lx_rob* rob, lx_rob_thread* thread) {
  if (rob->in.decode->stores_full >> thread->index & 1) return wait_for(thread, LX_COUNT_slots_memory);
  const bool held_up = rob->in.decode->blocked >> thread->index & 1;
  return wait_for(thread, held_up && thread->refill_cause == LX_COUNT_slots_front_end ? LX_COUNT_slots_core
                                                                                      : thread->refill_cause);
}

static bool wait_for_execution(const lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop) {
  const bool is_access = uop->marks & (LX_MARK_LOAD | LX_MARK_STORE);
  const unsigned unhindered = is_access ? UNHINDERED_ACCESS_CYCLES : UNHINDERED_CYCLES;
  if ((uint32_t)rob->now - uop->arrived_at < unhindered) return wait_for_arrival(rob, thread);
  return wait_for(thread, is_access ? LX_COUNT_slots_memory : LX_COUNT_slots_core);
}

static bool restart(lx_rob* rob, lx_rob_thread* thread, lx_counter counter, lx_counter cause) {
  ++rob->machine->counters[counter];
  lx_flush_all(rob, thread, LX_FLUSH_ALL, cause);
  return false;
}

static bool redirect(lx_rob* rob, lx_rob_thread* thread) {
  return restart(rob, thread, LX_COUNT_flush_redirects, LX_COUNT_slots_bad_speculation);
}

static bool start_serial_step(lx_rob* rob, lx_rob_thread* thread, const lx_trap* trap,
                              const lx_bisq_entry* finished_block) {
  thread->step =
      (lx_serial_step){.is_trap = trap != NULL, .finished_block = finished_block, .done_at = LX_NEVER};
  if (trap) thread->step.trap = *trap;
  thread->activity = LX_THREAD_SERIAL;
  rob->control->perform(rob->control->context, thread->index, &thread->step);
  return false;
}

// A serial step goes straight to memory, so the stores before it must be there.
static bool stores_have_drained(lx_rob* rob, lx_rob_thread* thread) {
  if (rob->in.lsu->stores_drained[thread->index] == thread->stores) return true;
  rob->out.drain_wanted |= 1U << thread->index;
  return wait_for(thread, LX_COUNT_slots_memory);
}

static bool run_serially(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop,
                         const lx_bisq_entry* finished_block) {
  if (uop->marks & LX_MARK_ECC) {
    lx_trap trap;
    lx_raise_page_trap(&trap, LX_CAUSE_ECC, LX_ACCESS_FETCH, uop->pc);
    return start_serial_step(rob, thread, &trap, NULL);
  }
  if (!stores_have_drained(rob, thread)) return false;
  const bool is_access =
      (uop->marks & (LX_MARK_LOAD | LX_MARK_STORE)) || lx_op_of(uop)->action == LX_DO_ATOMIC;
  thread->cause = is_access ? LX_COUNT_slots_memory : LX_COUNT_slots_core;
  return start_serial_step(rob, thread, NULL, finished_block);
}

static inline void use_slots(lx_rob* rob, unsigned count) {
  rob->slots_left -= count < rob->slots_left ? count : rob->slots_left;
  LX_COUNT(rob->machine, uops_retired) += count;
}

static inline void pop(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop) {
  ++thread->head;
  thread->stores = uop->order.stores;
  thread->refill_cause = LX_COUNT_slots_front_end;
  use_slots(rob, 1);
  if (LX_UNLIKELY(rob->machine->probe)) {
    lx_report_event(rob->machine, LX_EVENT_RETIRE, uop, LX_STAGE_CMT, rob->now, 0);
  }
}

static inline void count_instruction(lx_rob* rob, lx_rob_thread* thread, uint64_t pc) {
  lx_remember(&thread->history, pc);
  ++LX_COUNT(rob->machine, pipeline_instructions);
  if (LX_UNLIKELY(--rob->control->instructions_left == 0)) rob->control->stop = true;
}

static void observe(const lx_rob* rob, const lx_rob_thread* thread, const lx_uop* first, const lx_uop* last,
                    bool counted, const lx_bisq_entry* block) {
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
                                 bool counted, const lx_bisq_entry* block) {
  thread->hart->just_returned = false;
  if (counted) {
    ++thread->hart->instructions;
    count_instruction(rob, thread, last->pc);
  }
  if (LX_UNLIKELY(rob->control->observing)) observe(rob, thread, first, last, counted, block);
}

// Whether fetch went on where the block has just gone.
static inline bool check_exit(lx_rob* rob, const lx_rob_thread* thread, lx_uop* boundary) {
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
  if (LX_UNLIKELY(boundary->redirected))
    rob->threads[thread->index].refill_cause = LX_COUNT_slots_bad_speculation;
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
static const lx_bisq_entry* await_engine(lx_rob* rob, lx_rob_thread* thread) {
  const uint16_t oldest = rob->boundary_out.completed[thread->index];
  const lx_bisq_entry* entry = lx_bisq_at(rob->machine, thread->index, oldest);
  const bool done = lx_before(oldest, rob->in.brob->engine_done[thread->index]);
  if (done ? entry->overtaken : thread->scalar_done && (rob->in.brob->squash >> thread->index & 1)) {
    restart(rob, thread, LX_COUNT_flush_snoops, LX_COUNT_slots_bad_speculation);
    return NULL;
  }
  thread->scalar_done = true;
  thread->cause = engine_cause(thread->hart->block.type);
  return done ? entry : NULL;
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
  const lx_bisq_entry* block = NULL;
  if (LX_UNLIKELY(uop->marks & LX_MARK_ENGINE)) {
    block = await_engine(rob, thread);
    if (!block) return false;
  }
  if (LX_UNLIKELY((block && block->job.faulted) || (hart->system.debugging && hits_debug_event(hart, uop)))) {
    return run_serially(rob, thread, uop, block);
  }
  const bool is_stop = uop->insn.role == LX_ROLE_STOP;
  lx_trap trap;
  read_carg(rob, thread, uop);
  if ((is_stop && !lx_admit(hart, &uop->insn, &trap)) ||
      !lx_end_block(hart, uop->pc + (is_stop ? uop->insn.length : 0), &trap)) {
    return run_serially(rob, thread, uop, block);
  }
  if (LX_UNLIKELY(block)) {
    lx_job_commit(&block->job, hart);
    ++rob->boundary_out.completed[thread->index];
    thread->scalar_done = false;
  }
  pop(rob, thread, uop);
  const bool followed = check_exit(rob, thread, uop);
  complete_step(rob, thread, NULL, uop, is_stop, block);
  if (LX_UNLIKELY(block) && block->job.register_mask) {
    ++LX_COUNT(rob->machine, flush_restarts);
    lx_flush_all(rob, thread, LX_FLUSH_RELOAD, LX_COUNT_slots_core);
    return false;
  }
  if (!followed) return redirect(rob, thread);
  if (!(uop->marks & LX_MARK_START_OF_BLOCK) || uop->redirected) return true;
  if (LX_UNLIKELY(rob->control->stop))
    return restart(rob, thread, LX_COUNT_flush_restarts, LX_COUNT_slots_core);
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
    return run_serially(rob, thread, first, NULL);
  }
  const bool is_template = first->marks & LX_MARK_TEMPLATE;
  if (!is_template) hart->pc += first->insn.length;
  if (LX_UNLIKELY(first != last)) {
    apply(hart, first);
    pop(rob, thread, first);
  }
  apply(hart, last);
  pop(rob, thread, last);
  thread->active_bid = last->bid;
  bool followed = true, counted = true;
  if (is_template) {
    counted = last->marks & LX_MARK_END_OF_BLOCK;
    lx_advance_template(hart, &last->insn, counted, last->next_progress);
    if (counted) followed = check_exit(rob, thread, last);
  }
  complete_step(rob, thread, first, last, counted, NULL);
  return followed || redirect(rob, thread);
}

// A nuked load is not retired: it is fetched again, and is then the oldest.
static inline bool must_run_again(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop) {
  if (!(uop->marks & LX_MARK_LOAD)) return false;
  if (LX_UNLIKELY(thread->nuke_pending) && thread->oldest_nuke == uop->rid) {
    return !restart(rob, thread, LX_COUNT_flush_nukes, LX_COUNT_slots_bad_speculation);
  }
  if (LX_LIKELY(!uop->overtaken)) return false;
  // Nothing has retired since the last misspeculation, and a stream of stores could overtake every new try.
  if (thread->refill_cause == LX_COUNT_slots_bad_speculation) return !run_serially(rob, thread, uop, NULL);
  return !restart(rob, thread, LX_COUNT_flush_snoops, LX_COUNT_slots_bad_speculation);
}

static inline bool is_ready(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop) {
  if (LX_LIKELY(uop->status == LX_UOP_DONE)) return !must_run_again(rob, thread, uop);
  if (uop->status == LX_UOP_EXECUTING) return wait_for_execution(rob, thread, uop);
  return run_serially(rob, thread, uop, NULL);
}

static inline bool retire_next(lx_rob* rob, lx_rob_thread* thread) {
  if (thread->head == thread->dispatched) return wait_for_arrival(rob, thread);
  lx_uop* first = lx_uop_at(rob->machine, thread->index, thread->head);
  if (!is_ready(rob, thread, first)) return false;
  lx_uop* last = first;
  if (LX_UNLIKELY(first->marks & (LX_MARK_FIRST_OF_PAIR | LX_MARK_ENGINE | LX_MARK_EXPAND))) {
    if (first->marks & LX_MARK_EXPAND)
      return restart(rob, thread, LX_COUNT_flush_restarts, LX_COUNT_slots_core);
    if (first->marks & LX_MARK_ENGINE) {
      if (first->id >= rob->in.brob->accumulated[thread->index]) return wait_for(thread, LX_COUNT_slots_core);
    } else {
      last = lx_uop_at(rob->machine, thread->index, thread->head + 1);
      const bool fits = rob->slots_left >= 2 || rob->slots_left == rob->machine->params.core.commit_width;
      if (!fits) return wait_for(thread, LX_COUNT_slots_core);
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
      restart(rob, thread, LX_COUNT_flush_restarts, LX_COUNT_slots_core);
    } else if (stores_have_drained(rob, thread)) {
      start_serial_step(rob, thread, NULL, NULL);
    }
    return true;
  }
  lx_trap trap;
  if (!lx_interruptible(thread->hart) || !lx_interrupt_wanted(thread->hart, &trap)) return false;
  thread->cause = LX_COUNT_slots_core;
  return !start_serial_step(rob, thread, &trap, NULL);
}

void lx_retire(lx_rob* rob, lx_rob_thread* thread) {
  const lx_rob_control* control = rob->control;
  do {
    if (LX_UNLIKELY(control->stop | control->refetch | thread->interrupt_wanted) && interrupted(rob, thread))
      return;
  } while (rob->slots_left && retire_next(rob, thread));
}

// The micro-op itself can retire, and what is behind it can stay, if the step did no more than it says.
static bool step_was_plain(const lx_rob_thread* thread, const lx_uop* uop) {
  const lx_commit* commit = &thread->step.commit;
  const unsigned more = LX_MARK_FAULT | LX_MARK_FIRST_OF_PAIR | LX_MARK_END_OF_BLOCK | LX_MARK_SETS_EXIT;
  return !commit->new_context && uop->status == LX_UOP_SERIAL && !(uop->marks & more) &&
         commit->raw == uop->insn.raw && thread->hart->run_state == LX_HART_RUNNING;
}

void lx_finish_serial_step(lx_rob* rob, lx_rob_thread* thread) {
  lx_machine* machine = rob->machine;
  const lx_serial_step* step = &thread->step;
  const lx_commit* commit = &step->commit;
  const lx_uop* uop = lx_uop_at(machine, thread->index, thread->head);
  const bool has_uop = thread->head != thread->dispatched;
  const bool plain = !step->is_trap && has_uop && step_was_plain(thread, uop);
  ++LX_COUNT(machine, uops_serial);
  if (plain) {
    if (uop->result_tag) machine->values[uop->result_tag] = commit->effects[0].value;
    rob->out.serial_wakeup = uop->result_tag;
    pop(rob, thread, uop);
    thread->active_bid = uop->bid;
    thread->activity = LX_THREAD_RETIRING;
  } else if (commit->counted || commit->effect_count) {
    use_slots(rob, 1);
    if (machine->probe && has_uop) lx_report_event(machine, LX_EVENT_RETIRE, uop, LX_STAGE_CMT, rob->now, 0);
  }
  if (commit->counted) count_instruction(rob, thread, commit->pc);
  if (rob->control->observing) {
    rob->control->observe(rob->control->context, thread->index, rob->now, commit, step->finished_block);
  }
  lx_poll_interrupts(rob, thread);
  if (plain) return;
  const bool is_interrupt = step->is_trap && step->trap.number == LX_TRAP_INTERRUPT;
  LX_COUNT(machine, traps_interrupts) += is_interrupt;
  rob->flush_out.ecc_scrubbed |= step->is_trap && !is_interrupt;
  ++LX_COUNT(machine, flush_restarts);
  lx_flush_all(rob, thread, LX_FLUSH_RELOAD, LX_COUNT_slots_core);
}
