// One statement: labels, then an assignment, directive, macro call or instruction.
#include "sw/tools/as/assembler.h"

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
    as_instruction(as);
    return;
  }
  as_expect_end(as);
}
