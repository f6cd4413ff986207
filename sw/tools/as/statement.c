// Runs text statement by statement: labels, then an assignment, directive, macro call or instruction.
#include "sw/tools/as/expansion.h"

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

static void call_macro(assembler* as, const as_macro* macro, const char* name_at) {
  as_parameter* bound = as_take_arguments(as, macro, name_at);
  as_origin* caller = as_origin_of(as, name_at);
  caller->macro = macro->name;
  char call_number[16];
  snprintf(call_number, sizeof call_number, "%u", as->macro_calls++);
  as->macro_depth++;
  as_run_text(as, as_substitute(as, macro->body.text, bound, macro->parameters.count, call_number),
              (as_origin){macro->body.origin.position, caller, NULL});
  as->macro_depth--;
  as->leaves_macro = false;
}

static void run_statement(assembler* as) {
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
    call_macro(as, macro, start);
  } else if (*word == '.') {
    if (strncmp(word, ".cfi_", 5) != 0) AS_FAIL(as, start, "unknown directive '%.*s'", (int)length, start);
    return;
  } else {
    as_instruction(as);
    return;
  }
  as_expect_end(as);
}

void as_run_text(assembler* as, const char* text, as_origin origin) {
  if (as->depth == AS_MAX_NESTING) {
    as_fail_at(as, &as->origin, "macros, repeats and includes nest deeper than the limit of %d",
               AS_MAX_NESTING);
  }
  as_input input = {text, text, origin};
  as_input* const outer_input = as->input;
  const size_t outer_conditions = as->outer_conditions;
  const char* const outer_statement = as->statement;
  const char* const outer_at = as->at;
  const as_origin outer_origin = as->origin;

  as->input = &input;
  as->outer_conditions = as->conditions.count;
  as->depth++;
  while (!as->leaves_macro && !as->has_ended && as_next_statement(as)) run_statement(as);
  if (as->conditions.count > as->outer_conditions && !as->leaves_macro && !as->has_ended) {
    as_fail_at(as, &as->conditions.items[as->conditions.count - 1].origin, "this .if has no .endif");
  }
  as->conditions.count = as->outer_conditions;
  as->depth--;

  as->input = outer_input;
  as->outer_conditions = outer_conditions;
  as->statement = outer_statement;
  as->at = outer_at;
  as->origin = outer_origin;
}
