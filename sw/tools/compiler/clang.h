// Runs Clang and collects what it prints.
#pragma once

#include "sw/tools/text/workspace.h"

typedef LX_LIST(const char*) lx_clang_options;

// `added` ends with NULL.
void lx_add_clang_options(lx_workspace* work, lx_clang_options* options, const char* const* added);

typedef struct {
  bool succeeded;
  const char* output;
  const char* diagnostics;
} lx_clang_result;

// The input is the file `path` or, if that is NULL, `text`.
lx_clang_result lx_run_clang(lx_workspace* work, lx_clang_options options, const char* path,
                             const char* text);
