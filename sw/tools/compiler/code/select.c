// Chooses among an operation's forms: 16 bits where its operands allow, else 32, else 48.
#include <inttypes.h>

#include "modules/isa/syntax/print.h"
#include "sw/tools/compiler/code/passes.h"
#include "sw/tools/compiler/code/rules.h"

enum { SHORT_BITS = 5, IMMEDIATE_BITS = 12, LONG_IMMEDIATE_BITS = 24, LONG_OFFSET_BITS = 22, WORD_BITS = 32 };

typedef struct {
  lx_workspace* work;
  lx_buffer* output;
  const cg_insn* insn;
} selection;

static const char* source_name(unsigned number) {
  static const char* const entries[] = {"t#1", "t#2", "t#3", "t#4", "u#1", "u#2", "u#3", "u#4"};
  return number < LX_GPR_COUNT ? lx_register_name(number) : entries[number - LX_SRC_T1];
}

static void put_operand(const selection* out, char letter) {
  static const char* const modifiers[] = {"", ".sw", ".uw", ".not"};
  const cg_insn* insn = out->insn;
  if (letter == 'd') {
    lx_put(out->work, out->output, "%s",
           insn->dst == LX_DST_T   ? "t"
           : insn->dst == LX_DST_U ? "u"
                                   : source_name(insn->dst));
  } else if (letter == 'i') {
    lx_put(out->work, out->output, "%" PRId64, insn->immediate);
  } else if (letter == 's') {
    lx_put(out->work, out->output, "%s", insn->text);
  } else if (letter == '$') {
    lx_put(out->work, out->output, "$");
  } else {
    lx_put(out->work, out->output, "%s%s", source_name(insn->sources[letter - 'a']),
           letter == 'b' ? modifiers[insn->modifier] : "");
    if (letter == 'b' && insn->shift) lx_put(out->work, out->output, "<<%u", insn->shift);
  }
}

// Writes text in the notation of CG_PURE, where $s is also the symbol.
static void put(const selection* out, const char* text) {
  lx_append(out->work, out->output, "\t", 1);
  for (; *text; text++) {
    if (*text == '$') {
      put_operand(out, *++text);
    } else if (*text == ';') {
      lx_append(out->work, out->output, "\n\t", 2);
      text += text[1] == ' ';
    } else {
      lx_append(out->work, out->output, text, 1);
    }
  }
  lx_append(out->work, out->output, "\n", 1);
}

#define PUT(out, ...) put(out, lx_format((out)->work, __VA_ARGS__))

static bool has_unsigned_immediate(const cg_insn* insn) {
  return cg_is_comparison(insn) && (insn->condition == CG_LTU || insn->condition == CG_GEU);
}

static bool holds(const cg_insn* insn, int64_t value, unsigned bits) {
  if (insn->kind == CG_ADD || insn->kind == CG_SUB) return cg_fits_unsigned(value < 0 ? -value : value, bits);
  return has_unsigned_immediate(insn) ? cg_fits_unsigned(value, bits) : cg_fits_signed(value, bits);
}

bool cg_takes_immediate(const cg_insn* insn, int64_t value) {
  if (cg_is_access(insn)) return cg_fits_signed(value, LONG_OFFSET_BITS);
  const bool has_form = (insn->kind >= CG_ADD && insn->kind <= CG_XOR) || cg_is_comparison(insn);
  return has_form && holds(insn, value, LONG_IMMEDIATE_BITS);
}

static const char* length_prefix(const cg_insn* insn) {
  return holds(insn, insn->immediate, IMMEDIATE_BITS) ? "" : "hl.";
}

// With ra as its destination, C.MOVI is C.SETRET.
static void select_constant(const selection* out) {
  const int64_t value = out->insn->immediate;
  if (cg_fits_signed(value, SHORT_BITS) && out->insn->dst != LX_REG_RA) {
    put(out, "c.movi $i, ->$d");
  } else if (cg_fits_unsigned(value < 0 ? -value : value, IMMEDIATE_BITS)) {
    PUT(out, "%s zero, %" PRId64 ", ->$d", value < 0 ? "subi" : "addi", value < 0 ? -value : value);
  } else if (!cg_fits_signed(value, WORD_BITS)) {
    put(out, "hl.liu $i, ->$d");
  } else if (value % (1 << IMMEDIATE_BITS) == 0) {
    PUT(out, "lui %" PRId64 ", ->$d", value / (1 << IMMEDIATE_BITS));
  } else {
    put(out, "hl.lis $i, ->$d");
  }
}

static void select_arithmetic(const selection* out) {
  static const char* const names[] = {"add", "sub", "and", "or", "xor", "sll", "srl", "sra", "mul"};
  const cg_insn* insn = out->insn;
  const char* name = names[insn->kind - CG_ADD];
  const char* word = insn->is_word ? "w" : "";
  const bool may_compress = insn->dst == LX_DST_T && !insn->is_word;
  const int64_t value = insn->immediate;
  if (insn->is_thread_local) {
    put(out, "hl.lui $s@tprel, ->t; add $a, t#1, ->$d");
  } else if (!insn->has_immediate) {
    const bool compresses = may_compress && insn->kind <= CG_OR && cg_has_plain_register(insn);
    PUT(out, "%s%s%s $a, $b, ->$d", compresses ? "c." : "", name, word);
  } else if (insn->kind == CG_ADD && may_compress && cg_fits_signed(value, SHORT_BITS)) {
    put(out, "c.addi $a, $i, ->$d");
  } else if (insn->kind == CG_ADD && value < 0) {
    PUT(out, "%ssubi%s $a, %" PRId64 ", ->$d", length_prefix(insn), word, -value);
  } else if (insn->kind == CG_AND && may_compress && value == UINT8_MAX) {
    put(out, "c.zext.b $a, ->$d");
  } else {
    const bool compresses = (insn->kind == CG_SLL || insn->kind == CG_SRL) && may_compress &&
                            insn->a == LX_SRC_T1 && cg_fits_unsigned(value, SHORT_BITS);
    PUT(out, "%s%si%s $a, $i, ->$d", compresses ? "c." : length_prefix(insn), name, word);
  }
}

