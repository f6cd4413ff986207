#include "modules/engines/vec/body.h"

#include <stdlib.h>
#include <string.h>

#include "modules/isa/float/ieee.h"
#include "modules/isa/syntax/spelling.h"

// Register names, which are the low seven bits of an operand.
enum { FIRST_IMPORT = 32, FIRST_QUEUE = 56, FIRST_LOOP = 64, LOOP_STEP = 4, LAST_LOOP = 73 };
enum { FIRST_INPUT_TILE = 80, FIRST_OUTPUT_TILE = 88, ZERO = 95 };
enum { SIGNED_TAG = 4, COMPLEMENT = 2 };  // the latter as SrcRType

// Every form but the loads and stores, by mnemonic. A name also stands for its immediate form, name + "i".
// clang-format off
#define SAME(name, kind, code) {name, LX_VEC_##kind, LX_OP_##code, LX_OP_##code}
#define BY_SIGN(name, kind, code) {name, LX_VEC_##kind, LX_OP_##code, LX_OP_##code##U}
#define PLAIN(name, kind) SAME(name, kind, NOP)
static const struct {
  const char* name;
  uint8_t kind, code, unsigned_code;
} MEANINGS[] = {
    SAME("add", INTEGER, ADD), SAME("sub", INTEGER, SUB), SAME("mul", INTEGER, MUL), SAME("madd", INTEGER, MADD),
    SAME("and", INTEGER, AND), SAME("or", INTEGER, OR), SAME("xor", INTEGER, XOR),
    SAME("sll", INTEGER, SLL), SAME("srl", INTEGER, SRL), SAME("sra", INTEGER, SRA),
    BY_SIGN("div", INTEGER, DIV), BY_SIGN("rem", INTEGER, REM), BY_SIGN("max", INTEGER, MAX), BY_SIGN("min", INTEGER, MIN),
    SAME("bxs", INTEGER, BXS), SAME("bxu", INTEGER, BXU), SAME("bic", INTEGER, BIC), SAME("bis", INTEGER, BIS),
    SAME("clz", INTEGER, CLZ), SAME("ctz", INTEGER, CTZ), SAME("bcnt", INTEGER, BCNT), SAME("rev", INTEGER, REV),
    SAME("cmp.eq", COMPARE, EQ), SAME("cmp.ne", COMPARE, NE), SAME("cmp.lt", COMPARE, LT), SAME("cmp.ge", COMPARE, GE),
    SAME("cmp.ltu", COMPARE, LTU), SAME("cmp.geu", COMPARE, GEU),
    SAME("cmp.and", COMPARE, ANY_AND), SAME("cmp.or", COMPARE, ANY_OR),
    PLAIN("csel", SELECT), PLAIN("psel", MASK_SELECT),

    SAME("fadd", FLOAT, FADD), SAME("fsub", FLOAT, FSUB), SAME("fmul", FLOAT, FMUL), SAME("fdiv", FLOAT, FDIV),
    SAME("fmadd", FLOAT, FMADD), SAME("fmsub", FLOAT, FMSUB), SAME("fnmadd", FLOAT, FNMADD), SAME("fnmsub", FLOAT, FNMSUB),
    SAME("fabs", FLOAT, FABS), SAME("fsqrt", FLOAT, FSQRT), SAME("frecip", FLOAT, FRECIP), SAME("fexp", FLOAT, FEXP),
    SAME("fmax", FLOAT, FMAX), SAME("fmin", FLOAT, FMIN),
    SAME("feq", FLOAT_COMPARE, FEQ), SAME("fne", FLOAT_COMPARE, FNE),
    SAME("flt", FLOAT_COMPARE, FLT), SAME("fge", FLOAT_COMPARE, FGE),
    SAME("feqs", FLOAT_COMPARE, FEQS), SAME("fnes", FLOAT_COMPARE, FNES),
    SAME("flts", FLOAT_COMPARE, FLTS), SAME("fges", FLOAT_COMPARE, FGES),
    PLAIN("fcvti", FLOAT_TO_INTEGER), PLAIN("fcvt", FLOAT_TO_FLOAT),
    PLAIN("icvt", INTEGER_TO_INTEGER), PLAIN("icvtf", INTEGER_TO_FLOAT),

    SAME("rdadd", REDUCE, ADD), SAME("rdand", REDUCE, AND), SAME("rdor", REDUCE, OR), SAME("rdxor", REDUCE, XOR),
    BY_SIGN("rdmax", REDUCE, MAX), BY_SIGN("rdmin", REDUCE, MIN),
    SAME("rdfadd", FLOAT_REDUCE, FADD), SAME("rdfmax", FLOAT_REDUCE, FMAX), SAME("rdfmin", FLOAT_REDUCE, FMIN),
    PLAIN("shfl.up", SHUFFLE_UP), PLAIN("shfl.down", SHUFFLE_DOWN),
    PLAIN("shfl.bfly", SHUFFLE_BUTTERFLY), PLAIN("shfl.idx", SHUFFLE_INDEX),
    PLAIN("shfli.up", SHUFFLE_UP), PLAIN("shfli.down", SHUFFLE_DOWN),
    PLAIN("shfli.bfly", SHUFFLE_BUTTERFLY), PLAIN("shfli.idx", SHUFFLE_INDEX),
    PLAIN("qpush", QUEUE_PUSH), PLAIN("qpop", QUEUE_POP),
};
// clang-format on

