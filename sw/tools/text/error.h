// A failure as text, for code that must neither print nor exit.
#pragma once

#include <stdbool.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

// "FILE[:LINE[:COLUMN]]: cause", perhaps with further lines, and no final newline.
typedef struct {
  char text[4096];
} lx_error;

// Sets the text and returns false, so that a failing function can end with `return lx_fail(...)`.
bool lx_fail(lx_error* error, const char* format, ...) __attribute__((format(printf, 2, 3)));

// Adds to the text; what does not fit is dropped.
void lx_error_append(lx_error* error, const char* format, ...) __attribute__((format(printf, 2, 3)));

LX_END_C
