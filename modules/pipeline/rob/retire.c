#include "modules/pipeline/rob/retire.h"

#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/system/system.h"
#include "modules/pipeline/rob/flush.h"
#include "modules/pipeline/rob/serial.h"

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

static bool wait_for_execution(const lx_rob* rob, lx_rob_thread* thread, lx_handle handle) {
  const bool is_access = rob->tables.uops[handle].marks & (LX_MARK_LOAD | LX_MARK_STORE);
  const unsigned unhindered = is_access ? UNHINDERED_ACCESS_CYCLES : UNHINDERED_CYCLES;
  if ((uint32_t)rob->now - rob->tables.entries[handle].arrived_at < unhindered)
    return wait_for_arrival(rob, thread);
  return lx_wait_for(thread, is_access ? LX_COUNT_slots_memory : LX_COUNT_slots_core);
}

// `last` ends the step, which has `operations` micro-ops with an effect.
static void observe(const lx_rob* rob, const lx_rob_thread* thread, const lx_uop* last, unsigned operations,
                    bool counted, const lx_finished_block* block) {
  lx_commit commit = {.pc = last->pc,
                      .raw = last->insn.raw,
                      .next_pc = thread->hart->pc,
                      .length = last->insn.length,
                      .effect_count = (uint8_t)operations,
                      .counted = counted};
  for (unsigned i = 0; i < operations; ++i) {
    const lx_handle handle =
        lx_handle_at(rob->setup, thread->index, (lx_rid)(last->rid + 1 - operations + i));
    if (lx_op_of(&rob->tables.uops[handle])->issue_class == LX_CLASS_BOUNDARY) continue;
    commit.effects[i] = rob->tables.effects[handle];
  }
  rob->control->observe(rob->control->context, thread->index, rob->now, &commit, block);
}

static inline void complete_step(lx_rob* rob, lx_rob_thread* thread, const lx_uop* last, unsigned operations,
                                 bool counted, const lx_finished_block* block) {
  thread->hart->just_returned = false;
  if (counted) {
    ++thread->hart->instructions;
    lx_count_instruction(rob, thread, last->pc);
  }
  if (LX_UNLIKELY(rob->control->observing)) observe(rob, thread, last, operations, counted, block);
}

