#include "modules/isa/interpreter/template.h"

#include "modules/isa/system/privileged.h"

// A register range that runs past the last GPR goes on at a0.
enum { WRAP_COUNT = LX_GPR_COUNT - LX_REG_A0, SLOT_BYTES = 8 };

static lx_op compute(lx_opcode code, uint8_t dst, uint8_t source, int64_t imm) {
  return (lx_op){.imm = imm,
                 .code = code,
                 .action = LX_DO_COMPUTE,
                 .issue_class = LX_CLASS_ALU,
                 .dst = dst,
                 .src = {source}};
}

static lx_op load(uint8_t dst, uint8_t base, int64_t offset, uint8_t size) {
  return (lx_op){.imm = offset,
                 .code = LX_OP_LOAD,
                 .action = LX_DO_LOAD,
                 .issue_class = LX_CLASS_AGU,
                 .dst = dst,
                 .src = {base},
                 .size = size};
}

static lx_op store(uint8_t data, uint8_t base, int64_t offset, uint8_t size) {
  return (lx_op){.imm = offset,
                 .code = LX_OP_STORE,
                 .action = LX_DO_STORE,
                 .issue_class = LX_CLASS_AGU,
                 .src = {base, LX_REG_ZERO, data},
                 .size = size};
}

static lx_op return_to_ra(void) {
  return (lx_op){.code = LX_OP_ADD, .action = LX_DO_TARGET, .issue_class = LX_CLASS_BRU, .src = {LX_REG_RA}};
}

// How far along the frame's range a register lies, or would if the range went on.
static unsigned position_of(const lx_op* frame, unsigned reg) {
  return reg >= frame->aux[0] ? reg - frame->aux[0] : reg + WRAP_COUNT - frame->aux[0];
}

// Move 0 adjusts sp, and move n saves or restores the n-th register, downwards from the top of the frame.
static lx_op frame_move(const lx_op* frame, unsigned move) {
  const bool saving = frame->code == LX_OP_FENTRY;
  if (move == 0) return compute(LX_OP_ADD, LX_REG_SP, LX_REG_SP, saving ? -frame->imm : frame->imm);
  const unsigned number = frame->aux[0] + move - 1;
  const uint8_t reg = (uint8_t)(number < LX_GPR_COUNT ? number : number - WRAP_COUNT);
  const int64_t depth = (int64_t)move * SLOT_BYTES;
  return saving ? store(reg, LX_REG_SP, frame->imm - depth, SLOT_BYTES)
                : load(reg, LX_REG_SP, -depth, SLOT_BYTES);
}

static void frame_step(const lx_op* frame, uint64_t resume_at, lx_template_step* step) {
  const unsigned moves = position_of(frame, frame->aux[1]) + 2;
  const unsigned after_ra = position_of(frame, LX_REG_RA) + 2;
  const bool reloads_target = frame->code == LX_OP_FRET_STK && after_ra <= moves;
  const bool ends_with_ra = reloads_target && after_ra == moves;
  const bool has_target_step = frame->code >= LX_OP_FRET_RA && !ends_with_ra;
  const unsigned target_step = reloads_target ? after_ra : 0;
  const unsigned last = moves + has_target_step - 1;
  const unsigned progress = resume_at < last ? (unsigned)resume_at : last;

  if (has_target_step && progress == target_step) {
    step->ops[0] = return_to_ra();
  } else {
    step->ops[0] = frame_move(frame, progress - (has_target_step && progress > target_step));
  }
  step->next_progress = progress + 1;
  step->last = progress == last;
  if (step->last && ends_with_ra) step->ops[0].flags |= LX_OP_SETS_TARGET;
}

// A copy acts as if it went byte by byte, so a step must not read what it writes. `lead` is how far the
// destination lies above the source, or 0.
static void bulk_step(const lx_op* bulk, uint64_t offset, uint64_t remaining, uint64_t lead,
                      lx_template_step* step) {
  uint8_t size = SLOT_BYTES;
  while (size > remaining || (lead && size > lead)) size /= 2;
  step->ops[0] = bulk->code == LX_OP_MCOPY ? load(LX_REG_SCRATCH, bulk->src[1], (int64_t)offset, size)
                                           : compute(LX_OP_SPLAT, LX_REG_SCRATCH, bulk->src[1], 0);
  step->ops[1] = store(LX_REG_SCRATCH, bulk->src[0], (int64_t)offset, size);
  step->op_count = 2;
  step->next_progress = offset + size;
  step->last = size == remaining;
}

static void context_step(const lx_op* context, uint64_t offset, uint64_t remaining, lx_template_step* step) {
  step->ops[0] = *context;
  step->ops[0].action = LX_DO_SYSTEM;
  step->ops[0].issue_class = LX_CLASS_SYS;
  step->ops[0].imm = (int64_t)offset;
  step->next_progress = offset + LX_CONTEXT_STEP_BYTES;
  step->last = remaining <= LX_CONTEXT_STEP_BYTES || offset >= LX_LARGEST_TILE_IMAGE - LX_CONTEXT_STEP_BYTES;
}

static bool moves_context(const lx_op* op) { return op->code == LX_OP_ESAVE || op->code == LX_OP_ERCOV; }

unsigned lx_template_length_register(const lx_insn* insn) {
  return insn->ops[0].src[moves_context(&insn->ops[0]) ? 1 : 2];
}

static void expand(const lx_insn* insn, uint64_t progress, uint64_t length, uint64_t lead,
                   lx_template_step* step) {
  const lx_op* op = &insn->ops[0];
  // A handler can resume with any progress, so one beyond the end must finish rather than run on.
  const uint64_t remaining = progress < length ? length - progress : 0;
  *step = (lx_template_step){.op_count = 1, .last = true};
  if (lx_is_frame_template(insn)) {
    frame_step(op, progress, step);
  } else if (moves_context(op)) {
    context_step(op, progress, remaining, step);
  } else if (remaining) {
    bulk_step(op, progress, remaining, lead, step);
  } else {
    step->ops[0] = compute(LX_OP_ADD, LX_REG_ZERO, LX_REG_ZERO, 0);
  }
}

void lx_template_expand_for(const lx_hart* hart, const lx_insn* insn, uint64_t progress,
                            lx_template_step* step) {
  const lx_op* op = &insn->ops[0];
  const uint64_t length =
      lx_is_frame_template(insn) ? 0 : lx_read_register(hart, lx_template_length_register(insn));
  const uint64_t lead =
      op->code == LX_OP_MCOPY ? lx_read_register(hart, op->src[0]) - lx_read_register(hart, op->src[1]) : 0;
  expand(insn, progress, length, lead, step);
}

void lx_template_expand(const lx_insn* insn, uint64_t progress, uint64_t length, lx_template_step* step) {
  expand(insn, progress, length, 0, step);
}
