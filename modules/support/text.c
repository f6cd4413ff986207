#include "modules/support/text.h"

#include <stdarg.h>
#include <stdio.h>

void lx_text_add(lx_text* text, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t room = text->capacity - text->length;
  const int written = vsnprintf(text->text + text->length, room, format, arguments);
  va_end(arguments);
  if (written > 0) text->length += (size_t)written < room ? (size_t)written : room - 1;
}
