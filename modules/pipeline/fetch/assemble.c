#include "modules/pipeline/fetch/assemble.h"

#include <string.h>

#include "modules/isa/interpreter/sequence.h"
#include "modules/pipeline/fetch/steer.h"

// One cycle of one thread's F3.
typedef struct {
  lx_fetch* fetch;
  lx_fetch_thread* thread;
  lx_instruction_buffer* buffer;
  unsigned index, room;
  uint64_t now;
  // The instruction at thread->pc
  uint64_t raw;
  unsigned length;
} assembly;

static void trace_front_end(const assembly* f3, const lx_ib_entry* entry) {
  const lx_setup* setup = f3->fetch->setup;
  const unsigned size = setup->params.icache.bundle_bytes;
  lx_fetch_latch bundle = f3->thread->staged[entry->pc % LX_STITCH_BYTES / size];
  if (entry->pc - bundle.address >= size || (entry->marks & LX_MARK_FAULT)) {
    bundle.selected_at = f3->now - 3;
    bundle.looked_up_at = f3->now - 2;
  }
  lx_event event = {LX_EVENT_CREATE, LX_STAGE_F0, f3->index, bundle.selected_at,
                    entry->id,       0,           entry->pc, entry->raw};
  setup->probe->report(setup->probe->context, &event);
  const uint64_t cycles[] = {bundle.selected_at, bundle.selected_at + 1, bundle.looked_up_at + 1,
                             bundle.looked_up_at + 2, f3->now + 1};
  event.kind = LX_EVENT_STAGE;
  for (; event.stage <= LX_STAGE_IB; ++event.stage) {
    event.cycle = cycles[event.stage - LX_STAGE_F0];
    setup->probe->report(setup->probe->context, &event);
  }
}

static inline lx_ib_entry* emit_at(assembly* f3, uint64_t pc, unsigned marks, unsigned uop_count) {
  lx_fetch_thread* thread = f3->thread;
  lx_ib_entry* entry = &f3->buffer->entries[thread->ib_tail & f3->buffer->mask];
  entry->id = f3->fetch->next_id;
  entry->pc = pc;
  entry->raw = f3->raw;
  entry->marks = (uint16_t)marks;
  entry->length = (uint8_t)f3->length;
  f3->fetch->next_id += uop_count;
  ++thread->ib_tail;
  --f3->room;
  thread->oldest = false;
  if (LX_UNLIKELY(f3->fetch->setup->probe)) trace_front_end(f3, entry);
  return entry;
}

static inline lx_ib_entry* emit(assembly* f3, unsigned marks, unsigned uop_count) {
  return emit_at(f3, f3->thread->pc, marks, uop_count);
}

// What follows is decided at the ROB head, so fetch waits.
static bool emit_and_wait(assembly* f3, unsigned marks) {
  emit(f3, marks, 1);
  f3->thread->assembling = false;
  return false;
}

static lx_exit_prediction predict_exit(const assembly* f3, uint64_t fall_through) {
  lx_fetch_thread* thread = f3->thread;
  lx_fetch_block* block = &thread->block;
  lx_exit_prediction exit = {.block_pc = block->pc,
                             .return_address = block->return_address,
                             .last_byte = thread->pc + f3->length - 1,
                             .kind = block->exit_kind};
  lx_predict(&thread->predictor, &exit, block->target, fall_through);
  block->phase = exit.taken ? LX_PHASE_JUMPED : LX_PHASE_FALLEN;
  block->engine = false;
  return exit;
}

// Returns whether F3 can go on in this cycle.
static bool follow_exit(assembly* f3, const lx_exit_prediction* exit) {
  lx_fetch_thread* thread = f3->thread;
  if (exit->next == LX_NO_PREDICTION) {
    thread->assembling = false;
  } else if (!exit->taken) {
    thread->pc = exit->next;
  } else if (!lx_accept_guess(f3->fetch, thread, exit->next)) {
    lx_fetch_steer(f3->fetch, thread, exit->next);
    thread->steered_at = f3->now;
  }
  return !exit->taken && thread->assembling;
}

static void note_result(assembly* f3, unsigned name) {
  lx_block_results* results = &f3->thread->results;
  if (results->named == LX_LAUNCH_DESTINATIONS) return;  // the block will trap
  results->descriptors[results->named].pc = f3->thread->pc;
  results->descriptors[results->named++].raw = f3->raw;
  results->registers |= 1U << name;
}

