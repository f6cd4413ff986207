// Lowers an instruction to operations, by its form's recipe.
#include "modules/isa/float/float_ops.h"
#include "modules/isa/host.h"
#include "modules/isa/interpreter/compute.h"
#include "modules/isa/table/table.h"

enum { LAST_LOOP_BOUND = 2 };

// The operands that do not belong to the first operation.
typedef struct {
  uint8_t second_dst, second_data, exit_kind;
} other_operands;

// The numbers between the GPRs and the queues discard the result.
static uint8_t destination(int64_t number) {
  return number < LX_GPR_COUNT || number >= LX_DST_U ? (uint8_t)number : LX_REG_ZERO;
}

static uint8_t modifier(int64_t encoded, lx_modifier complement) {
  const uint8_t modifiers[] = {LX_MOD_SIGN_WORD, LX_MOD_ZERO_WORD, complement, LX_MOD_NONE};
  return modifiers[encoded];
}

static int64_t immediate(const lx_operand* operand, uint64_t value, uint64_t pc) {
  switch (operand->style) {
    case LX_STYLE_UPPER: return (int64_t)(value << LX_PAGE_BITS);
    case LX_STYLE_PAGE: return (int64_t)(((pc >> LX_PAGE_BITS) + value) << LX_PAGE_BITS);
    case LX_STYLE_TARGET: return (int64_t)(pc + value);
    default: return (int64_t)value;
  }
}

static other_operands place_operands(const lx_form* form, uint64_t bits, uint64_t pc, lx_op* op) {
  other_operands rest = {.exit_kind = form->exit_kind};
  for (const lx_operand* operand = form->layout->operands; operand->role; ++operand) {
    const int64_t value = lx_operand_value(form, operand, bits);
    switch (operand->role) {
      case 'a':
      case 'b':
      case 'c': op->src[operand->role - 'a'] = (uint8_t)value; break;
      case 'd': op->dst = destination(value); break;
      case 'e': rest.second_dst = destination(value); break;
      case 'f': rest.second_data = (uint8_t)value; break;
      case 'i': op->imm = immediate(operand, (uint64_t)value, pc); break;
      case 'k': rest.exit_kind = (uint8_t)value; break;
      case 'm': op->modifier = modifier(value, LX_MOD_NEGATE); break;
      case 'n': op->modifier = modifier(value, LX_MOD_INVERT); break;
      case 's': op->shift = (uint8_t)value; break;
      case 'x':
      case 'y': op->aux[operand->role - 'x'] = (uint8_t)value; break;
      default: break;
    }
  }
  return rest;
}

// A compressed header has no room for a target, so SETC.TGT must give one whatever its kind says.
static void exit_without_target(lx_insn* insn, uint64_t pc) {
  if (insn->exit_kind == LX_EXIT_DIRECT) insn->exit_kind = LX_EXIT_IND;
  if (insn->exit_kind == LX_EXIT_CALL) insn->exit_kind = LX_EXIT_ICALL;
  if (insn->exit_kind == LX_EXIT_COND) insn->ops[0].imm = (int64_t)(pc + insn->length);
}

static bool lower_header(const lx_form* form, uint8_t exit_kind, uint64_t pc, lx_insn* insn) {
  insn->role = LX_ROLE_HEADER;
  insn->block_type = form->block_type;
  insn->exit_kind = exit_kind;
  if (!form->exit_kind) exit_without_target(insn, pc);
  if (exit_kind == LX_EXIT_FALL && (uint64_t)insn->ops[0].imm == pc) insn->ops[0].imm = 0;  // no fixup label
  return exit_kind != 0;
}

// A frame holds only GPRs, and never sp, through which it is addressed.
static bool frame_is_valid(const lx_op* op) {
  const unsigned first = op->aux[0], last = op->aux[1];
  return (first == LX_REG_ZERO && last == LX_REG_ZERO) ||
         (first > LX_REG_SP && last > LX_REG_SP && first < LX_GPR_COUNT && last < LX_GPR_COUNT);
}

