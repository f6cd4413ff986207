#include "sw/tools/compiler/text.h"

#include <ctype.h>
#include <stdarg.h>

bool lx_is_one_of(const char* word, const char* words) {
  const size_t length = strlen(word);
  for (const char* at = words; length && (at = strstr(at, word)); at++) {
    if ((at == words || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0')) return true;
  }
  return false;
}

lx_pieces lx_split_lines(lx_workspace* work, const char* text) {
  lx_pieces lines = {0};
  for (char* rest = lx_copy(work, text, strlen(text)); rest && *rest;) {
    *LX_PUSH(work, lines) = strsep(&rest, "\n");
  }
  return lines;
}

static void add_trimmed(lx_workspace* work, lx_pieces* pieces, const char* start, const char* end) {
  while (start < end && isspace((unsigned char)*start)) start++;
  while (start < end && isspace((unsigned char)end[-1])) end--;
  if (start < end) *LX_PUSH(work, *pieces) = lx_copy(work, start, (size_t)(end - start));
}

lx_pieces lx_split_outside_brackets(lx_workspace* work, const char* text, char separator) {
  lx_pieces pieces = {0};
  const char* start = text;
  int depth = 0;
  bool is_quoted = false;
  for (; *text; text++) {
    is_quoted ^= *text == '"';
    if (is_quoted) continue;
    depth += (strchr("([{<", *text) != NULL) - (strchr(")]}>", *text) != NULL);
    if (depth || *text != separator) continue;
    add_trimmed(work, &pieces, start, text);
    start = text + 1;
  }
  add_trimmed(work, &pieces, start, text);
  return pieces;
}

const char* lx_join(lx_workspace* work, lx_pieces pieces, size_t from, size_t to, const char* separator) {
  lx_buffer joined = {0};
  for (size_t i = from; i < to; i++)
    lx_put(work, &joined, "%s%s", i > from ? separator : "", pieces.items[i]);
  return joined.items ? joined.items : "";
}

const char* lx_between(lx_workspace* work, const char* text, const char* opening, const char* closing) {
  const char* start = strstr(text, opening);
  if (!start) return NULL;
  start += strlen(opening);
  const char* end = strstr(start, closing);
  return end ? lx_copy(work, start, (size_t)(end - start)) : NULL;
}

void lx_put(lx_workspace* work, lx_buffer* buffer, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  LX_RESERVE(work, *buffer, length + 1);
  va_start(arguments, format);
  vsnprintf(buffer->items + buffer->count, length + 1, format, arguments);
  va_end(arguments);
  buffer->count += length;
}