static bool inject_result(assembly* f3) {
  lx_block_results* results = &f3->thread->results;
  const unsigned next = --results->due;
  f3->raw = results->descriptors[next].raw;
  f3->length = lx_insn_length((uint16_t)f3->raw);
  emit_at(f3, results->descriptors[next].pc, LX_MARK_RESULT, 1);
  return true;
}

// For the entry that ends a block, and is not also the start of the next.
static bool end_block(assembly* f3, lx_ib_entry* end) {
  const bool goes_on = follow_exit(f3, &end->exit);
  if (LX_UNLIKELY(end->marks & LX_MARK_ENGINE)) {
    lx_block_results* results = &f3->thread->results;
    end->result_registers = goes_on ? results->registers : 0;
    results->due = goes_on ? results->named : 0;
    results->registers = results->named = 0;
  }
  return goes_on;
}

static void open_block(lx_fetch_thread* thread, const lx_predecoded* start, lx_phase phase) {
  lx_fetch_block* block = &thread->block;
  block->pc = thread->pc;
  block->target = start->address;
  block->phase = (uint8_t)phase;
  block->exit_kind = start->exit_kind;
  block->engine = start->starts_engine_block;
}

static bool inject_template_step(assembly* f3) {
  lx_fetch_thread* thread = f3->thread;
  lx_template_unit* ctu = &thread->ctu;
  lx_template_step* step = &f3->buffer->entries[thread->ib_tail & f3->buffer->mask].step;
  lx_template_expand_for(f3->fetch->tables.harts[f3->index], ctu->insn, ctu->progress, step);
  f3->raw = ctu->insn->raw;
  f3->length = ctu->insn->length;
  lx_ib_entry* entry =
      emit(f3, LX_MARK_TEMPLATE | (ctu->started ? 0 : LX_MARK_START_OF_BLOCK), step->op_count);
  ctu->started = true;
  ctu->progress = step->next_progress;
  if (!step->last) return true;
  ctu->active = false;
  entry->marks |= LX_MARK_END_OF_BLOCK;
  entry->exit = predict_exit(f3, thread->pc + f3->length);
  return follow_exit(f3, &entry->exit);
}

static bool start_template(assembly* f3, const lx_predecoded* start) {
  lx_fetch_thread* thread = f3->thread;
  const lx_insn* insn = lx_decode_template(thread->templates, f3->raw, thread->pc);
  if (!lx_is_frame_template(insn) && !thread->oldest) return emit_and_wait(f3, LX_MARK_EXPAND);
  const bool resumes = thread->block.phase == LX_PHASE_TEMPLATE;
  const uint64_t progress = resumes ? f3->fetch->tables.harts[f3->index]->block.progress : 0;
  thread->ctu = (lx_template_unit){.insn = insn, .progress = progress, .active = true, .started = resumes};
  open_block(thread, start, LX_PHASE_TEMPLATE);
  return inject_template_step(f3);
}

static bool assemble_block_start(assembly* f3, const lx_predecoded* start) {
  lx_fetch_thread* thread = f3->thread;
  const lx_fetch_block* block = &thread->block;
  if (block->phase == LX_PHASE_BODY) return emit_and_wait(f3, LX_MARK_FAULT);
  if (block->phase == LX_PHASE_HEADER || block->phase == LX_PHASE_PAYLOAD) {
    const bool ends_engine = block->engine;
    const lx_exit_prediction exit = predict_exit(f3, thread->pc);
    if (exit.taken || ends_engine || start->starts_engine_block || start->role == LX_ROLE_TEMPLATE) {
      lx_ib_entry* end =
          emit(f3, LX_MARK_END_OF_BLOCK | LX_MARK_END_ONLY | (ends_engine ? LX_MARK_ENGINE : 0), 1);
      end->exit = exit;
      return end_block(f3, end);
    }
    emit(f3, LX_MARK_END_OF_BLOCK | LX_MARK_START_OF_BLOCK, 1)->exit = exit;
  } else if (start->role == LX_ROLE_TEMPLATE) {
    return start_template(f3, start);
  } else {
    emit(f3, LX_MARK_START_OF_BLOCK | (start->starts_engine_block ? LX_MARK_ENGINE : 0), 1);
  }
  open_block(thread, start, LX_PHASE_HEADER);
  thread->pc += f3->length;
  return true;
}

