#include "modules/engines/vec/body.h"

#include <stdlib.h>

#include "modules/isa/float/ieee.h"

// Register names, which are the low seven bits of an operand.
enum { FIRST_IMPORT = 32, FIRST_QUEUE = 56, FIRST_LOOP = 64, LOOP_STEP = 4, LAST_LOOP = 73 };
enum { FIRST_INPUT_TILE = 80, FIRST_OUTPUT_TILE = 88 };

static lx_vec_operand operand_in(unsigned number, lx_vec_place place, unsigned index) {
  const unsigned tag = number >> LX_VECTOR_TAG_SHIFT;
  return (lx_vec_operand){(uint8_t)place, (uint8_t)index, tag % LX_VECTOR_SIGNED_TAG,
                          tag >= LX_VECTOR_SIGNED_TAG};
}

static lx_vec_operand special_register(unsigned number) {
  const unsigned name = number & LX_VECTOR_NAME_MASK;
  return operand_in(number,
                    name == LX_VECTOR_PREDICATE ? LX_VEC_MASK
                    : name == LX_VECTOR_ZERO    ? LX_VEC_ZERO
                                                : LX_VEC_UNDEFINED,
                    0);
}

// An import or a tile that the header does not bind is undefined.
static lx_vec_operand source(const lx_launch* launch, unsigned number) {
  const unsigned name = number & LX_VECTOR_NAME_MASK;
  if (name < FIRST_IMPORT || name >= LX_VECTOR_CLASS_REUSE)
    return operand_in(number, LX_VEC_VECTOR, name % FIRST_IMPORT);
  if (name - FIRST_IMPORT < launch->scalar_count)
    return operand_in(number, LX_VEC_IMPORT, name - FIRST_IMPORT);
  if (name >= FIRST_QUEUE && name < FIRST_LOOP) return operand_in(number, LX_VEC_SCALAR, name - FIRST_IMPORT);
  if (name >= FIRST_LOOP && name <= LAST_LOOP && name % LOOP_STEP < 2) {
    return operand_in(number, name % LOOP_STEP ? LX_VEC_BOUND : LX_VEC_COUNTER,
                      (name - FIRST_LOOP) / LOOP_STEP);
  }
  if (name - FIRST_INPUT_TILE < launch->input_count)
    return operand_in(number, LX_VEC_TILE, name - FIRST_INPUT_TILE);
  if (name - FIRST_OUTPUT_TILE < launch->output_count) {
    return operand_in(number, LX_VEC_TILE, LX_VEC_INPUT_TILES + name - FIRST_OUTPUT_TILE);
  }
  return special_register(number);
}

static lx_vec_operand destination(unsigned number) {
  const unsigned name = number & LX_VECTOR_NAME_MASK, scalar = name - FIRST_IMPORT;
  if (name < LX_VEC_HANDS) return operand_in(number, LX_VEC_VECTOR, name * LX_VEC_HAND_DEPTH);
  if (scalar == LX_REG_ZERO) return operand_in(number, LX_VEC_ZERO, 0);
  if (scalar < LX_GPR_COUNT || scalar == LX_DST_T || scalar == LX_DST_U)
    return operand_in(number, LX_VEC_SCALAR, scalar);
  return special_register(number);
}

static bool is_conversion(unsigned kind) {
  return kind >= LX_VEC_FLOAT_TO_FLOAT && kind <= LX_VEC_INTEGER_TO_FLOAT;
}
static bool is_shuffle(unsigned kind) { return kind >= LX_VEC_SHUFFLE_UP && kind <= LX_VEC_SHUFFLE_INDEX; }

static bool makes_mask(const lx_vec_insn* insn) {
  return insn->destination.place == LX_VEC_MASK &&
         (insn->kind == LX_VEC_COMPARE || insn->kind == LX_VEC_FLOAT_COMPARE);
}

static bool varies(const lx_launch* launch, const lx_vec_operand* operand) {
  return operand->place == LX_VEC_VECTOR ||
         (operand->place == LX_VEC_COUNTER && (operand->index == 0 || lx_vec_flattens(launch)));
}

// Where the instruction itself fixes an operand's type, the operand's tag is not consulted.
static void apply_implied_types(lx_vec_insn* insn) {
  if (is_conversion(insn->kind) || lx_vec_is_access(insn)) insn->sources[0].width_tag = 0;
  if (is_conversion(insn->kind)) insn->destination.width_tag = 0;
  if (is_shuffle(insn->kind)) insn->sources[1].is_signed = insn->sources[2].is_signed = false;
}

static bool types_are_defined(const lx_vec_insn* insn) {
  const lx_op* op = &insn->insn.ops[0];
  _Static_assert((int)LX_FP_FORMAT_COUNT == LX_INT_FORMAT_COUNT, "both tables end at the same code");
  if (is_conversion(insn->kind)) return op->aux[0] < LX_FP_FORMAT_COUNT && op->aux[1] < LX_FP_FORMAT_COUNT;
  if (insn->kind != LX_VEC_FLOAT && insn->kind != LX_VEC_FLOAT_COMPARE && insn->kind != LX_VEC_FLOAT_REDUCE)
    return true;
  const unsigned width = insn->sources[0].width_tag;
  for (const lx_vec_operand* operand = insn->sources; operand != insn->sources + 3; ++operand) {
    if (operand->is_signed || (operand->width_tag != width && operand->place != LX_VEC_ZERO)) return false;
  }
  return insn->kind == LX_VEC_FLOAT_COMPARE || insn->destination.width_tag <= width;
}

