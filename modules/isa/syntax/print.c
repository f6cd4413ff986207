#include "modules/isa/syntax/print.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "modules/isa/syntax/spelling.h"
#include "modules/isa/system/ssr.h"

enum { LINE_CAPACITY = 1024 };

typedef struct {
  const lx_form* form;
  uint64_t bits, pc;
  lx_symboliser symboliser;
  void* context;
  size_t length;
  char line[LINE_CAPACITY];
} printer;

__attribute__((format(printf, 2, 3))) static void put(printer* p, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(p->line + p->length, sizeof p->line - p->length, format, arguments);
  va_end(arguments);
  p->length += strlen(p->line + p->length);
}

static void put_name(printer* p, const char* names, int64_t value) {
  lx_name name = {0};
  while (lx_next_name(names, &name)) {
    if (name.value == value) {
      put(p, "%.*s", (int)name.length, name.text);
      return;
    }
  }
  if (lx_unnamed_prefix(names, &name)) put(p, "%.*s%" PRId64, (int)name.length, name.text, value);
}

static void put_destination(printer* p, unsigned number) {
  if (number < LX_GPR_COUNT) {
    put(p, "%s", lx_register_name(number));
  } else if (number >= LX_DST_U) {
    put(p, number == LX_DST_T ? "t" : "u");
  } else {
    put(p, "r%u", number);  // discards the result
  }
}

static void put_vector_register(printer* p, const lx_operand* operand, unsigned number) {
  const unsigned name = number & LX_VECTOR_NAME_MASK;
  const unsigned tag = number >> LX_VECTOR_TAG_SHIFT;
  const bool reuse =
      operand->style == LX_STYLE_VECTOR_SOURCE && (name & LX_VECTOR_CLASS_MASK) == LX_VECTOR_CLASS_REUSE;
  const bool is_base = p->line[p->length - 1] == '[';
  put_name(p, lx_vector_names(operand), reuse ? name & ~(unsigned)LX_VECTOR_CLASS_MASK : name);
  if (reuse) put(p, ".reuse");
  const bool sets_predicate = operand->style == LX_STYLE_VECTOR_DESTINATION && name == LX_VECTOR_PREDICATE;
  if ((is_base || sets_predicate) && tag == lx_default_vector_tag(p->form, operand, name)) return;
  put(p, ".");
  put_name(p, lx_vector_tags(p->form, operand), tag);
}

// An absent source still has a tile number, which some producers use.
static void put_tile(printer* p, int64_t tile) {
  if (tile & LX_TILE_ABSENT) put(p, tile == LX_TILE_ABSENT ? "none" : "none:");
  if (tile == LX_TILE_ABSENT) return;
  put_name(p, lx_tile_names, tile % LX_TILE_REUSE);
  if (tile & LX_TILE_REUSE) put(p, ".reuse");
}

static void put_tile_size(printer* p, int64_t code) {
  const uint64_t bytes = UINT64_C(16) << code;
  put(p, "%" PRIu64 "%s", bytes < 1024 ? bytes : bytes / 1024, bytes < 1024 ? "B" : "KB");
}

static void put_system_register(printer* p, int64_t number) {
  char name[LX_SSR_NAME_CAPACITY];
  if (lx_ssr_name((uint32_t)number, name)) {
    put(p, "%s", name);
  } else {
    put(p, "0x%" PRIx64, number);
  }
}

static void put_address(printer* p, uint64_t address) {
  char name[LINE_CAPACITY - LX_PRINT_CAPACITY];
  if (p->symboliser && p->symboliser(p->context, address, name, sizeof name)) {
    put(p, "%s", name);
  } else {
    put(p, "0x%" PRIx64, address);
  }
}

