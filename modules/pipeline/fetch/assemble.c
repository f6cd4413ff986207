// F3 and the template unit: bytes become micro-ops with block marks and a predicted exit.
#include <string.h>

#include "modules/isa/interpreter/compute.h"
#include "modules/isa/interpreter/sequence.h"
#include "modules/pipeline/fetch/fetch.h"

// One cycle of one thread's F3.
typedef struct {
  lx_fetch* fetch;
  lx_fetch_thread* thread;
  unsigned index, room;
  uint64_t now;
} assembly;

static uint16_t marks_of(const lx_op* op) {
  switch (op->action) {
    case LX_DO_CONDITION:
    case LX_DO_TARGET: return LX_MARK_SETS_EXIT;
    case LX_DO_LOAD: return LX_MARK_LOAD | (op->flags & LX_OP_SETS_TARGET ? LX_MARK_SETS_EXIT : 0);
    case LX_DO_STORE: return LX_MARK_STORE;
    case LX_DO_JUMP:
    case LX_DO_ATOMIC:
    case LX_DO_SYSTEM: return LX_MARK_SERIAL;
    default: return 0;
  }
}

// The cache is the host's, not the hardware's.
static const lx_decoded* decode(lx_fetch* fetch, uint64_t pc, uint64_t raw) {
  lx_decoded* entry = &fetch->decoded[(pc >> 1) % LX_DECODE_CACHE_ENTRIES];
  if (lx_decode_into(&entry->cached, raw, pc)) entry->marks = marks_of(&entry->cached.insn.ops[0]);
  return entry;
}

static void trace_front_end(const assembly* f3, const lx_uop* uop) {
  const lx_machine* machine = f3->fetch->machine;
  const unsigned size = machine->params.icache.bundle_bytes;
  lx_fetch_latch bundle = f3->thread->staged[uop->pc % LX_STITCH_BYTES / size];
  if (uop->pc - bundle.address >= size || (uop->marks & LX_MARK_FAULT)) {
    bundle.selected_at = f3->now - 3;
    bundle.looked_up_at = f3->now - 2;
  }
  lx_report_event(machine, LX_EVENT_CREATE, uop, LX_STAGE_F0, bundle.selected_at, 0);
  lx_trace_stage(machine, uop, LX_STAGE_F0, bundle.selected_at);
  lx_trace_stage(machine, uop, LX_STAGE_F1, bundle.selected_at + 1);
  lx_trace_stage(machine, uop, LX_STAGE_F2, bundle.looked_up_at + 1);
  lx_trace_stage(machine, uop, LX_STAGE_F3, bundle.looked_up_at + 2);
  lx_trace_stage(machine, uop, LX_STAGE_IB, f3->now + 1);
}

static inline lx_uop* emit(assembly* f3, const lx_insn* insn, const lx_op* op, unsigned marks) {
  lx_fetch_thread* thread = f3->thread;
  lx_machine* machine = f3->fetch->machine;
  lx_uop* uop = lx_uop_at(machine, f3->index, thread->tail);
  memcpy(&uop->insn, insn, offsetof(lx_insn, ops));
  uop->insn.ops[0] = *op;
  uop->id = f3->fetch->next_id++;
  uop->pc = thread->pc;
  uop->marks = (uint16_t)marks;
  uop->rid = thread->tail++;
  uop->thread = (uint8_t)f3->index;
  --f3->room;
  thread->oldest = false;
  ++LX_COUNT(machine, uops_fetched);
  if (LX_UNLIKELY(machine->probe)) trace_front_end(f3, uop);
  return uop;
}

static const lx_op no_operation = {
    .code = LX_OP_NOP, .action = LX_DO_NOTHING, .issue_class = LX_CLASS_BOUNDARY};

// What follows is settled at the ROB head, so fetch waits.
static bool emit_and_wait(assembly* f3, const lx_insn* insn, unsigned marks) {
  emit(f3, insn, &no_operation, marks);
  f3->thread->assembling = false;
  return false;
}

// Returns the last micro-op.
static lx_uop* emit_operations(assembly* f3, const lx_insn* insn, const lx_op* ops, unsigned count,
                               unsigned first_marks, unsigned marks) {
  if (count == 1) return emit(f3, insn, &ops[0], marks_of(&ops[0]) | first_marks | marks);
  emit(f3, insn, &ops[0], marks_of(&ops[0]) | first_marks | marks | LX_MARK_FIRST_OF_PAIR);
  return emit(f3, insn, &ops[1], marks_of(&ops[1]) | marks | LX_MARK_SECOND_OF_PAIR);
}

