#include "modules/isa/syntax/parser.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool lx_parse_expected(lx_parser* parser, const char* at, const char* what) {
  lx_parse_error* error = parser->error;
  const size_t offset = (size_t)(at - parser->text);
  if (parser->error_is_definite || offset < error->offset) return false;
  if (offset > error->offset) error->message[0] = '\0';
  error->offset = offset;
  const size_t used = strlen(error->message);
  if (!strstr(error->message, what)) {
    snprintf(error->message + used, sizeof error->message - used, "%s %s", used ? " or" : "expected", what);
  }
  return false;
}

bool lx_parse_refuse(lx_parser* parser, const char* at, const char* format, ...) {
  lx_parse_error* error = parser->error;
  const size_t offset = (size_t)(at - parser->text);
  if (parser->error_is_definite && offset <= error->offset) return false;
  parser->error_is_definite = true;
  error->offset = offset;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  return false;
}

bool lx_is_annotation(const char* text) {
  if (text[0] != '<' || !(lx_is_word_char(text[1]) || text[1] == '.')) return false;
  const char* close = strrchr(text, '>');
  return close && close[-1] != '-' && !*lx_skip_space(close + 1);
}
