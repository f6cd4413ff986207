#include <stdarg.h>

#include "sw/tools/as/assembler.h"

enum { LISTED_CALLERS = 8, CAUSE_CAPACITY = 512 };

void as_fail_at(assembler* as, const as_origin* origin, const char* format, ...) {
  char cause[CAUSE_CAPACITY];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  lx_error* error = as->work->error;
  lx_fail(error, "%s:%u:%u: %s", origin->position.file, origin->position.line, origin->position.column,
          cause);
  unsigned count = 0;
  for (const as_origin* caller = origin->caller; caller; caller = caller->caller) {
    if (++count > LISTED_CALLERS && caller->caller) {
      if (count == LISTED_CALLERS + 1) lx_error_append(error, "\n  ...");
      continue;
    }
    const lx_position* at = &caller->position;
    if (caller->macro) lx_error_append(error, "\n  in macro '%s' called", caller->macro);
    lx_error_append(error, "%s from %s:%u:%u", caller->macro ? "" : "\n  included", at->file, at->line,
                    at->column);
  }
  lx_unwind(as->work);
}

as_origin* as_origin_of(assembler* as, const char* at) {
  as_origin* origin = LX_NEW(as->work, as_origin, 1);
  *origin = as->origin;
  origin->position.column += (uint32_t)(as_skip_blanks(at) - as->statement);
  return origin;
}

const char* as_skip_blanks(const char* at) {
  while (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v') at++;
  return at;
}

const char* as_skip_name(const char* at) {
  while (as_is_name_character(*at)) at++;
  return at;
}

static bool ends_line(char c) { return c == '\0' || c == '\n'; }

const char* as_skip_quoted(const char* at) {
  const char quote = *at++;
  if (quote == '\'') {
    if (!ends_line(at[0]) && !(at[0] == '\\' && ends_line(at[1]))) as_literal_character(&at);
    return at + (*at == quote);
  }
  for (; !ends_line(*at) && *at != quote; at++) at += *at == '\\' && !ends_line(at[1]);
  return at + (*at == quote);
}

static int escaped_number(const char** at, int base, int max_digits) {
  static const char digits[] = "0123456789abcdef";
  int value = -1;
  for (const char* digit;
       max_digits-- > 0 && (digit = memchr(digits, tolower((unsigned char)**at), (size_t)base)); ++*at) {
    value = (value < 0 ? 0 : value * base) + (int)(digit - digits);
  }
  return value > UINT8_MAX ? -1 : value;
}

int as_literal_character(const char** at) {
  static const char letters[] = "abefnrtv\\\"'";
  static const char meanings[] = "\a\b\033\f\n\r\t\v\\\"'";
  const char first = *(*at)++;
  if (first != '\\') return (unsigned char)first;
  if (isdigit((unsigned char)**at)) return escaped_number(at, 8, 3);
  if (**at == '\0') return -1;
  const char escape = *(*at)++;
  if (escape == 'x' || escape == 'X') return escaped_number(at, 16, 2);
  const char* letter = strchr(letters, escape);
  return letter ? meanings[letter - letters] : -1;
}

char as_peek(assembler* as) {
  as->at = as_skip_blanks(as->at);
  return *as->at;
}

bool as_accept(assembler* as, char c) {
  if (as_peek(as) != c) return false;
  as->at++;
  return true;
}

void as_expect(assembler* as, char c) {
  if (!as_accept(as, c)) AS_FAIL(as, as->at, "expected '%c'", c);
}

void as_expect_end(assembler* as) {
  if (as_peek(as)) AS_FAIL(as, as->at, "unexpected '%.40s' at the end of the statement", as->at);
}

lx_buffer as_take_string(assembler* as) {
  if (!as_accept(as, '"')) AS_FAIL(as, as->at, "expected a string in double quotes");
  const char* start = as->at - 1;
  lx_buffer text = {0};
  LX_RESERVE(as->work, text, (size_t)(as_skip_quoted(start) - start));
  while (*as->at != '"') {
    const char* here = as->at;
    if (*here == '\0') AS_FAIL(as, start, "string has no closing quote");
    const int character = as_literal_character(&as->at);
    if (character < 0) AS_FAIL(as, here, "unknown escape '%.*s'", (int)(as->at - here), here);
    text.items[text.count++] = (char)character;
  }
  as->at++;
  return text;
}

const char* as_take_name(assembler* as, const char* what) {
  const bool is_quoted = as_peek(as) == '"';
  const char* start = as->at;
  const char* name = NULL;
  if (is_quoted) {
    name = as_take_string(as).items;
  } else if (!isdigit((unsigned char)*start)) {
    as->at = as_skip_name(start);
    name = lx_copy(as->work, start, (size_t)(as->at - start));
  }
  if (!name || !*name) AS_FAIL(as, start, "expected %s", what);
  return name;
}

void as_skip_rest(assembler* as, int unused) {
  (void)unused;
  as->at += strlen(as->at);
}

const char* as_lower_case(assembler* as, const char* text, size_t length) {
  size_t i = 0;
  while (i < length && !isupper((unsigned char)text[i])) i++;
  if (i == length) return text;
  char* lower = lx_copy(as->work, text, length);
  for (; i < length; i++) lower[i] = (char)tolower((unsigned char)lower[i]);
  return lower;
}