static lx_exit_prediction predict_exit(lx_fetch_thread* thread, uint64_t next) {
  lx_fetch_block* block = &thread->block;
  lx_exit_prediction exit = {
      .block_pc = block->pc, .return_address = block->return_address, .kind = block->exit_kind};
  lx_predict(&thread->predictor, &exit, block->target, next);
  block->phase = exit.taken ? LX_PHASE_JUMPED : LX_PHASE_FALLEN;
  block->engine = false;
  return exit;
}

// Returns whether F3 can go on in this cycle.
static bool follow_exit(assembly* f3, const lx_exit_prediction* exit) {
  lx_fetch_thread* thread = f3->thread;
  if (exit->next == LX_NO_PREDICTION) {
    thread->assembling = false;
  } else if (exit->taken) {
    lx_fetch_steer(f3->fetch, thread, exit->next);
    thread->steered_at = f3->now;
  } else {
    thread->pc = exit->next;
  }
  return !exit->taken && thread->assembling;
}

static void open_block(lx_fetch_thread* thread, const lx_insn* insn, lx_phase phase) {
  lx_fetch_block* block = &thread->block;
  block->pc = thread->pc;
  block->target = (uint64_t)insn->ops[0].imm;
  block->phase = (uint8_t)phase;
  block->exit_kind = insn->exit_kind;
  block->engine = lx_is_engine_block(insn->block_type);
}

static bool inject_template_step(assembly* f3) {
  lx_fetch_thread* thread = f3->thread;
  lx_template_unit* ctu = &thread->ctu;
  lx_template_step step;
  lx_template_expand_for(f3->fetch->machine->threads[f3->index].hart, &ctu->insn, ctu->progress, &step);
  if (f3->room < step.op_count) return false;
  lx_uop* last = emit_operations(f3, &ctu->insn, step.ops, step.op_count,
                                 ctu->started ? 0 : LX_MARK_START_OF_BLOCK, LX_MARK_TEMPLATE);
  ctu->started = true;
  last->next_progress = ctu->progress = step.next_progress;
  if (!step.last) return true;
  ctu->active = false;
  last->marks |= LX_MARK_END_OF_BLOCK;
  last->exit = predict_exit(thread, thread->pc + ctu->insn.length);
  return follow_exit(f3, &last->exit);
}

static bool start_template(assembly* f3, const lx_insn* insn) {
  lx_fetch_thread* thread = f3->thread;
  const lx_hart* hart = f3->fetch->machine->threads[f3->index].hart;
  const bool is_frame = lx_is_frame_template(insn);
  if (!is_frame && !thread->oldest) return emit_and_wait(f3, insn, LX_MARK_EXPAND);
  const bool resumes = thread->block.phase == LX_PHASE_TEMPLATE;
  thread->ctu = (lx_template_unit){
      .insn = *insn, .progress = resumes ? hart->block.progress : 0, .active = true, .started = resumes};
  open_block(thread, insn, LX_PHASE_TEMPLATE);
  return inject_template_step(f3);
}

static bool assemble_block_start(assembly* f3, const lx_insn* insn) {
  lx_fetch_thread* thread = f3->thread;
  const lx_fetch_block* block = &thread->block;
  if (block->phase == LX_PHASE_BODY) return emit_and_wait(f3, insn, LX_MARK_FAULT);
  const bool starts_engine = lx_is_engine_block(insn->block_type);
  if (block->phase == LX_PHASE_HEADER || block->phase == LX_PHASE_PAYLOAD) {
    const bool ends_engine = block->engine;
    const lx_exit_prediction exit = predict_exit(thread, thread->pc);
    if (exit.taken || ends_engine || starts_engine || insn->role == LX_ROLE_TEMPLATE) {
      const unsigned marks = LX_MARK_END_OF_BLOCK | LX_MARK_END_ONLY | (ends_engine ? LX_MARK_ENGINE : 0);
      emit(f3, insn, &no_operation, marks)->exit = exit;
      return follow_exit(f3, &exit);
    }
    emit(f3, insn, &insn->ops[0], LX_MARK_END_OF_BLOCK | LX_MARK_START_OF_BLOCK)->exit = exit;
  } else if (insn->role == LX_ROLE_TEMPLATE) {
    return start_template(f3, insn);
  } else {
    emit(f3, insn, &insn->ops[0], LX_MARK_START_OF_BLOCK | (starts_engine ? LX_MARK_ENGINE : 0));
  }
  open_block(thread, insn, LX_PHASE_HEADER);
  thread->pc += insn->length;
  return true;
}

