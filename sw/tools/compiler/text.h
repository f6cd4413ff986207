// The string handling that the compiler's stages share. All results live in the workspace.
#pragma once

#include <string.h>

#include "sw/tools/text/workspace.h"

typedef LX_LIST(const char*) lx_pieces;

static inline bool lx_equal(const char* left, const char* right) { return strcmp(left, right) == 0; }

static inline bool lx_begins(const char* text, const char* prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

// Whether `word` is one of `words`, which blanks separate.
bool lx_is_one_of(const char* word, const char* words);

lx_pieces lx_split_lines(lx_workspace* work, const char* text);

// Splits at each `separator` that is outside brackets and double quotes. Pieces are trimmed, and empty ones
// are left out.
lx_pieces lx_split_outside_brackets(lx_workspace* work, const char* text, char separator);

// Pieces `from` up to `to`, with `separator` between them.
const char* lx_join(lx_workspace* work, lx_pieces pieces, size_t from, size_t to, const char* separator);

// What lies between the first `opening` and the `closing` after it, or NULL.
const char* lx_between(lx_workspace* work, const char* text, const char* opening, const char* closing);

void lx_put(lx_workspace* work, lx_buffer* buffer, const char* format, ...)
    __attribute__((format(printf, 3, 4)));
