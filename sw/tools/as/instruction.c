// An instruction, handed to the ISA's parser and added to the current section.
#include "sw/tools/as/assembler.h"

enum { MAX_OPERAND_EXPRESSIONS = 64 };

// The expressions of the instruction being parsed, which lx_expression.value indexes.
typedef struct {
  assembler* as;
  const as_expression* expressions[MAX_OPERAND_EXPRESSIONS];
  int count;
} operands;

static bool evaluate_operand(void* context, const char* text, size_t length, lx_expression* result,
                             char* message) {
  operands* known = context;
  const char* at = lx_copy(known->as->work, text, length);
  const char* problem = "too many operands";
  const as_expression* expression =
      known->count < MAX_OPERAND_EXPRESSIONS ? as_parse_expression(known->as, &at, &problem) : NULL;
  if (!expression) {
    snprintf(message, LX_MESSAGE_CAPACITY, "%s", problem);
    return false;
  }
  if (*as_skip_blanks(at)) {
    snprintf(message, LX_MESSAGE_CAPACITY, "unexpected '%.40s' after an expression", as_skip_blanks(at));
    return false;
  }
  result->symbolic = !as_is_number(expression, &result->value);
  if (result->symbolic) {
    result->value = known->count;
    known->expressions[known->count++] = expression;
  }
  return true;
}

static void append_spelling(assembler* as, const char* source, const char* text, size_t length) {
  lx_append(as->work, &as->spelling, text, length);
  for (size_t i = 0; i < length; i++)
    *LX_PUSH(as->work, as->spelling_sources) = source + (text == source ? i : 0);
}

// A character such as ',' would end its operand.
static const char* spell_character(assembler* as, const char* quote) {
  const char* at = quote + 1;
  const int code = *at ? as_literal_character(&at) : -1;
  if (code < 0 || *at != '\'') AS_FAIL(as, quote, "expected one character between single quotes");
  char digits[4];
  append_spelling(as, quote, digits, (size_t)snprintf(digits, sizeof digits, "%u", (uint8_t)code));
  return at + 1;
}

// Copies the instruction for the parser, with numbers for characters and perhaps registers for their names.
// True if a register's name was replaced.
static bool spell(assembler* as, bool with_registers) {
  bool has_register = false;
  as->spelling.count = as->spelling_sources.count = 0;
  for (const char* at = as->at; *at;) {
    if (*at == '\'') {
      at = spell_character(as, at);
      continue;
    }
    const char* end = *at == '"' ? as_skip_quoted(at) : as_is_name_character(*at) ? as_skip_name(at) : at + 1;
    const char* suffix = memchr(at, '.', (size_t)(end - at));
    const size_t stem = (size_t)((suffix ? suffix : end) - at);
    const bool may_be_register = with_registers && at != as->at && *end != '#' && stem > 0;
    const as_symbol* symbol = may_be_register ? as_find_symbol(as, at, stem) : NULL;
    if (symbol && symbol->register_name) {
      append_spelling(as, at, symbol->register_name, strlen(symbol->register_name));
      has_register = true;
      at += stem;
    }
    append_spelling(as, at, at, (size_t)(end - at));
    at = end;
  }
  *LX_PUSH(as->work, as->spelling_sources) = as->at + strlen(as->at);
  return has_register;
}

static const char* source_of(const assembler* as, size_t offset) {
  return as->spelling_sources.items[offset < as->spelling.count ? offset : as->spelling.count];
}

// A register's name may also be a keyword, such as `last`, so the text as written gets a second try.
static lx_parsed parse(assembler* as, operands* known) {
  lx_parsed parsed;
  lx_parse_error error;
  lx_parse_error ignored;
  const bool has_register = spell(as, true);
  if (lx_parse(as->spelling.items, evaluate_operand, known, &parsed, &error)) return parsed;
  const char* fault = source_of(as, error.offset);
  spell(as, false);
  known->count = 0;
  if (has_register && lx_parse(as->spelling.items, evaluate_operand, known, &parsed, &ignored)) return parsed;
  AS_FAIL(as, fault, "%s", error.message);
}

static void emit_instruction(assembler* as, const operands* known, const lx_encoded* insn) {
  const lx_fixup* fixup = &insn->fixup;
  if (fixup->kind == LX_FIXUP_NONE) {
    as_emit(as, &insn->bits, insn->length);
    return;
  }
  const lx_expression operand = fixup->expression;
  const char* text = as->spelling.items + fixup->offset;
  const as_fixup added = {as_here(as),
                          operand.symbolic ? known->expressions[operand.value] : as_number(as, operand.value),
                          as_origin_of(as, source_of(as, fixup->offset)),
                          lx_copy(as->work, text, fixup->length),
                          fixup->kind,
                          0};
  *LX_PUSH(as->work, as->fixups) = added;
  lx_encoded wider = *insn;
  if (as->relaxes && operand.symbolic && fixup->kind == LX_FIXUP_PC_RELATIVE && lx_widen(&wider)) {
    as_piece* piece = as_add_piece(as, AS_INSTRUCTION, added.origin);
    piece->insn = *insn;
    piece->operand = added.value;
  } else {
    as_emit(as, &insn->bits, insn->length);
  }
}

// LLVM's assembler takes the first three registers of B.IOR for sources and the fourth for the destination,
// whatever the brackets. This rewrites the statement with brackets that say so.
static void bracket_ior_in_order(assembler* as) {
  static const char mnemonic[] = "b.ior";
  static const char separators[] = "[], \t";
  const char* at = as_skip_name(as->at);
  if (at != as->at + strlen(mnemonic) || strncasecmp(as->at, mnemonic, strlen(mnemonic)) != 0) return;
  if (strstr(at, "->")) return;
  const char* registers[] = {"zero", "zero", "zero", "zero"};
  for (size_t count = 0; *(at += strspn(at, separators)); at += strcspn(at, separators)) {
    if (count == 4) AS_FAIL(as, at, "B.IOR takes at most four registers");
    registers[count++] = lx_copy(as->work, at, strcspn(at, separators));
  }
  as->statement = as->at =
      lx_format(as->work, "B.IOR [%s, %s, %s], [%s]", registers[0], registers[1], registers[2], registers[3]);
}

// To LLVM's assembler a vector store's index with no shift counts bytes, which is the `.u` form.
static void unscale_plain_index(assembler* as) {
  const char* at = as->at;
  const size_t stem = strlen("v.sw");
  if (strncasecmp(at, "v.s", stem - 1) != 0 || !at[stem - 1] || !strchr("hwdHWD", at[stem - 1])) return;
  if (!strchr(". \t", at[stem]) || strncasecmp(at + stem, ".u", 2) == 0) return;
  const char* index = strrchr(at, ',');
  if (index && !strstr(index, "<<"))
    as->statement = as->at = lx_format(as->work, "%.*s.u%s", (int)stem, at, at + stem);
}

void as_instruction(assembler* as) {
  operands known = {.as = as};
  if (as->fills_ior_in_order) bracket_ior_in_order(as);
  if (as->takes_index_as_written) unscale_plain_index(as);
  const lx_parsed parsed = parse(as, &known);
  as_require_contents(as);
  lx_section* section = &as->section.current->header;
  if (section->alignment < 2) section->alignment = 2;
  for (unsigned i = 0; i < parsed.count; i++) emit_instruction(as, &known, &parsed.insns[i]);
}
