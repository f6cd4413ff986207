// Macros and repeats, which both read a body and run it with text substituted.
#include "sw/tools/as/assembler.h"

enum { MAX_PARAMETERS = 256 };

typedef struct {
  const char* name;
  const char* value;  // in a definition, the default
  bool is_required;
  bool takes_rest;
} parameter;

typedef struct {
  const char* text;
  as_origin origin;
} body;

struct as_macro {
  const char* name;
  LX_LIST(parameter) parameters;
  body body;
};

static bool next_word_is(const assembler* as, const char* word) {
  const size_t length = strlen(word);
  return strncasecmp(as->at, word, length) == 0 && !as_is_name_character(as->at[length]);
}

// Reads the input up to the .endm or .endr that matches the present statement.
static body take_body(assembler* as, bool of_macro) {
  as_expect_end(as);
  const as_origin opening = as->origin;
  const char* start = as->input->next;
  body taken = {.origin = as->input->origin};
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

static size_t parameter_name_length(const char* at) {
  size_t length = 0;
  while (as_is_name_character(at[length]) && at[length] != '.') length++;
  return length;
}

static parameter* find_parameter(parameter* parameters, size_t count, const char* name, size_t length) {
  for (size_t i = 0; i < count; i++) {
    if (strncmp(parameters[i].name, name, length) == 0 && parameters[i].name[length] == '\0')
      return &parameters[i];
  }
  return NULL;
}

static void append_text(assembler* as, lx_buffer* text, const char* more, size_t length) {
  as_charge_text(as, length);
  lx_append(as->work, text, more, length);
}

// `call_number` replaces \@; a repeat has none.
static const char* substitute(assembler* as, const char* at, parameter* parameters, size_t count,
                              const char* call_number) {
  lx_buffer* text = as_empty_text(as);
  for (const char* slash; (slash = strchr(at, '\\'));) {
    append_text(as, text, at, (size_t)(slash - at));
    const size_t length = parameter_name_length(slash + 1);
    const parameter* used = find_parameter(parameters, count, slash + 1, length);
    if (used) {
      append_text(as, text, used->value, strlen(used->value));
      at = slash + 1 + length;
      if (strncmp(at, "\\()", 3) == 0) at += 3;
    } else if (slash[1] == '@' && call_number) {
      append_text(as, text, call_number, strlen(call_number));
      at = slash + (strncmp(slash + 2, "\\()", 3) == 0 ? 5 : 2);
    } else {
      at = slash + (slash[1] == '\\' ? 2 : 1);
      append_text(as, text, slash, (size_t)(at - slash));
    }
  }
  append_text(as, text, at, strlen(at));
  return text->items;
}

static bool ends_operand(char c) {
  return as_is_name_character(c) || c == '"' || c == '\'' || c == ')' || c == ']';
}
static bool starts_operand(char c) { return as_is_name_character(c) || c == '"' || c == '\''; }

// An argument ends at a comma outside brackets, or at a blank that no operator bridges. It loses its quotes.
static const char* take_argument(assembler* as) {
  as_peek(as);
  const char* start = as->at;
  const char* end = start;
  for (int open = 0; *as->at && (open > 0 || *as->at != ','); as_peek(as)) {
    const char c = *as->at;
    if (open <= 0 && as->at > end && ends_operand(end[-1]) && starts_operand(c)) break;
    open += (c == '(' || c == '[') - (c == ')' || c == ']');
    end = as->at = c == '"' || c == '\'' ? as_skip_quoted(as->at) : as->at + 1;
  }
  const size_t quotes = *start == '"' && end - start >= 2 && as_skip_quoted(start) == end && end[-1] == '"';
  return lx_copy(as->work, start + quotes, (size_t)(end - start) - 2 * quotes);
}

static parameter take_parameter(assembler* as) {
  parameter taken = {.name = as_take_name(as, "a parameter name"), .value = ""};
  if (as_accept(as, ':')) {
    const char* at = as->at;
    const char* qualifier = as_take_name(as, "'req' or 'vararg'");
    taken.is_required = strcasecmp(qualifier, "req") == 0;
    taken.takes_rest = strcasecmp(qualifier, "vararg") == 0;
    if (!taken.is_required && !taken.takes_rest) AS_FAIL(as, at, "expected 'req' or 'vararg'");
  }
  if (as_accept(as, '=')) taken.value = take_argument(as);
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
    const parameter added = take_parameter(as);
    const size_t count = macro->parameters.count;
    if (count == MAX_PARAMETERS) AS_FAIL(as, at, "more than the limit of %d parameters", MAX_PARAMETERS);
    if (count && macro->parameters.items[count - 1].takes_rest)
      AS_FAIL(as, at, "a vararg parameter must come last");
    if (find_parameter(macro->parameters.items, count, added.name, strlen(added.name))) {
      AS_FAIL(as, at, "parameter '%s' is named twice", added.name);
    }
    *LX_PUSH(as->work, macro->parameters) = added;
  }
  macro->body = take_body(as, true);
  lx_names_set(as->work, &as->macros, name, macro);
}

