#include "sw/tools/text/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

// Messages quote the input, which must not be able to drive the user's terminal.
static void write_from(lx_error* error, size_t start, const char* format, va_list arguments) {
  vsnprintf(error->text + start, sizeof error->text - start, format, arguments);
  for (char* c = error->text + start; *c; c++) {
    if (((unsigned char)*c < ' ' && *c != '\n' && *c != '\t') || *c == 0x7F) *c = '?';
  }
}

bool lx_fail(lx_error* error, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_from(error, 0, format, arguments);
  va_end(arguments);
  return false;
}

void lx_error_append(lx_error* error, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_from(error, strlen(error->text), format, arguments);
  va_end(arguments);
}