static bool assemble_stop(assembly* f3, const lx_insn* insn) {
  lx_fetch_thread* thread = f3->thread;
  lx_fetch_block* block = &thread->block;
  if (block->phase == LX_PHASE_JUMPED) return emit_and_wait(f3, insn, LX_MARK_FAULT);
  const bool ends_body = block->phase == LX_PHASE_BODY;
  if (block->phase != LX_PHASE_HEADER && block->phase != LX_PHASE_PAYLOAD) block->exit_kind = LX_EXIT_FALL;
  lx_uop* uop = emit(f3, insn, &no_operation, LX_MARK_END_OF_BLOCK | (block->engine ? LX_MARK_ENGINE : 0));
  uop->exit = predict_exit(thread, thread->pc + insn->length);
  if (ends_body) uop->exit.next = LX_NO_PREDICTION;
  return follow_exit(f3, &uop->exit);
}

static bool assemble_inside_block(assembly* f3, const lx_decoded* decoded) {
  const lx_insn* insn = &decoded->cached.insn;
  lx_fetch_thread* thread = f3->thread;
  lx_fetch_block* block = &thread->block;
  if (LX_UNLIKELY(block->phase != LX_PHASE_HEADER && block->phase != LX_PHASE_BODY)) {
    if (block->phase == LX_PHASE_FALLEN || block->phase == LX_PHASE_JUMPED) {
      return emit_and_wait(f3, insn, LX_MARK_FAULT);
    }
    if (block->phase != LX_PHASE_PAYLOAD) block->exit_kind = LX_EXIT_FALL;
    block->phase = LX_PHASE_HEADER;  // F3 need not tell the two phases of an open block apart
  }
  if (LX_UNLIKELY(block->engine)) {
    if (insn->role != LX_ROLE_DESCRIPTOR) return emit_and_wait(f3, insn, LX_MARK_FAULT);
    emit(f3, insn, &insn->ops[0], LX_MARK_ENGINE);
  } else if (LX_LIKELY(insn->op_count == 1)) {
    emit(f3, insn, &insn->ops[0], decoded->marks);
    if (insn->ops[0].flags & LX_OP_SETS_RETURN) block->return_address = lx_compute(&insn->ops[0], 0, 0, 0);
  } else if (f3->room >= insn->op_count) {
    emit_operations(f3, insn, insn->ops, insn->op_count, 0, 0);
  } else {
    return false;
  }
  thread->pc += insn->length;
  return true;
}

static bool assemble_next(assembly* f3) {
  lx_fetch_thread* thread = f3->thread;
  if (thread->ctu.active) return inject_template_step(f3);
  uint64_t bits = 0;
  memcpy(&bits, &thread->stitch[thread->pc % LX_STITCH_BYTES], sizeof bits);
  const unsigned length = lx_insn_length((uint16_t)bits);
  if ((int64_t)(thread->staged_end - thread->pc) < (int64_t)length) {
    if (thread->end_state == LX_BUNDLE_NONE) return false;
    static const lx_insn unfetched = {.form = LX_FORM_NONE, .op_count = 1};
    return emit_and_wait(f3, &unfetched,
                         LX_MARK_FAULT | (thread->end_state == LX_BUNDLE_ECC ? LX_MARK_ECC : 0));
  }
  const lx_decoded* decoded = decode(f3->fetch, thread->pc, lx_low_bytes(bits, length));
  const lx_insn* insn = &decoded->cached.insn;
  if (insn->role < LX_ROLE_STOP) return assemble_inside_block(f3, decoded);
  return insn->role == LX_ROLE_STOP ? assemble_stop(f3, insn) : assemble_block_start(f3, insn);
}

bool lx_run_f3(lx_fetch* fetch, unsigned thread, uint64_t now) {
  const lx_params* params = &fetch->machine->params;
  assembly f3 = {fetch, &fetch->threads[thread], thread, 0, now};
  const lx_rid start = f3.thread->tail;
  const lx_rid buffered = start - lx_clamp(fetch->in.flush, thread, fetch->in.decode->decoded[thread]);
  f3.room = params->core.ib_entries - buffered;
  for (unsigned lane = 0; lane < params->core.fetch_width && f3.room && assemble_next(&f3); ++lane) {
  }
  return f3.thread->tail != start;
}
