// Formatted text for C code.
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

// Appends to a text of fixed capacity, which stays terminated when it is full.
typedef struct {
  char* text;
  size_t capacity, length;
} lx_text;
void lx_text_add(lx_text* text, const char* format, ...) __attribute__((format(printf, 2, 3)));

#ifdef __cplusplus
}
#endif