static void select_extract(const selection* out) {
  const cg_insn* insn = out->insn;
  const unsigned width = insn->width;
  if (insn->dst == LX_DST_T && insn->start == 0 && (width == 8 || width == 16 || width == WORD_BITS)) {
    PUT(out, "c.%cext.%c $a, ->$d", insn->is_signed ? 's' : 'z', width == 8 ? 'b' : width == 16 ? 'h' : 'w');
  } else {
    PUT(out, "bx%c $a, %u, %u, ->$d", insn->is_signed ? 's' : 'u', insn->start, width);
  }
}

static void select_comparison(const selection* out) {
  static const char* const conditions[] = {"eq", "ne", "lt", "ge", "ltu", "geu", "and"};
  const cg_insn* insn = out->insn;
  const bool is_branch = insn->kind == CG_BRANCH;
  const char* name = lx_format(out->work, "%s.%s", is_branch ? "setc" : "cmp", conditions[insn->condition]);
  const bool is_equality = insn->condition <= CG_NE;
  const bool is_small =
      insn->has_immediate ? cg_fits_signed(insn->immediate, SHORT_BITS) : insn->b == LX_REG_ZERO;
  if (is_equality && is_small && insn->a == LX_SRC_T1 && insn->dst == LX_DST_T) {
    PUT(out, "c.%si $a, %" PRId64 ", ->$d", name, insn->has_immediate ? insn->immediate : 0);
  } else if (insn->has_immediate) {
    PUT(out, "%s%si $a, $i%s", length_prefix(insn), name, is_branch ? "" : ", ->$d");
  } else {
    const bool compresses = is_branch && is_equality && cg_has_plain_register(insn);
    PUT(out, "%s%s $a, $b%s", compresses ? "c." : "", name, is_branch ? "" : ", ->$d");
  }
}

// An offset counts in units of the access, unless the form has ".u".
static const char* form_with_offset(const selection* out, const char* name) {
  const cg_insn* insn = out->insn;
  const bool is_scaled = insn->immediate % insn->size == 0;
  const int64_t field = is_scaled ? insn->immediate / insn->size : insn->immediate;
  const bool uses_t = insn->kind == CG_LOAD ? insn->dst == LX_DST_T && insn->is_signed : insn->c == LX_SRC_T1;
  const bool compresses = uses_t && insn->size >= 4 && is_scaled && cg_fits_signed(field, SHORT_BITS);
  const char* prefix = compresses ? "c." : cg_fits_signed(field, IMMEDIATE_BITS) ? "" : "hl.";
  return lx_format(out->work, "%s%si%s", prefix, name, is_scaled ? "" : ".u");
}

static void select_access(const selection* out) {
  const cg_insn* insn = out->insn;
  const bool is_load = insn->kind == CG_LOAD;
  const char* name = lx_format(out->work, "%c%c%s", is_load ? 'l' : 's', "bhwd"[__builtin_ctz(insn->size)],
                               is_load && !insn->is_signed ? "u" : "");
  const char* address = insn->is_thread_local ? "[$a, t#1]"
                        : insn->text          ? "[$s]"
                        : insn->has_immediate ? "[$a, $i]"
                                              : "[$a, $b]";
  if (insn->is_thread_local) put(out, "hl.lui $s@tprel, ->t");
  if (insn->has_immediate) {
    name = form_with_offset(out, name);
  } else if (insn->text && !insn->is_thread_local) {
    name = lx_format(out->work, "%s.pcr", name);
  } else if (!is_load && insn->size > 1 && insn->shift == 0) {
    name = lx_format(out->work, "%s.u", name);
  }
  PUT(out, is_load ? "%s %s, ->$d" : "%s $c, %s", name, address);
}

static void select_target(const selection* out) {
  const int64_t offset = out->insn->immediate;
  if (offset)
    PUT(out, "%s $a, %" PRId64 ", ->t", offset < 0 ? "subi" : "addi", offset < 0 ? -offset : offset);
  put(out, offset ? "c.setc.tgt t#1" : "c.setc.tgt $a");
}

void cg_select(lx_workspace* work, const cg_insn* insn, lx_buffer* output) {
  const selection out = {work, output, insn};
  switch (insn->kind) {
    case CG_CONSTANT: select_constant(&out); break;
    case CG_MOVE: put(&out, "c.movr $a, ->$d"); break;
    case CG_EXTRACT: select_extract(&out); break;
    case CG_COMPARE:
    case CG_BRANCH: select_comparison(&out); break;
    case CG_LOAD:
    case CG_STORE: select_access(&out); break;
    case CG_PURE:
    case CG_EFFECT: put(&out, insn->text); break;
    case CG_JUMP_INDIRECT:
    case CG_CALL_INDIRECT:
    case CG_RETURN: select_target(&out); break;
    default: select_arithmetic(&out);
  }
}
