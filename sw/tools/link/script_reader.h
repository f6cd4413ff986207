// The words and expressions of a linker script. Each function skips blanks and comments first.
#pragma once

#include "sw/tools/link/script.h"

typedef struct {
  lx_workspace* work;
  const char* at;
  const char* line_start;
  lx_position position;  // of `at`, once blanks are skipped
  unsigned terms;        // of the present expression
} lx_script_reader;

#define LX_SCRIPT_FAIL(reader, ...) lx_script_fail((reader)->work, (reader)->position, __VA_ARGS__)

char lx_script_peek(lx_script_reader* reader);
bool lx_script_accept(lx_script_reader* reader, const char* punctuation);
void lx_script_expect(lx_script_reader* reader, const char* punctuation);
bool lx_script_accept_keyword(lx_script_reader* reader, const char* keyword);
// A name, a pattern, or the text between double quotes.
const char* lx_script_take_word(lx_script_reader* reader, const char* what);
const lx_script_expression* lx_script_take_expression(lx_script_reader* reader);
