#include "modules/isa/interpreter/step.h"

#include "modules/isa/float/float_ops.h"
#include "modules/isa/interpreter/compute.h"
#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/system/access.h"
#include "modules/isa/system/system.h"

static lx_system_outcome access_memory(lx_hart* hart, const lx_op* op, const uint64_t sources[3],
                                       lx_effect* effect, lx_trap* trap) {
  effect->address = lx_address(op, sources[0], sources[1]);
  effect->size = op->size;
  effect->is_store = op->action == LX_DO_STORE;
  if (effect->is_store) {
    effect->data = lx_low_bytes(sources[2], op->size);
    return lx_write_virtual(hart, effect->address, &effect->data, op->size, trap) ? LX_SYSTEM_DONE
                                                                                  : LX_SYSTEM_FAULT;
  }
  if (!lx_read_virtual(hart, effect->address, &effect->data, op->size, trap)) return LX_SYSTEM_FAULT;
  effect->value = lx_load_extend(op, effect->data);
  return LX_SYSTEM_DONE;
}

static lx_system_outcome execute(lx_hart* hart, const lx_op* op, lx_effect* effect, lx_trap* trap) {
  uint64_t sources[3];
  for (int i = 0; i < 3; ++i) sources[i] = lx_read_register(hart, op->src[i]);
  effect->dst = op->dst;
  switch (op->action) {
    case LX_DO_NOTHING:
    case LX_DO_DESCRIPTOR: break;
    case LX_DO_LOAD:
    case LX_DO_STORE: return access_memory(hart, op, sources, effect, trap);
    case LX_DO_JUMP: lx_raise(trap, LX_TRAP_ILLEGAL, LX_CAUSE_ILLEGAL, hart->pc); return LX_SYSTEM_FAULT;
    case LX_DO_ATOMIC:
    case LX_DO_SYSTEM: return lx_system_execute(hart, op, sources, effect, trap);
    case LX_DO_FLOAT:
      effect->value =
          lx_float_compute(op, sources[0], sources[1], sources[2], hart->fcsr, &effect->float_flags);
      break;
    default: effect->value = lx_compute(op, sources[0], sources[1], sources[2]);
  }
  return LX_SYSTEM_DONE;
}

// Two accesses retire or fault as one, so both must translate before either has an effect.
static bool probe_pair(lx_hart* hart, const lx_op ops[2], lx_trap* trap) {
  for (int i = 0; i < 2; ++i) {
    if (ops[i].action != LX_DO_LOAD && ops[i].action != LX_DO_STORE) return true;
  }
  for (int i = 0; i < 2; ++i) {
    const lx_op* op = &ops[i];
    const uint64_t address =
        lx_address(op, lx_read_register(hart, op->src[0]), lx_read_register(hart, op->src[1]));
    const lx_access access = op->action == LX_DO_STORE ? LX_ACCESS_STORE : LX_ACCESS_LOAD;
    if (!lx_probe_virtual(hart, address, op->size, access, trap)) return false;
  }
  return true;
}

// Fills the commit's effects. No register but the scratch changes yet.
static lx_system_outcome execute_all(lx_hart* hart, const lx_op* ops, unsigned count, lx_commit* commit) {
  if (count == 2 && !probe_pair(hart, ops, &commit->trap)) return LX_SYSTEM_FAULT;
  lx_system_outcome outcome = LX_SYSTEM_DONE;
  for (unsigned i = 0; i < count; ++i) {
    const lx_system_outcome own = execute(hart, &ops[i], &commit->effects[i], &commit->trap);
    if (own == LX_SYSTEM_FAULT) return own;
    if (own != LX_SYSTEM_DONE) outcome = own;
    if (ops[i].dst == LX_REG_SCRATCH) hart->slots[LX_REG_SCRATCH] = commit->effects[i].value;
  }
  commit->effect_count = (uint8_t)count;
  return outcome;
}

static void apply_all(lx_hart* hart, const lx_op* ops, const lx_commit* commit) {
  for (unsigned i = 0; i < commit->effect_count; ++i) lx_apply(hart, &ops[i], &commit->effects[i]);
}