static bool assemble_stop(assembly* f3) {
  lx_fetch_thread* thread = f3->thread;
  lx_fetch_block* block = &thread->block;
  if (block->phase == LX_PHASE_JUMPED) return emit_and_wait(f3, LX_MARK_FAULT);
  const bool ends_body = block->phase == LX_PHASE_BODY;
  if (block->phase != LX_PHASE_HEADER && block->phase != LX_PHASE_PAYLOAD) block->exit_kind = LX_EXIT_FALL;
  lx_ib_entry* entry = emit(f3, LX_MARK_END_OF_BLOCK | (block->engine ? LX_MARK_ENGINE : 0), 1);
  entry->exit = predict_exit(f3, thread->pc + f3->length);
  if (ends_body) entry->exit.next = LX_NO_PREDICTION;
  return end_block(f3, entry);
}

static bool assemble_inside_block(assembly* f3, const lx_predecoded* insn) {
  lx_fetch_thread* thread = f3->thread;
  lx_fetch_block* block = &thread->block;
  if (LX_UNLIKELY(block->phase != LX_PHASE_HEADER && block->phase != LX_PHASE_BODY)) {
    if (block->phase == LX_PHASE_FALLEN || block->phase == LX_PHASE_JUMPED)
      return emit_and_wait(f3, LX_MARK_FAULT);
    if (block->phase != LX_PHASE_PAYLOAD) block->exit_kind = LX_EXIT_FALL;
    block->phase = LX_PHASE_HEADER;  // F3 need not tell the two phases of an open block apart
  }
  if (LX_UNLIKELY(block->engine)) {
    if (insn->role != LX_ROLE_DESCRIPTOR) return emit_and_wait(f3, LX_MARK_FAULT);
    emit(f3, LX_MARK_ENGINE, 1);
    if (insn->result_register) note_result(f3, insn->result_register);
  } else {
    emit(f3, 0, insn->uop_count);
    if (insn->sets_return) block->return_address = insn->address;
  }
  thread->pc += f3->length;
  return true;
}

// The stitch buffer lacks the next instruction.
static bool wait_for_bytes(assembly* f3) {
  lx_fetch_thread* thread = f3->thread;
  if (thread->end_state == LX_BUNDLE_NONE) {
    if (LX_UNLIKELY(lx_pending_guess(thread))) {
      lx_fetch_sequentially(thread);
      thread->steered_at = f3->now;
    }
    return false;
  }
  f3->raw = f3->length = 0;
  return emit_and_wait(f3, LX_MARK_FAULT | (thread->end_state == LX_BUNDLE_ECC ? LX_MARK_ECC : 0));
}

static bool assemble_next(assembly* f3) {
  lx_fetch_thread* thread = f3->thread;
  if (thread->ctu.active | thread->results.due)
    return thread->ctu.active ? inject_template_step(f3) : inject_result(f3);
  uint64_t bits = 0;
  memcpy(&bits, &thread->stitch[thread->pc % LX_STITCH_BYTES], sizeof bits);
  f3->length = lx_insn_length((uint16_t)bits);
  if ((int64_t)(thread->staged_end - thread->pc) < (int64_t)f3->length) return wait_for_bytes(f3);
  f3->raw = lx_low_bytes(bits, f3->length);
  const lx_predecoded* insn = lx_predecode(f3->fetch->predecoded, f3->raw, thread->pc);
  if (insn->role < LX_ROLE_STOP) return assemble_inside_block(f3, insn);
  return insn->role == LX_ROLE_STOP ? assemble_stop(f3) : assemble_block_start(f3, insn);
}

LX_FLATTEN bool lx_run_f3(lx_fetch* fetch, unsigned index, uint64_t now) {
  const lx_params* params = &fetch->setup->params;
  lx_fetch_thread* thread = &fetch->threads[index];
  const uint16_t taken = lx_is_flushed(fetch->in.flush, index) ? 0 : fetch->in.decode->taken[index];
  assembly f3 = {.fetch = fetch,
                 .thread = thread,
                 .buffer = &fetch->tables.buffers[index],
                 .index = index,
                 .room = params->core.ib_entries - (uint16_t)(thread->ib_tail - taken),
                 .now = now};
  const uint64_t first_id = fetch->next_id;
  for (unsigned lanes = params->core.fetch_width; lanes && f3.room && assemble_next(&f3); --lanes) {
  }
  LX_COUNT(fetch, uops_fetched) += fetch->next_id - first_id;
  return fetch->next_id != first_id || thread->steered_at == now;
}
