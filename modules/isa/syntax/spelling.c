#include "modules/isa/syntax/spelling.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

const char* lx_alternative_end(const char* syntax) {
  for (int depth = 0; *syntax && (depth || (*syntax != '|' && *syntax != ')')); ++syntax) {
    depth += (*syntax == '(') - (*syntax == ')');
  }
  return syntax;
}

const char* lx_after_group(const char* syntax) {
  while (*(syntax = lx_alternative_end(syntax)) == '|') ++syntax;
  return *syntax ? syntax + 1 : syntax;
}

bool lx_unnamed_prefix(const char* names, lx_name* prefix) {
  *prefix = (lx_name){.text = names, .length = strcspn(names, ": ")};
  return names[prefix->length] == ':';
}

bool lx_next_name(const char* names, lx_name* name) {
  if (!name->text) {
    name->length = lx_unnamed_prefix(names, name) ? name->length + 1 : 0;
    name->value = -1;
  }
  const char* at = name->text + name->length;
  if (*at == ' ') ++at;
  ++name->value;
  if (isdigit((unsigned char)*at)) {
    name->value = strtol(at, NULL, 10);
    at = strchr(at, '=') + 1;
  }
  name->text = at;
  name->length = strcspn(at, " ");
  return name->length != 0;
}

// clang-format off
#define FOUR(hand) hand "#1 " hand "#2 " hand "#3 " hand "#4 "
#define EIGHT(hand) FOUR(hand) hand "#5 " hand "#6 " hand "#7 " hand "#8 "

const char lx_tile_names[] = EIGHT("t") EIGHT("u") EIGHT("m") EIGHT("n");

// The manual gives the classes. The indices are those of the disassembly among its examples.
static const char vector_sources[] =
    "vreg: " EIGHT("vt") EIGHT("vu") EIGHT("vm") EIGHT("vn")
    "ri0 ri1 ri2 ri3 ri4 ri5 ri6 ri7 ri8 ri9 ri10 ri11 56=" FOUR("t") FOUR("u")
    "lc0 lb0 68=lc1 lb1 72=lc2 lb2 80=ta tb tc td 88=to ts 92=p 95=zero 89=to1";
static const char vector_destinations[] =
    "vreg: vt vu vm vn 33=sp a0 a1 a2 a3 a4 a5 a6 a7 ra s0 s1 s2 s3 s4 s5 s6 s7 s8 x0 x1 x2 x3 62=u t 92=p 95=zero";
// clang-format on

enum { FIRST_IMPORT = 32, FIRST_HAND = 56, FIRST_TILE_BASE = 80 };
enum { TAG_DOUBLE = 0, TAG_WORD = 1 };

static bool is_destination(const lx_operand* operand) {
  return operand->style == LX_STYLE_VECTOR_DESTINATION;
}

const char* lx_vector_names(const lx_operand* operand) {
  return is_destination(operand) ? vector_destinations : vector_sources;
}

#define INTEGER_TAGS "0=ud uw uh ub sd sw sh sb "
#define FLOAT_TAGS "0=fd fs fh fb "
#define WIDTH_TAGS "0=d w h b "

const char* lx_vector_tags(const lx_form* form, const lx_operand* operand) {
  if (is_destination(operand)) return WIDTH_TAGS INTEGER_TAGS FLOAT_TAGS;
  return form->vector.reads_floats ? FLOAT_TAGS INTEGER_TAGS WIDTH_TAGS : INTEGER_TAGS FLOAT_TAGS WIDTH_TAGS;
}

// Lanes hold 32-bit values unless told otherwise; addresses and scalar registers are 64 bits wide.
unsigned lx_default_vector_tag(const lx_form* form, const lx_operand* operand, unsigned name) {
  if (name == LX_VECTOR_PREDICATE) return TAG_DOUBLE;
  if (form->size == 8 && (is_destination(operand) || operand->role == 'c')) return TAG_DOUBLE;
  if (is_destination(operand)) return name < FIRST_IMPORT ? TAG_WORD : TAG_DOUBLE;
  if (form->vector.reads_floats) return TAG_WORD;
  const bool is_base = operand->role == 'a' && strchr(form->layout->syntax, '[');
  if (is_base && name < FIRST_TILE_BASE) return TAG_DOUBLE;
  return LX_VECTOR_SIGNED_TAG | (name < FIRST_HAND || name >= LX_VECTOR_CLASS_REUSE ? TAG_WORD : TAG_DOUBLE);
}
