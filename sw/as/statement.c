// One statement: labels, then an assignment, directive, macro call or instruction.
#include "sw/as/assembler.h"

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

// A character such as ',' would end its operand. Its code is no longer than the literal.
static void spell_out_characters(assembler* as, char* text) {
  while ((text = strchr(text, '\''))) {
    const size_t length = (size_t)(as_skip_quoted(text) - text);
    const char* at = text + 1;
    const int code = *at ? as_literal_character(&at) : -1;
    if (code < 0 || *at != '\'') AS_FAIL(as, text, "expected one character between single quotes");
    char digits[4];
    memset(text, ' ', length);
    memcpy(text, digits, (size_t)snprintf(digits, sizeof digits, "%u", (uint8_t)code));
  }
}

static void emit_instruction(assembler* as, const operands* known, const lx_encoded* insn) {
  const lx_fixup* fixup = &insn->fixup;
  if (fixup->kind == LX_FIXUP_NONE) {
    as_emit(as, &insn->bits, insn->length);
    return;
  }
  const lx_expression operand = fixup->expression;
  const char* text = as->at + fixup->offset;
  const as_fixup added = {as_here(as),
                          operand.symbolic ? known->expressions[operand.value] : as_number(as, operand.value),
                          as_origin_of(as, text),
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

static void instruction(assembler* as) {
  operands known;
  known.as = as;
  known.count = 0;
  lx_parsed parsed;
  lx_parse_error error;
  spell_out_characters(as, as->statements[as->depth].items + (as->at - as->statement));
  if (!lx_parse(as->at, evaluate_operand, &known, &parsed, &error))
    AS_FAIL(as, as->at + error.offset, "%s", error.message);
  as_require_contents(as);
  lx_section* section = &as->section.current->header;
  if (section->alignment < 2) section->alignment = 2;
  for (unsigned i = 0; i < parsed.count; i++) emit_instruction(as, &known, &parsed.insns[i]);
}

void as_take_labels(assembler* as, bool define) {
  for (;;) {
    const bool is_quoted = as_peek(as) == '"';
    const char* end = is_quoted ? as_skip_quoted(as->at) : as_skip_name(as->at);
    const char* colon = as_skip_blanks(end);
    if (end == as->at || *colon != ':') return;
    const size_t quotes = is_quoted;
    if (define) as_define_label(as, as->at + quotes, (size_t)(end - as->at) - 2 * quotes);
    as->at = colon + 1;
  }
}

static bool is_conditional(const char* word) {
  return strncmp(word, ".if", 3) == 0 || strncmp(word, ".else", 5) == 0 || strncmp(word, ".endif", 6) == 0;
}

static void assignment(assembler* as, const char* name_at, const char* equals) {
  const char* name = as_take_name(as, "a symbol");
  as->at = equals + 1;
  as_assign(as, name, name_at, true);
}

void as_run_statement(assembler* as) {
  const bool is_skipping = as_is_skipping(as);
  as_take_labels(as, !is_skipping);
  const char* start = as->at;
  if (*start == '\0') return;
  const char* end = as_skip_name(start);
  const size_t length = (size_t)(end - start);
  const char* word = as_lower_case(as, start, length);
  const as_directive* directive = *word == '.' ? lx_names_find(&as->directives, word, length) : NULL;
  if (is_skipping && !(directive && is_conditional(word))) return;
  const as_macro* macro = lx_names_find(&as->macros, word, length);
  const char* following = as_skip_blanks(end);
  if (directive) {
    as->at = end;
    directive->run(as, directive->variant);
  } else if (following[0] == '=' && following[1] != '=') {
    assignment(as, start, following);
  } else if (macro) {
    as->at = end;
    as_call_macro(as, macro, start);
  } else if (*word == '.') {
    if (strncmp(word, ".cfi_", 5) != 0) AS_FAIL(as, start, "unknown directive '%.*s'", (int)length, start);
    return;
  } else {
    instruction(as);
    return;
  }
  as_expect_end(as);
}