static bool may_access(const lx_launch* launch, const lx_vec_insn* insn, bool is_bridged) {
  const lx_vec_operand* base = &insn->sources[0];
  if (insn->is_local) {
    return !is_bridged && base->place == LX_VEC_TILE &&
           (insn->kind == LX_VEC_LOAD || base->index >= LX_VEC_INPUT_TILES);
  }
  if (launch->type != LX_LAUNCH_MPAR && launch->type != LX_LAUNCH_MSEQ) return false;
  if (is_bridged) return base->place == LX_VEC_IMPORT;
  return !launch->strict || insn->kind >= LX_VEC_ATOMIC;  // which have no bridged form
}

static bool places_are_defined(const lx_vec_insn* insn) {
  for (unsigned i = 0; i < 3; ++i) {
    const unsigned place = insn->sources[i].place;
    if (place == LX_VEC_UNDEFINED || (place == LX_VEC_TILE && (i != 0 || !insn->is_local))) return false;
  }
  switch (insn->destination.place) {
    case LX_VEC_ZERO: return true;
    case LX_VEC_VECTOR: return !lx_vec_is_reduction(insn);
    case LX_VEC_SCALAR:
    case LX_VEC_MASK: return insn->is_uniform || lx_vec_is_reduction(insn) || makes_mask(insn);
    default: return false;
  }
}

// Binds the operation's registers to what this block's header gave.
static void bind_vector(const lx_launch* launch, const lx_vector_op* lowered, lx_vec_insn* insn) {
  insn->kind = lowered->kind;
  insn->latency_class = lowered->latency_class;
  insn->insn.ops[0] = lowered->op;
  insn->adds_lane = lowered->adds_lane;
  for (unsigned i = 0; i < 3; ++i) insn->sources[i] = source(launch, lowered->sources[i]);
  insn->destination = destination(lowered->destination);
  apply_implied_types(insn);
  // The compiler has left .local off where the base is a tile.
  const bool may_be_local = insn->kind == LX_VEC_LOAD || insn->kind == LX_VEC_STORE;
  insn->is_local =
      lowered->is_local || (may_be_local && !launch->strict && insn->sources[0].place == LX_VEC_TILE);
  insn->is_uniform = !insn->adds_lane && !varies(launch, &insn->destination) && !makes_mask(insn) &&
                     !lx_vec_is_reduction(insn) && insn->kind != LX_VEC_MASK_SELECT;
  for (unsigned i = 0; i < 3; ++i) insn->is_uniform &= !varies(launch, &insn->sources[i]);
  if (!places_are_defined(insn) || !types_are_defined(insn) ||
      (lx_vec_is_access(insn) && !may_access(launch, insn, lowered->is_bridged))) {
    insn->kind = LX_VEC_ILLEGAL;
  }
}

static lx_vec_kind scalar_kind(const lx_insn* insn) {
  if (insn->role == LX_ROLE_STOP || insn->role == LX_ROLE_HEADER) return LX_VEC_END;
  if (insn->role != LX_ROLE_PAYLOAD) return LX_VEC_ILLEGAL;
  switch (insn->ops[0].action) {
    case LX_DO_COMPUTE:
    case LX_DO_FLOAT:
    case LX_DO_CONDITION:  // a vector block falls through whatever its condition
    case LX_DO_JUMP: return LX_VEC_SCALAR_FORM;
    default: return LX_VEC_ILLEGAL;
  }
}

static lx_vec_class scalar_class(const lx_insn* insn) {
  switch (insn->ops[0].issue_class) {
    case LX_CLASS_MULTIPLY:
    case LX_CLASS_FSU: return LX_VEC_CLASS_FMA;
    case LX_CLASS_DIVIDE:
    case LX_CLASS_FSU_DIVIDE: return LX_VEC_CLASS_DIVIDE;
    default: return LX_VEC_CLASS_ALU;
  }
}

static bool crosses_lanes(const lx_vec_insn* insn) {
  const unsigned code = insn->insn.ops[0].code;
  bool uses_mask = insn->kind == LX_VEC_MASK_SELECT || code == LX_OP_JUMP_Z || code == LX_OP_JUMP_NZ ||
                   insn->destination.place == LX_VEC_MASK;
  for (unsigned i = 0; i < 3; ++i) uses_mask |= insn->sources[i].place == LX_VEC_MASK;
  return uses_mask || is_shuffle(insn->kind) || lx_vec_is_reduction(insn);
}

static void decode(const lx_launch* launch, uint64_t bits, uint64_t pc, lx_vec_insn* insn) {
  *insn = (lx_vec_insn){.pc = pc};
  lx_decode(bits, pc, &insn->insn);
  lx_vector_op lowered;
  if (lx_lower_vector(&insn->insn, &lowered)) {
    bind_vector(launch, &lowered, insn);
  } else {
    insn->kind = scalar_kind(&insn->insn);
    insn->latency_class = scalar_class(&insn->insn);
  }
}

bool lx_vec_read_body(const lx_launch* launch, const lx_engine_host* host, lx_vec_body* body,
                      lx_result* result) {
  size_t capacity = 0;
  for (uint64_t pc = launch->body, bits;;) {
    if (body->count == capacity) {
      capacity = capacity ? 2 * capacity : 32;
      lx_vec_insn* grown =
          capacity <= LX_VEC_MAX_BODY ? realloc(body->insns, capacity * sizeof *grown) : NULL;
      if (!grown) return lx_fail_block(result, LX_FAULT_BODY_FETCH, pc);
      body->insns = grown;
    }
    if (!host->fetch(host->context, pc, &bits)) return false;
    lx_vec_insn* insn = &body->insns[body->count++];
    decode(launch, bits, pc, insn);
    if (insn->kind == LX_VEC_END) return true;
    body->crosses_lanes |= crosses_lanes(insn);
    pc += insn->insn.length;
  }
}