static lx_system_outcome end_block(lx_hart* hart, uint64_t next, lx_commit* commit) {
  if (lx_in_engine_header(&hart->block) && !hart->host->run_block(hart->host->context, hart, &commit->trap)) {
    return LX_SYSTEM_FAULT;
  }
  return lx_end_block(hart, next, &commit->trap) ? LX_SYSTEM_DONE : LX_SYSTEM_FAULT;
}

static lx_system_outcome step_template(lx_hart* hart, const lx_insn* insn, lx_commit* commit) {
  lx_template_step step;
  lx_template_expand_for(hart, insn, hart->block.progress, &step);
  const lx_system_outcome outcome = execute_all(hart, step.ops, step.op_count, commit);
  if (outcome == LX_SYSTEM_FAULT) return outcome;
  apply_all(hart, step.ops, commit);
  lx_advance_template(hart, insn, step.last, step.next_progress);
  commit->counted = step.last;
  return outcome;
}

static lx_system_outcome step_decoded(lx_hart* hart, const lx_insn* insn, lx_commit* commit) {
  if (lx_starts_block(insn) && lx_block_is_open(&hart->block)) return end_block(hart, hart->pc, commit);
  if (!lx_admit(hart, insn, &commit->trap)) return LX_SYSTEM_FAULT;
  if (insn->role == LX_ROLE_TEMPLATE) return step_template(hart, insn, commit);
  commit->counted = true;
  if (insn->role == LX_ROLE_STOP) return end_block(hart, hart->pc + insn->length, commit);
  const lx_system_outcome outcome = execute_all(hart, insn->ops, insn->op_count, commit);
  if (outcome == LX_SYSTEM_FAULT || outcome == LX_SYSTEM_TRANSFER) return outcome;
  hart->pc += insn->length;
  apply_all(hart, insn->ops, commit);
  return outcome;
}

static void take_trap(lx_hart* hart, lx_commit* commit) {
  lx_take_trap(hart, &commit->trap);
  commit->trapped = commit->new_context = true;
  commit->next_pc = hart->pc;
}

void lx_step_trap(lx_hart* hart, const lx_trap* trap, lx_commit* commit) {
  *commit = (lx_commit){.pc = hart->pc, .trap = *trap};
  take_trap(hart, commit);
}

void lx_step_insn(lx_hart* hart, const lx_insn* insn, lx_commit* commit) {
  *commit = (lx_commit){.pc = hart->pc, .raw = insn->raw, .length = insn->length};
  const bool was_debugging = hart->system.debugging;
  const lx_system_outcome outcome = step_decoded(hart, insn, commit);
  if (outcome != LX_SYSTEM_TRANSFER) hart->just_returned = false;
  if (outcome == LX_SYSTEM_FAULT) commit->counted = false;
  hart->instructions += commit->counted;
  commit->new_context = outcome != LX_SYSTEM_DONE;
  commit->next_pc = hart->pc;
  if (outcome == LX_SYSTEM_FAULT || outcome == LX_SYSTEM_TRAP_AFTER) {
    take_trap(hart, commit);
  } else if (was_debugging && outcome != LX_SYSTEM_TRANSFER) {
    lx_check_debug_events(hart, commit);
  }
}

bool lx_step_fetch(lx_hart* hart, uint64_t* bits, lx_trap* trap) {
  if ((hart->pc & 1) && hart->block.phase == LX_PHASE_JUMPED) {
    return lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_BAD_TARGET, hart->block.pc);
  }
  if (lx_fetch_virtual(hart, hart->pc, bits, trap)) return true;
  if (hart->block.phase == LX_PHASE_BODY) lx_blame_body(trap);
  return false;
}

void lx_step(lx_hart* hart, lx_commit* commit) {
  uint64_t bits = 0;
  lx_trap trap;
  if (!lx_step_fetch(hart, &bits, &trap)) {
    lx_step_trap(hart, &trap, commit);
    return;
  }
  lx_insn insn;
  lx_decode(bits, hart->pc, &insn);
  lx_step_insn(hart, &insn, commit);
}
