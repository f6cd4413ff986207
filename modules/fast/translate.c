// A trace is built by sequencing a shadow hart through the code with the rules that both cores use.
#include "modules/fast/translate.h"

#include <string.h>

#include "modules/fast/emit.h"
#include "modules/fast/execute.h"
#include "modules/fast/pairs.h"
#include "modules/isa/interpreter/sequence.h"

// A trace takes in no new block beyond the first length, and is cut even inside a block at the second.
enum { USUAL_LENGTH = 32, LONGEST_LENGTH = 256 };
enum { MAX_FRAME_STEPS = 40, MAX_INSN_CELLS = MAX_FRAME_STEPS * LX_MAX_STEP_CELLS };

typedef struct {
  const lx_translator* translator;
  uint64_t page;
  const uint8_t* bytes;  // of that page, or NULL
} code_reader;

static bool read_halfword(code_reader* reader, uint64_t address, uint16_t* halfword) {
  if (!reader->bytes || reader->page != lx_page_of(address)) {
    reader->page = lx_page_of(address);
    reader->bytes = lx_space_map_code(reader->translator->space, reader->translator->hart, address);
    if (!reader->bytes) return false;
  }
  memcpy(halfword, reader->bytes + lx_page_offset(address), sizeof *halfword);
  return true;
}

static bool read_insn(code_reader* reader, uint64_t pc, lx_insn* insn) {
  uint16_t halfword;
  if (pc % sizeof halfword || !read_halfword(reader, pc, &halfword)) return false;
  uint64_t bits = halfword;
  const unsigned length = lx_insn_length(halfword);
  for (unsigned offset = sizeof halfword; offset < length; offset += sizeof halfword) {
    if (!read_halfword(reader, pc + offset, &halfword)) return false;
    bits |= (uint64_t)halfword << 8 * offset;
  }
  lx_decode(bits, pc, insn);
  return true;
}

// Each translate_ function returns whether the trace goes on; if not, it has emitted the last exit.
static bool finish(lx_emitter* emitter, lx_run_kind kind) {
  lx_emit_exit(emitter, kind);
  return false;
}

static bool leave_to_step(lx_emitter* emitter) {
  return finish(emitter, emitter->shadow->block.phase < LX_PHASE_HEADER ? LX_RUN_JUMP : LX_RUN_STEP);
}

static bool admit(lx_emitter* emitter, const lx_insn* insn) {
  lx_trap ignored;
  if (!lx_admit(emitter->shadow, insn, &ignored)) return false;
  if (lx_starts_block(insn)) emitter->condition_register = emitter->target_register = 0;
  return true;
}

static bool can_end_block(const lx_emitter* emitter) {
  const lx_block* block = &emitter->shadow->block;
  return !emitter->inherited && !lx_awaits_return_address(emitter->shadow) &&
         (block->has_target || !lx_exit_is_indirect(block->exit_kind));
}

// Follows a taken exit, whose address may be known only at run time.
static bool follow_target(lx_emitter* emitter) {
  const bool is_dynamic = emitter->shadow->block.phase == LX_PHASE_JUMPED && emitter->target_register;
  return !is_dynamic || finish(emitter, LX_RUN_INDIRECT);
}

static bool translate_block_end(lx_emitter* emitter, uint64_t next) {
  lx_hart* shadow = emitter->shadow;
  if (shadow->block.exit_kind == LX_EXIT_COND && emitter->condition_register) {
    const uint64_t terminator = shadow->pc;
    emitter->condition_register = 0;
    shadow->block.condition = true;
    lx_leave_block(shadow, next);
    lx_emit_exit_if_condition(emitter);
    shadow->block.condition = false;
    shadow->pc = terminator;
  }
  lx_leave_block(shadow, next);
  return follow_target(emitter);
}

static bool translate_marker_after_block(lx_emitter* emitter, const lx_insn* insn) {
  const bool has_dynamic_branch =
      emitter->shadow->block.exit_kind == LX_EXIT_COND && emitter->target_register;
  if (!can_end_block(emitter) || has_dynamic_branch) return leave_to_step(emitter);
  const bool is_stop = insn->role == LX_ROLE_STOP;
  emitter->retired += is_stop;
  return translate_block_end(emitter, emitter->shadow->pc + (is_stop ? insn->length : 0));
}

static bool translate_frame(lx_emitter* emitter, const lx_insn* insn) {
  lx_hart* shadow = emitter->shadow;
  lx_template_step step;
  do {
    lx_template_expand(insn, shadow->block.progress, 0, &step);
    if (!lx_can_emit(step.ops, step.op_count)) return leave_to_step(emitter);
    const lx_snapshot before = lx_take_snapshot(emitter);
    lx_emit_ops(emitter, step.ops, step.op_count, &before);
    lx_advance_template(shadow, insn, step.last, step.next_progress);
  } while (!step.last);
  emitter->retired++;
  return follow_target(emitter);
}

