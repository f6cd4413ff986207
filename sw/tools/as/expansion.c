#include "sw/tools/as/expansion.h"

static size_t parameter_name_length(const char* at) {
  size_t length = 0;
  while (as_is_name_character(at[length]) && at[length] != '.') length++;
  return length;
}

as_parameter* as_find_parameter(as_parameter* parameters, size_t count, const char* name, size_t length) {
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

const char* as_substitute(assembler* as, const char* at, as_parameter* parameters, size_t count,
                          const char* call_number) {
  lx_buffer* text = as_empty_text(as);
  for (const char* slash; (slash = strchr(at, '\\'));) {
    append_text(as, text, at, (size_t)(slash - at));
    const size_t length = parameter_name_length(slash + 1);
    const as_parameter* used = as_find_parameter(parameters, count, slash + 1, length);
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

const char* as_take_argument(assembler* as) {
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

// The parameter that `name=` at the cursor selects, or NULL.
static as_parameter* take_keyword(assembler* as, as_parameter* parameters, size_t count) {
  const size_t length = parameter_name_length(as->at);
  const char* equals = as_skip_blanks(as->at + length);
  as_parameter* named =
      equals[0] == '=' && equals[1] != '=' ? as_find_parameter(parameters, count, as->at, length) : NULL;
  if (named) as->at = equals + 1;
  return named;
}

as_parameter* as_take_arguments(assembler* as, const as_macro* macro, const char* name_at) {
  const size_t count = macro->parameters.count;
  as_parameter* bound = LX_NEW(as->work, as_parameter, count);
  if (count) memcpy(bound, macro->parameters.items, count * sizeof *bound);
  for (size_t next = 0; as_peek(as); as_accept(as, ',')) {
    as_parameter* target = take_keyword(as, bound, count);
    if (!target && next == count) AS_FAIL(as, as->at, "too many arguments: the macro takes %zu", count);
    if (!target) target = &bound[next++];
    const char* value = target->takes_rest ? lx_copy(as->work, as->at, strlen(as->at)) : as_take_argument(as);
    if (target->takes_rest) as_skip_rest(as, 0);
    if (*value) target->value = value;
  }
  for (size_t i = 0; i < count; i++) {
    if (bound[i].is_required && !*bound[i].value)
      AS_FAIL(as, name_at, "the macro needs a value for '%s'", bound[i].name);
  }
  return bound;
}
