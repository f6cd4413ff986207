// The parser's inner state, shared by the syntax matcher and the operand readers.
#pragma once

#include <ctype.h>

#include "modules/isa/syntax/parse.h"
#include "modules/isa/table/table.h"

typedef struct {
  const char* text;
  lx_evaluator evaluator;
  void* context;
  const lx_form* form;  // the one being tried
  lx_parsed* parsed;
  lx_parse_error* error;  // the most telling failure so far
  bool error_is_definite;
} lx_parser;

// How far one reading of the text has come. Backtracking is by copying it.
typedef struct {
  const char* at;
  const char* operands;  // where they start; NULL while still in the mnemonic
  uint64_t bits;
  lx_fixup fixup, return_label;
} lx_reading;

// Both record a failure and return false. What was merely expected is reported only if no reading gets
// further, and none fails for a definite reason.
bool lx_parse_expected(lx_parser* parser, const char* at, const char* what);
__attribute__((format(printf, 3, 4))) bool lx_parse_refuse(lx_parser* parser, const char* at,
                                                           const char* format, ...);

static inline bool lx_is_word_char(char c) { return isalnum((unsigned char)c) || c == '_'; }

static inline const char* lx_skip_space(const char* text) {
  while (isspace((unsigned char)*text)) ++text;
  return text;
}

// Whether the rest of the text is a remark such as `<main+0x20>`, which a disassembler adds to an address.
bool lx_is_annotation(const char* text);