static bool translate_payload(lx_emitter* emitter, const lx_insn* insn) {
  const lx_snapshot before = lx_take_snapshot(emitter);
  // Whether SETRET may stand here depends on the block's header.
  const bool needs_header = emitter->inherited && (insn->ops[0].flags & LX_OP_SETS_RETURN);
  if (needs_header || !lx_can_emit(insn->ops, insn->op_count) || !admit(emitter, insn)) {
    return leave_to_step(emitter);
  }
  lx_emit_ops(emitter, insn->ops, insn->op_count, &before);
  emitter->shadow->pc += insn->length;
  emitter->retired++;
  return true;
}

static bool translate_block_start(lx_emitter* emitter, const lx_insn* insn) {
  const bool is_template = insn->role == LX_ROLE_TEMPLATE;
  const bool is_scalar = is_template ? lx_is_frame_template(insn) : !lx_is_engine_block(insn->block_type);
  if (emitter->retired >= USUAL_LENGTH || !is_scalar || !admit(emitter, insn)) return leave_to_step(emitter);
  if (is_template) return translate_frame(emitter, insn);
  emitter->shadow->pc += insn->length;
  emitter->retired++;
  return true;
}

static bool translate_insn(lx_emitter* emitter, const lx_insn* insn) {
  const bool is_open = lx_block_is_open(&emitter->shadow->block);
  if (insn->role == LX_ROLE_PAYLOAD) return translate_payload(emitter, insn);
  if (insn->role == LX_ROLE_DESCRIPTOR) return leave_to_step(emitter);
  if (is_open) return translate_marker_after_block(emitter, insn);
  return lx_starts_block(insn) ? translate_block_start(emitter, insn) : leave_to_step(emitter);
}

static lx_cell* add_entry(lx_code_cache* cache, uint64_t pc, uint64_t key) {
  uint32_t* bucket = &cache->buckets[lx_bucket_of(pc, key)];
  lx_cell* cell = &cache->cells[++cache->used];
  cell->trace = (lx_trace){.pc = pc, .key = key, .next_in_bucket = *bucket};
  *bucket = cache->used;
  return cell;
}

static lx_emitter start_trace(const lx_translator* translator) {
  const lx_hart* hart = translator->hart;
  const bool inherited = hart->block.phase == LX_PHASE_PAYLOAD;
  lx_hart* shadow = translator->shadow;
  shadow->pc = hart->pc;
  shadow->rules = hart->rules;
  shadow->t_pushes = shadow->u_pushes = 0;
  shadow->block = (lx_block){.phase = inherited ? LX_PHASE_PAYLOAD : LX_PHASE_JUMPED};
  return (lx_emitter){.cache = translator->cache,
                      .handlers = lx_trace_handlers()->singles,
                      .shadow = shadow,
                      .inherited = inherited,
                      .held = LX_FAST_REGISTERS};
}

static lx_cell* translate(const lx_translator* translator, uint64_t key) {
  lx_code_cache* cache = translator->cache;
  code_reader reader = {.translator = translator};
  lx_insn insn;
  if (!read_insn(&reader, translator->hart->pc, &insn)) return NULL;
  lx_cell* trace = add_entry(cache, translator->hart->pc, key);
  const uint32_t first = cache->used, first_snapshot = cache->snapshots_used;
  lx_emitter emitter = start_trace(translator);
  while (translate_insn(&emitter, &insn)) {
    const bool is_full =
        emitter.retired >= LONGEST_LENGTH || cache->used - first > LX_MAX_TRACE_CELLS - MAX_INSN_CELLS;
    if (is_full || !read_insn(&reader, emitter.shadow->pc, &insn)) {
      lx_emit_exit(&emitter, emitter.shadow->block.phase < LX_PHASE_HEADER ? LX_RUN_JUMP : LX_RUN_LEAVE);
      break;
    }
  }
  trace->trace.length = emitter.retired;
  lx_pair_up(&trace[1].op, cache->used - first);
  if (!emitter.retired) {
    cache->used = first;
    cache->snapshots_used = first_snapshot;
  }
  return trace;
}

lx_cell* lx_trace_here(const lx_translator* translator) {
  const bool in_payload = translator->hart->block.phase == LX_PHASE_PAYLOAD;
  const uint64_t key = lx_trace_key(translator->space, in_payload ? LX_ENTRY_IN_PAYLOAD : LX_ENTRY_AT_BLOCK);
  lx_cell* trace = lx_find_trace(translator->cache, translator->hart->pc, key);
  return trace ? trace : translate(translator, key);
}

const lx_insn* lx_insn_here(const lx_translator* translator) {
  const uint64_t pc = translator->hart->pc;
  const uint64_t key = lx_trace_key(translator->space, LX_ENTRY_DECODED);
  lx_cell* entry = lx_find_trace(translator->cache, pc, key);
  if (!entry) {
    lx_insn insn;
    if (!read_insn(&(code_reader){.translator = translator}, pc, &insn)) return NULL;
    entry = add_entry(translator->cache, pc, key);
    memcpy(entry + 1, &insn, sizeof insn);
    translator->cache->used += (sizeof insn + sizeof *entry - 1) / sizeof *entry;
  }
  return (const lx_insn*)(entry + 1);
}
