// Reading a command line's words.
#pragma once

#include "sw/tools/driver/process.h"

typedef struct {
  lx_workspace* work;
  lx_words words;
  size_t next;
} lx_word_reader;

// Whether the word is one of `patterns`, a list with spaces between. A pattern may end with `*`.
bool lx_word_matches(const char* word, const char* patterns);

// If `word` is the option `name`, its value: joined to it, after `=`, or the next word. Otherwise NULL. Only
// an option of one dash takes its value joined.
const char* lx_option_value(lx_word_reader* reader, const char* word, const char* name);

// Replaces each @FILE with the words in that file.
lx_words lx_expand_response_files(lx_workspace* work, lx_words words);

void lx_add_split_at_commas(lx_workspace* work, lx_words* words, const char* text);
