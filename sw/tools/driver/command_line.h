// The words of `linxsim cc`, which are those of GCC and Clang.
#pragma once

#include "sw/tools/driver/link.h"
#include "sw/tools/driver/source.h"

// In the order in which they win over each other.
typedef enum { LX_LINK, LX_COMPILE, LX_TO_ASSEMBLY, LX_CHECK_SYNTAX, LX_PREPROCESS } lx_last_step;

typedef struct {
  lx_last_step last_step;
  LX_LIST(lx_source) inputs;
  const char* output;  // or NULL
  const char* query;   // --version or the like, or NULL
  lx_words clang_options;
  lx_words include_folders;
  lx_words assembler_symbols;
  bool no_standard_headers;
  bool writes_dependencies;  // -MD or -MMD
  bool lists_dependencies;   // -M or -MM
  bool has_dependency_target;
  const char* dependency_file;  // or NULL
  lx_link_options link;
} lx_command_line;

lx_command_line lx_parse_command_line(lx_workspace* work, lx_words words);