static void look_up(const char* name, lx_vec_insn* insn) {
  for (size_t i = 0; i < sizeof MEANINGS / sizeof *MEANINGS; ++i) {
    const size_t length = strlen(MEANINGS[i].name);
    if (strncmp(name, MEANINGS[i].name, length) != 0 || (name[length] && strcmp(name + length, "i") != 0))
      continue;
    insn->kind = MEANINGS[i].kind;
    insn->insn.ops[0].code = insn->sources[0].is_signed ? MEANINGS[i].code : MEANINGS[i].unsigned_code;
    return;
  }
}

// `name` is the mnemonic after "v.".
static void find_meaning(const lx_form* form, const char* name, lx_vec_insn* insn) {
  lx_op* op = &insn->insn.ops[0];
  if (form->size) {
    insn->kind = name[0] == 'l' ? LX_VEC_LOAD : LX_VEC_STORE;
    op->size = form->size;
    op->flags = name[2] == 'u' ? 0 : LX_OP_SIGNED;
  } else if (strchr("ls", name[0]) && strchr("wd", name[1]) && name[2] == '.') {  // such as lw.add
    op->size = name[1] == 'w' ? 4 : 8;
    op->flags = LX_OP_SIGNED;
    insn->sources[0].is_signed = true;  // MAX and MIN are
    look_up(name + 3, insn);
    insn->kind = LX_VEC_ATOMIC;
  } else {
    look_up(name, insn);
  }
}

static lx_vec_operand placed(unsigned number, lx_vec_place place, unsigned index) {
  const unsigned tag = number >> LX_VECTOR_TAG_SHIFT;
  return (lx_vec_operand){(uint8_t)place, (uint8_t)index, tag % SIGNED_TAG, tag >= SIGNED_TAG};
}

static lx_vec_operand special_register(unsigned number) {
  const unsigned name = number & LX_VECTOR_NAME_MASK;
  return placed(number,
                name == LX_VECTOR_PREDICATE ? LX_VEC_MASK
                : name == ZERO              ? LX_VEC_ZERO
                                            : LX_VEC_UNDEFINED,
                0);
}

// An import or a tile that the header does not bind is undefined.
static lx_vec_operand source(const lx_launch* launch, unsigned number) {
  const unsigned name = number & LX_VECTOR_NAME_MASK;
  if (name < FIRST_IMPORT || name >= LX_VECTOR_CLASS_REUSE)
    return placed(number, LX_VEC_VECTOR, name % FIRST_IMPORT);
  if (name - FIRST_IMPORT < launch->scalar_count) return placed(number, LX_VEC_IMPORT, name - FIRST_IMPORT);
  if (name >= FIRST_QUEUE && name < FIRST_LOOP) return placed(number, LX_VEC_SCALAR, name - FIRST_IMPORT);
  if (name >= FIRST_LOOP && name <= LAST_LOOP && name % LOOP_STEP < 2) {
    return placed(number, name % LOOP_STEP ? LX_VEC_BOUND : LX_VEC_COUNTER, (name - FIRST_LOOP) / LOOP_STEP);
  }
  if (name - FIRST_INPUT_TILE < launch->input_count)
    return placed(number, LX_VEC_TILE, name - FIRST_INPUT_TILE);
  if (name - FIRST_OUTPUT_TILE < launch->output_count) {
    return placed(number, LX_VEC_TILE, LX_VEC_INPUT_TILES + name - FIRST_OUTPUT_TILE);
  }
  return special_register(number);
}