// The parameter that `name=` at the cursor selects, or NULL.
static parameter* take_keyword(assembler* as, parameter* parameters, size_t count) {
  const size_t length = parameter_name_length(as->at);
  const char* equals = as_skip_blanks(as->at + length);
  parameter* named =
      equals[0] == '=' && equals[1] != '=' ? find_parameter(parameters, count, as->at, length) : NULL;
  if (named) as->at = equals + 1;
  return named;
}

static parameter* take_arguments(assembler* as, const as_macro* macro, const char* name_at) {
  const size_t count = macro->parameters.count;
  parameter* bound = LX_NEW(as->work, parameter, count);
  if (count) memcpy(bound, macro->parameters.items, count * sizeof *bound);
  for (size_t next = 0; as_peek(as); as_accept(as, ',')) {
    parameter* target = take_keyword(as, bound, count);
    if (!target && next == count) AS_FAIL(as, as->at, "too many arguments: the macro takes %zu", count);
    if (!target) target = &bound[next++];
    const char* value = target->takes_rest ? lx_copy(as->work, as->at, strlen(as->at)) : take_argument(as);
    if (target->takes_rest) as_skip_rest(as, 0);
    if (*value) target->value = value;
  }
  for (size_t i = 0; i < count; i++) {
    if (bound[i].is_required && !*bound[i].value)
      AS_FAIL(as, name_at, "the macro needs a value for '%s'", bound[i].name);
  }
  return bound;
}

void as_call_macro(assembler* as, const as_macro* macro, const char* name_at) {
  parameter* bound = take_arguments(as, macro, name_at);
  as_origin* caller = as_origin_of(as, name_at);
  caller->macro = macro->name;
  char call_number[16];
  snprintf(call_number, sizeof call_number, "%u", as->macro_calls++);
  as->macro_depth++;
  as_run_text(as, substitute(as, macro->body.text, bound, macro->parameters.count, call_number),
              (as_origin){macro->body.origin.position, caller, NULL});
  as->macro_depth--;
  as->leaves_macro = false;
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
  const body repeated = take_body(as, false);
  as_charge_text(as, count * (strlen(repeated.text) + 1));
  as->repetitions = outer * count;
  for (uint64_t i = 0; i < count; i++) as_run_text(as, repeated.text, repeated.origin);
  as->repetitions = outer;
}

static void repeat_over(assembler* as, int by_character) {
  parameter variable = {.name = as_take_name(as, "a parameter name")};
  LX_LIST(const char*) values = {0};
  for (as_accept(as, ','); as_peek(as); as_accept(as, ',')) {
    const char* argument = take_argument(as);
    if (!by_character) *LX_PUSH(as->work, values) = argument;
    for (; by_character && *argument; argument++) *LX_PUSH(as->work, values) = lx_copy(as->work, argument, 1);
  }
  const body repeated = take_body(as, false);
  LX_EACH(value, values) {
    variable.value = *value;
    as_run_text(as, substitute(as, repeated.text, &variable, 1, NULL), repeated.origin);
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