static void put_operand(printer* p, const lx_operand* operand) {
  const int64_t value = lx_operand_value(p->form, operand, p->bits);
  switch (operand->style) {
    case LX_STYLE_SOURCE: put(p, "%s", lx_register_name((unsigned)value)); break;
    case LX_STYLE_DESTINATION: put_destination(p, (unsigned)value); break;
    case LX_STYLE_VECTOR_SOURCE:
    case LX_STYLE_VECTOR_DESTINATION: put_vector_register(p, operand, (unsigned)value); break;
    case LX_STYLE_LANE:
      put(p, "lc0");
      if (p->form->size > 1) put(p, "<<%d", __builtin_ctz(p->form->size));
      break;
    case LX_STYLE_TILE: put_tile(p, value); break;
    case LX_STYLE_TILE_SIZE: put_tile_size(p, value); break;
    case LX_STYLE_NAMED: put_name(p, operand->names, value); break;
    case LX_STYLE_SYSTEM_REGISTER: put_system_register(p, value); break;
    case LX_STYLE_TARGET: put_address(p, p->pc + (uint64_t)value); break;
    default: put(p, "%" PRId64, value); break;
  }
}

static bool group_is_needed(const printer* p, const char* group) {
  bool has_operands = false;
  for (const char* end = lx_alternative_end(group); group < end; ++group) {
    if (*group != '$') continue;
    const lx_operand* operand = lx_find_operand(p->form, group[1]);
    if (lx_operand_value(p->form, operand, p->bits) != operand->omitted) return true;
    has_operands = true;
  }
  return !has_operands;
}

static bool at_first_operand(const printer* p) {
  return p->line[p->length - 1] == '{' || strchr(p->line, ' ') == p->line + p->length - 1;
}

static void put_syntax(printer* p, const char* syntax) {
  while (*syntax) {
    const char symbol = *syntax++;
    if (symbol == '$') {
      put_operand(p, lx_find_operand(p->form, *syntax++));
    } else if (symbol == '?') {
      syntax = lx_after_group(syntax + 1);
    } else if (symbol == '|' || (symbol == '(' && !group_is_needed(p, syntax))) {
      syntax = lx_after_group(syntax);
    } else if (symbol == ',' && at_first_operand(p)) {
      syntax += *syntax == ' ';
    } else if (symbol != '(' && symbol != ')') {
      put(p, "%c", symbol);
    }
  }
}

// The compiler writes what structures a block in capitals.
static void put_mnemonic(printer* p) {
  const lx_form* form = p->form;
  const bool capitals =
      form->action == LX_DO_NOTHING || form->action == LX_DO_DESCRIPTOR || form->code == LX_OP_XB;
  for (const char* c = form->mnemonic; *c; ++c) put(p, "%c", capitals ? toupper(*c) : *c);
}

unsigned lx_print_symbolic(uint64_t bits, uint64_t pc, lx_symboliser symboliser, void* context, char* text,
                           size_t capacity) {
  const unsigned length = lx_insn_length((uint16_t)bits);
  const unsigned form = lx_find_form(bits);
  printer p = {.bits = bits, .pc = pc, .symboliser = symboliser, .context = context};
  if (form == LX_FORM_NONE) {
    for (unsigned at = 0; at < length; at += 2)
      put(&p, "%s0x%04x", at ? ", " : ".2byte ", (uint16_t)(bits >> 8 * at));
  } else {
    p.form = &lx_forms[form];
    put_mnemonic(&p);
    put_syntax(&p, p.form->layout->syntax);
  }
  snprintf(text, capacity, "%.*s", (int)p.length - (p.line[p.length - 1] == ' '), p.line);
  return length;
}

unsigned lx_print(uint64_t bits, uint64_t pc, char* text, size_t capacity) {
  return lx_print_symbolic(bits, pc, NULL, NULL, text, capacity);
}

const char* lx_register_name(unsigned source) {
  static const char names[][5] = {"zero", "sp", "a0",  "a1",  "a2",  "a3",  "a4",  "a5",  "a6",  "a7", "ra",
                                  "s0",   "s1", "s2",  "s3",  "s4",  "s5",  "s6",  "s7",  "s8",  "x0", "x1",
                                  "x2",   "x3", "t#1", "t#2", "t#3", "t#4", "u#1", "u#2", "u#3", "u#4"};
  return source < sizeof names / sizeof names[0] ? names[source] : "?";
}