static lx_vec_operand destination(unsigned number) {
  const unsigned name = number & LX_VECTOR_NAME_MASK, scalar = name - FIRST_IMPORT;
  if (name < LX_VEC_HANDS) return placed(number, LX_VEC_VECTOR, name * LX_VEC_HAND_DEPTH);
  if (scalar == LX_REG_ZERO) return placed(number, LX_VEC_ZERO, 0);
  if (scalar < LX_GPR_COUNT || scalar == LX_DST_T || scalar == LX_DST_U)
    return placed(number, LX_VEC_SCALAR, scalar);
  return special_register(number);
}

static void read_operands(const lx_launch* launch, const lx_form* form, lx_vec_insn* insn) {
  lx_op* op = &insn->insn.ops[0];
  *op = (lx_op){0};
  insn->sources[0] = insn->sources[1] = insn->sources[2] = insn->destination = placed(0, LX_VEC_ZERO, 0);
  for (const lx_operand* operand = form->layout->operands; operand->role; ++operand) {
    const int64_t value = lx_operand_value(form, operand, insn->insn.raw);
    switch (operand->role) {
      case 'a':
      case 'b':
      case 'c': insn->sources[operand->role - 'a'] = source(launch, (unsigned)value); break;
      case 'd': insn->destination = destination((unsigned)value); break;
      case 'i': op->imm = value; break;
      case 'k': insn->adds_lane = value; break;
      case 'l': insn->is_local = form->size && value; break;
      // The operand's own type does what SrcRType's other values would.
      case 'm': op->modifier = value == COMPLEMENT ? LX_MOD_NEGATE : LX_MOD_NONE; break;
      case 'n': op->modifier = value == COMPLEMENT ? LX_MOD_INVERT : LX_MOD_NONE; break;
      case 's': op->shift = (uint8_t)value; break;
      case 'x':
      case 'y': op->aux[operand->role - 'x'] = (uint8_t)value; break;
      default: break;
    }
  }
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
static void settle_types(lx_vec_insn* insn) {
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

static void decode_vector(const lx_launch* launch, lx_vec_insn* insn) {
  const lx_form* form = &lx_forms[insn->insn.form];
  read_operands(launch, form, insn);
  find_meaning(form, form->mnemonic + strlen("v."), insn);
  settle_types(insn);
  // The compiler has left .local off where the base is a tile.
  if (form->size && !launch->strict && insn->sources[0].place == LX_VEC_TILE) insn->is_local = true;
  insn->is_uniform = !insn->adds_lane && !varies(launch, &insn->destination) && !makes_mask(insn) &&
                     !lx_vec_is_reduction(insn) && insn->kind != LX_VEC_MASK_SELECT;
  for (unsigned i = 0; i < 3; ++i) insn->is_uniform &= !varies(launch, &insn->sources[i]);
  if (!places_are_defined(insn) || !types_are_defined(insn) ||
      (lx_vec_is_access(insn) && !may_access(launch, insn, strstr(form->mnemonic, ".brg")))) {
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

static bool looks_across_lanes(const lx_vec_insn* insn) {
  const unsigned code = insn->insn.ops[0].code;
  bool uses_mask = insn->kind == LX_VEC_MASK_SELECT || code == LX_OP_JUMP_Z || code == LX_OP_JUMP_NZ ||
                   insn->destination.place == LX_VEC_MASK;
  for (unsigned i = 0; i < 3; ++i) uses_mask |= insn->sources[i].place == LX_VEC_MASK;
  return uses_mask || is_shuffle(insn->kind) || lx_vec_is_reduction(insn);
}

static void decode(const lx_launch* launch, uint64_t bits, uint64_t pc, lx_vec_insn* insn) {
  *insn = (lx_vec_insn){.pc = pc};
  lx_decode(bits, pc, &insn->insn);
  if (strncmp(lx_form_mnemonic(insn->insn.form), "v.", 2) == 0) {
    decode_vector(launch, insn);
  } else {
    insn->kind = scalar_kind(&insn->insn);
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
    body->looks_across_lanes |= looks_across_lanes(insn);
    pc += insn->insn.length;
  }
}