static lx_op* add_second(lx_insn* insn, uint8_t dst) {
  insn->op_count = 2;
  insn->ops[1] = insn->ops[0];
  insn->ops[1].dst = dst;
  return &insn->ops[1];
}

static void add_base_update(lx_insn* insn, uint8_t dst) {
  lx_op* update = add_second(insn, dst);
  update->code = LX_OP_ADD;
  update->action = LX_DO_COMPUTE;
  update->issue_class = LX_CLASS_ALU;
  update->src[2] = update->size = update->flags = 0;
}

static void add_second_result(const lx_form* form, lx_insn* insn, uint8_t dst) {
  lx_op* second = add_second(insn, dst);
  second->code = form->second_code;
  if (form->code == LX_OP_QPOP) {
    *second = (lx_op){.code = LX_OP_ADD, .action = LX_DO_COMPUTE, .issue_class = LX_CLASS_ALU, .dst = dst};
  }
}

static bool finish_single(lx_insn* insn) {
  lx_op* op = &insn->ops[0];
  if (op->action == LX_DO_DESCRIPTOR) insn->role = LX_ROLE_DESCRIPTOR;
  if (op->code == LX_OP_BFI) op->aux[1] = ((op->aux[1] - op->aux[0]) & 63) + 1;  // encoded as its last bit
  if (op->action == LX_DO_FLOAT) return lx_float_types_defined(op);
  return op->code != LX_OP_B_DIM || op->aux[0] <= LAST_LOOP_BOUND;
}

// False if the instruction cannot execute.
static bool lower(const lx_form* form, uint64_t pc, lx_insn* insn) {
  if (form->code == LX_OP_ILLEGAL) return false;
  lx_op* op = &insn->ops[0];
  *op = (lx_op){.code = form->code,
                .action = form->action,
                .issue_class = form->issue_class,
                .size = form->size,
                .flags = form->flags};
  const other_operands rest = place_operands(form, insn->raw, pc, op);
  switch ((lx_recipe)form->recipe) {
    case LX_RECIPE_SINGLE: return finish_single(insn);
    case LX_RECIPE_NEGATED: op->imm = -op->imm; break;
    case LX_RECIPE_TWO_RESULTS: add_second_result(form, insn, rest.second_dst); break;
    case LX_RECIPE_PAIR:
      add_second(insn, rest.second_dst)->imm += op->size;
      insn->ops[1].src[2] = rest.second_data;
      break;
    case LX_RECIPE_PRE_INDEX: add_base_update(insn, rest.second_dst); break;
    case LX_RECIPE_POST_INDEX:
      add_base_update(insn, rest.second_dst);
      op->imm = op->src[1] = op->modifier = op->shift = 0;
      break;
    case LX_RECIPE_HEADER: return lower_header(form, rest.exit_kind, pc, insn);
    case LX_RECIPE_STOP: insn->role = LX_ROLE_STOP; break;
    case LX_RECIPE_FRAME:
    case LX_RECIPE_TEMPLATE:
      insn->role = LX_ROLE_TEMPLATE;
      insn->enters_frame = op->code == LX_OP_FENTRY;
      insn->exit_kind = form->exit_kind;
      return form->recipe == LX_RECIPE_TEMPLATE || frame_is_valid(op);
    case LX_RECIPE_VECTOR: return false;
  }
  return true;
}

void lx_decode(uint64_t bits, uint64_t pc, lx_insn* insn) {
  const unsigned length = lx_insn_length((uint16_t)bits);
  const lx_insn blank = {.raw = lx_low_bits(bits, 8 * length),
                         .form = (uint16_t)lx_find_form(bits),
                         .length = (uint8_t)length,
                         .op_count = 1};
  *insn = blank;
  if (blank.form != LX_FORM_NONE && lower(&lx_forms[blank.form], pc, insn)) return;
  *insn = blank;
  insn->ops[0] = (lx_op){.code = LX_OP_ILLEGAL, .action = LX_DO_SYSTEM, .issue_class = LX_CLASS_SYS};
}