// Whether fetch went on where the block has just gone.
static inline bool check_exit(lx_rob* rob, lx_rob_thread* thread, const lx_uop* boundary,
                              lx_rob_entry* entry) {
  const lx_hart* hart = thread->hart;
  const uint64_t followed = entry->redirected ? entry->actual_next : boundary->exit.next;
  entry->actual_next = hart->pc;
  entry->actual_taken = hart->block.phase == LX_PHASE_JUMPED;
  const bool mispredicted = hart->pc != boundary->exit.next;
  const bool conditional = boundary->exit.kind == LX_EXIT_COND,
             indirect = lx_exit_is_indirect(boundary->exit.kind);
  const lx_brob_entry* block =
      lx_brob_entry_of(&rob->tables.brob_allocations[thread->index], boundary->ended_bid);
  ++LX_COUNT(rob, blocks_completed);
  LX_COUNT(rob, blocks_empty) += block->participants == LX_NO_PARTICIPANT;
  LX_COUNT(rob, branch_conditional) += conditional;
  LX_COUNT(rob, branch_conditional_mispredicted) += conditional && mispredicted;
  LX_COUNT(rob, branch_indirect) += indirect;
  LX_COUNT(rob, branch_indirect_mispredicted) += indirect && mispredicted;
  if (LX_UNLIKELY(entry->redirected)) {
    thread->refill_cause = LX_COUNT_slots_bad_speculation;
    thread->retrying = true;
  }
  lx_trace_block(rob->setup, LX_EVENT_BLOCK_CLOSE, thread->index, boundary->ended_bid, rob->now, 0);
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

// Returns the oldest engine block once it is complete, unless it must run again.
static const lx_finished_block* await_engine(lx_rob* rob, lx_rob_thread* thread, bool complete) {
  const lx_bisq_entry* entry =
      lx_engine_block_at(rob, thread->index, rob->boundary_out.completed[thread->index]);
  if (complete ? entry->overtaken : thread->awaits_engine && (rob->in.bisq->squash >> thread->index & 1)) {
    lx_squash(rob, thread, LX_COUNT_flush_snoops);
    return NULL;
  }
  thread->awaits_engine = true;
  thread->cause = engine_cause(thread->hart->block.type);
  thread->awaited = entry;
  return complete ? &entry->block : NULL;
}

static bool hits_debug_event(const lx_rob* rob, const lx_hart* hart, lx_handle handle) {
  const lx_uop* uop = &rob->tables.uops[handle];
  const lx_effect* effect = &rob->tables.effects[handle];
  lx_trap trap;
  if (!(uop->marks & LX_MARK_END_ONLY) && !lx_pass_breakpoints(hart, uop->pc, &trap)) return true;
  return (uop->marks & (LX_MARK_LOAD | LX_MARK_STORE)) &&
         !lx_pass_watchpoints(hart, effect->address, effect->size, effect->is_store, &trap);
}

// The boundary alone acts on the block's pending correction.
static inline void read_carg(const lx_rob* rob, lx_block* block, const lx_uop* boundary) {
  if (boundary->exit.kind == LX_EXIT_COND) block->condition = lx_carg_of(rob, boundary).condition;
  if (lx_exit_is_indirect(boundary->exit.kind)) block->target = lx_carg_of(rob, boundary).target;
}

static inline bool retire_block_end(lx_rob* rob, lx_rob_thread* thread, lx_handle handle) {
  const lx_uop* uop = &rob->tables.uops[handle];
  lx_rob_entry* entry = &rob->tables.entries[handle];
  lx_hart* hart = thread->hart;
  lx_brob_completion* brob = &rob->tables.brob_completions[thread->index];
  lx_brob_set_scalar_done(brob, uop->ended_bid);
  const bool complete =
      lx_brob_is_complete(&rob->tables.brob_allocations[thread->index], brob, uop->ended_bid);
  const lx_finished_block* block = NULL;
  if (LX_UNLIKELY(!complete || (uop->marks & LX_MARK_ENGINE))) {
    block = await_engine(rob, thread, complete);
    if (!block) return false;
  }
  if (LX_UNLIKELY((block && block->job.faulted) ||
                  (hart->system.debugging && hits_debug_event(rob, hart, handle)))) {
    return lx_run_serially(rob, thread, uop, block);
  }
  const bool is_stop = uop->insn.role == LX_ROLE_STOP;
  lx_trap trap;
  read_carg(rob, &hart->block, uop);
  if ((is_stop && !lx_admit(hart, &uop->insn, &trap)) ||
      !lx_end_block(hart, lx_fall_through_of(uop), &trap)) {
    return lx_run_serially(rob, thread, uop, block);
  }
  if (LX_UNLIKELY(block)) {
    lx_job_commit(&block->job, hart);
    ++rob->boundary_out.completed[thread->index];
    thread->awaits_engine = false;
    if (block->job.writes_done_at > thread->writes_done_at)
      thread->writes_done_at = block->job.writes_done_at;
  }
  lx_pop_head(rob, thread, uop);
  const bool followed = check_exit(rob, thread, uop, entry);
  complete_step(rob, thread, uop, 0, is_stop, block);
  if (LX_UNLIKELY(block)) {
    // Younger micro-ops have read the old value of a register that the header does not name.
    thread->stale_registers = block->job.register_mask;
    const uint32_t renamed = entry->redirected ? 0 : uop->result_registers;
    if (thread->stale_registers & ~renamed) return lx_restart(rob, thread, LX_FLUSH_RELOAD);
  }
  if (!followed) return lx_squash(rob, thread, LX_COUNT_flush_redirects);
  if (!(uop->marks & LX_MARK_START_OF_BLOCK) || entry->redirected) return true;
  if (LX_UNLIKELY(rob->control->stop)) return lx_restart(rob, thread, LX_FLUSH_ALL);
  lx_open_block(hart, &uop->insn);
  hart->pc += uop->insn.length;
  thread->active_bid = uop->bid;
  complete_step(rob, thread, uop, 1, true, NULL);
  return true;
}

static inline void commit_uop(lx_rob* rob, lx_rob_thread* thread, lx_handle handle) {
  const lx_uop* uop = &rob->tables.uops[handle];
  const lx_effect* effect = &rob->tables.effects[handle];
  lx_hart* hart = thread->hart;
  if (lx_op_of(uop)->issue_class != LX_CLASS_BOUNDARY) lx_apply(hart, lx_op_of(uop), effect);
  if (LX_UNLIKELY(hart->reservation.valid) && (uop->marks & LX_MARK_STORE)) {
    lx_break_reservation(hart, rob->tables.accesses[handle].physical, effect->size);
  }
  lx_pop_head(rob, thread, uop);
}

// An instruction, or a template's step, of one micro-op or two.
static inline bool retire_operations(lx_rob* rob, lx_rob_thread* thread, lx_handle first, lx_handle last) {
  const lx_uop* uop = &rob->tables.uops[last];
  lx_hart* hart = thread->hart;
  lx_trap trap;
  if (LX_UNLIKELY(hart->system.debugging &&
                  (hits_debug_event(rob, hart, first) || hits_debug_event(rob, hart, last))) ||
      !lx_admit(hart, &rob->tables.uops[first].insn, &trap)) {
    return lx_run_serially(rob, thread, &rob->tables.uops[first], NULL);
  }
  const bool is_template = uop->marks & LX_MARK_TEMPLATE;
  if (!is_template) hart->pc += uop->insn.length;
  if (LX_UNLIKELY(first != last)) commit_uop(rob, thread, first);
  commit_uop(rob, thread, last);
  thread->active_bid = uop->bid;
  bool followed = true, counted = true;
  if (is_template) {
    counted = uop->marks & LX_MARK_END_OF_BLOCK;
    lx_advance_template(hart, &uop->insn, counted, uop->next_progress);
    if (counted) {
      lx_brob_set_scalar_done(&rob->tables.brob_completions[thread->index], uop->bid);
      followed = check_exit(rob, thread, uop, &rob->tables.entries[last]);
    }
  }
  complete_step(rob, thread, uop, 1 + (first != last), counted, NULL);
  return followed || lx_squash(rob, thread, LX_COUNT_flush_redirects);
}

// A nuked load is not retired: it is fetched again, and is then the oldest.
static inline bool load_may_retire(lx_rob* rob, lx_rob_thread* thread, lx_handle handle) {
  const lx_uop* load = &rob->tables.uops[handle];
  if (LX_UNLIKELY(thread->nuke_pending) && thread->oldest_nuke == load->rid) {
    return lx_squash(rob, thread, LX_COUNT_flush_nukes);
  }
  if (LX_UNLIKELY(rob->snoop_in_flight)) return lx_wait_for(thread, LX_COUNT_slots_memory);
  if (LX_LIKELY(!rob->tables.accesses[handle].overtaken)) return true;
  // A stream of stores could overtake every new try.
  return thread->retrying ? lx_run_serially(rob, thread, load, NULL)
                          : lx_squash(rob, thread, LX_COUNT_flush_snoops);
}

static inline bool is_ready(lx_rob* rob, lx_rob_thread* thread, lx_handle handle) {
  const lx_uop* uop = &rob->tables.uops[handle];
  const unsigned status = rob->tables.entries[handle].status;
  if (LX_LIKELY(status == LX_UOP_DONE))
    return !(uop->marks & LX_MARK_LOAD) || load_may_retire(rob, thread, handle);
  if (status == LX_UOP_EXECUTING) return wait_for_execution(rob, thread, handle);
  return lx_run_serially(rob, thread, uop, NULL);
}

// The block before it has completed, so the hart has the register's value, whether or not the engine wrote
// it.
static bool retire_result(lx_rob* rob, lx_rob_thread* thread, lx_handle handle) {
  const lx_uop* uop = &rob->tables.uops[handle];
  const unsigned name = lx_op_of(uop)->dst;
  if (rob->out.serial_wakeup) return lx_wait_for(thread, LX_COUNT_slots_core);
  const lx_tag tag = rob->out.serial_wakeup = rob->tables.renamed[handle].result;
  rob->tables.registers[tag] = lx_read_register(thread->hart, name);
  const uint32_t bit = name < LX_GPR_COUNT ? 1U << name : 0;
  LX_COUNT(rob, bisq_register_results) += (thread->stale_registers & bit) != 0;
  thread->stale_registers &= ~bit;
  lx_pop_head(rob, thread, uop);
  return true;
}

static inline bool retire_next(lx_rob* rob, lx_rob_thread* thread) {
  if (thread->head == thread->dispatched) return wait_for_arrival(rob, thread);
  const lx_handle first = lx_head_handle(rob, thread);
  if (!is_ready(rob, thread, first)) return false;
  const lx_uop* uop = &rob->tables.uops[first];
  lx_handle last = first;
  if (LX_UNLIKELY(uop->marks & (LX_MARK_FIRST_OF_PAIR | LX_MARK_ENGINE | LX_MARK_EXPAND | LX_MARK_RESULT))) {
    if (uop->marks & LX_MARK_RESULT) return retire_result(rob, thread, first);
    if (uop->marks & LX_MARK_EXPAND) return lx_restart(rob, thread, LX_FLUSH_ALL);
    if (uop->marks & LX_MARK_ENGINE) {
      if (uop->id >= rob->in.bisq->accumulated[thread->index])
        return lx_wait_for(thread, LX_COUNT_slots_core);
    } else {
      last = lx_handle_at(rob->setup, thread->index, thread->head + 1);
      const bool fits = rob->slots_left >= 2 || rob->slots_left == rob->setup->params.core.commit_width;
      if (!fits) return lx_wait_for(thread, LX_COUNT_slots_core);
      if (!is_ready(rob, thread, last)) return false;
    }
  }
  const bool ends_block = (uop->marks & (LX_MARK_END_OF_BLOCK | LX_MARK_TEMPLATE)) == LX_MARK_END_OF_BLOCK;
  return ends_block ? retire_block_end(rob, thread, first) : retire_operations(rob, thread, first, last);
}

// Whether something from outside comes before the next instruction.
static bool interrupted(lx_rob* rob, lx_rob_thread* thread) {
  if (thread->awaits_engine) return false;
  if (rob->control->stop) {
    lx_flush_all(rob, thread, LX_FLUSH_PARK, LX_COUNT_slots_core);
    return true;
  }
  if (rob->control->refetch >> thread->index & 1) {
    if (rob->now - thread->progress_at < STARVED_CYCLES) {
      lx_restart(rob, thread, LX_FLUSH_ALL);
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

LX_HOT void lx_retire(lx_rob* rob, lx_rob_thread* thread) {
  const lx_rob_control* control = rob->control;
  do {
    if (LX_UNLIKELY(control->stop | control->refetch | thread->interrupt_wanted) && interrupted(rob, thread))
      return;
  } while (rob->slots_left && retire_next(rob, thread));
}
