// The directives that define macros and run repeats, which both read a body.
#include "sw/tools/as/expansion.h"

enum { MAX_PARAMETERS = 256 };

static bool next_word_is(const assembler* as, const char* word) {
  const size_t length = strlen(word);
  return strncasecmp(as->at, word, length) == 0 && !as_is_name_character(as->at[length]);
}

// Reads the input up to the .endm or .endr that matches the present statement.
static as_body take_body(assembler* as, bool of_macro) {
  as_expect_end(as);
  const as_origin opening = as->origin;
  const char* start = as->input->next;
  as_body taken = {.origin = as->input->origin};
  for (unsigned open = 1; open > 0;) {
    if (!as_next_statement(as))
      as_fail_at(as, &opening, of_macro ? "this .macro has no .endm" : "this repeat has no .endr");
    as_take_labels(as, false);
    if (of_macro) {
      open += next_word_is(as, ".macro");
      open -= next_word_is(as, ".endm") || next_word_is(as, ".endmacro");
    } else {
      open += next_word_is(as, ".rept") || next_word_is(as, ".irp") || next_word_is(as, ".irpc");
      open -= next_word_is(as, ".endr");
    }
  }
  const char* closing = as->input->line_start + (as->origin.position.column - 1) + (as->at - as->statement);
  taken.text = lx_copy(as->work, start, (size_t)(closing - start));
  as->at = as_skip_name(as->at);
  return taken;
}

static as_parameter take_parameter(assembler* as) {
  as_parameter taken = {.name = as_take_name(as, "a parameter name"), .value = ""};
  if (as_accept(as, ':')) {
    const char* at = as->at;
    const char* qualifier = as_take_name(as, "'req' or 'vararg'");
    taken.is_required = strcasecmp(qualifier, "req") == 0;
    taken.takes_rest = strcasecmp(qualifier, "vararg") == 0;
    if (!taken.is_required && !taken.takes_rest) AS_FAIL(as, at, "expected 'req' or 'vararg'");
  }
  if (as_accept(as, '=')) taken.value = as_take_argument(as);
  return taken;
}

static const char* take_macro_name(assembler* as) {
  const char* name = as_take_name(as, "a macro name");
  return as_lower_case(as, name, strlen(name));
}

static void define_macro(assembler* as, int unused) {
  (void)unused;
  const char* name_at = as->at;
  const char* name = take_macro_name(as);
  if (lx_names_find(&as->macros, name, strlen(name)))
    AS_FAIL(as, name_at, "macro '%s' is already defined", name);
  as_macro* macro = LX_NEW(as->work, as_macro, 1);
  macro->name = name;
  for (as_accept(as, ','); as_peek(as); as_accept(as, ',')) {
    const char* at = as->at;
    const as_parameter added = take_parameter(as);
    const size_t count = macro->parameters.count;
    if (count == MAX_PARAMETERS) AS_FAIL(as, at, "more than the limit of %d parameters", MAX_PARAMETERS);
    if (count && macro->parameters.items[count - 1].takes_rest)
      AS_FAIL(as, at, "a vararg parameter must come last");
    if (as_find_parameter(macro->parameters.items, count, added.name, strlen(added.name))) {
      AS_FAIL(as, at, "parameter '%s' is named twice", added.name);
    }
    *LX_PUSH(as->work, macro->parameters) = added;
  }
  macro->body = take_body(as, true);
  lx_names_set(as->work, &as->macros, name, macro);
}

static void leave_macro(assembler* as, int unused) {
  (void)unused;
  if (as->macro_depth == 0) as_fail_at(as, &as->origin, ".exitm outside a macro");
  as->leaves_macro = true;
}

static void purge_macro(assembler* as, int unused) {
  (void)unused;
  const char* at = as->at;
  const char* name = take_macro_name(as);
  if (!lx_names_find(&as->macros, name, strlen(name))) AS_FAIL(as, at, "there is no macro '%s'", name);
  lx_names_set(as->work, &as->macros, name, NULL);
}

static void repeat(assembler* as, int unused) {
  (void)unused;
  const char* at = as->at;
  const uint64_t count = (uint64_t)as_take_constant(as, "the repeat count", 0, AS_MAX_STATEMENTS);
  const uint64_t outer = as->repetitions;
  if (outer * count > AS_MAX_STATEMENTS)
    AS_FAIL(as, at, "nested repeats exceed the limit of %d turns", AS_MAX_STATEMENTS);
  const as_body repeated = take_body(as, false);
  as_charge_text(as, count * (strlen(repeated.text) + 1));
  as->repetitions = outer * count;
  for (uint64_t i = 0; i < count; i++) as_run_text(as, repeated.text, repeated.origin);
  as->repetitions = outer;
}

static void repeat_over(assembler* as, int by_character) {
  as_parameter variable = {.name = as_take_name(as, "a parameter name")};
  LX_LIST(const char*) values = {0};
  for (as_accept(as, ','); as_peek(as); as_accept(as, ',')) {
    const char* argument = as_take_argument(as);
    if (!by_character) *LX_PUSH(as->work, values) = argument;
    for (; by_character && *argument; argument++) *LX_PUSH(as->work, values) = lx_copy(as->work, argument, 1);
  }
  const as_body repeated = take_body(as, false);
  LX_EACH(value, values) {
    variable.value = *value;
    as_run_text(as, as_substitute(as, repeated.text, &variable, 1, NULL), repeated.origin);
  }
}

static void stray_end(assembler* as, int of_macro) {
  as_fail_at(as, &as->origin, of_macro ? "there is no open .macro" : "there is no open repeat");
}

const as_directive as_macro_directives[] = {
    {".macro", define_macro, 0},  {".exitm", leave_macro, 0},
    {".purgem", purge_macro, 0},  {".rept", repeat, 0},
    {".irp", repeat_over, false}, {".irpc", repeat_over, true},
    {".endm", stray_end, true},   {".endmacro", stray_end, true},
    {".endr", stray_end, false},  {NULL, NULL, 0},
};
