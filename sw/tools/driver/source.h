// An input of the compiler driver, and the language that it is in.
#pragma once

#include "sw/tools/text/workspace.h"

typedef enum {
  LX_FOR_LINKER,
  LX_LIBRARY,  // the NAME of -lNAME
  LX_C,
  LX_PREPROCESSED_C,
  LX_HEADER,
  LX_ASSEMBLY,
  LX_ASSEMBLY_WITH_CPP,
} lx_language;

typedef struct {
  const char* path;
  lx_language language;
  bool whole_archive;
} lx_source;

// By the file's extension. Refuses C++ and the other languages that Clang would take.
lx_source lx_source_named(lx_workspace* work, const char* path);

// By the name that -x gives.
lx_language lx_language_named(lx_workspace* work, const char* name);

// Refuses an output that would replace a source file. `own_extensions`, such as ".i .s ", are exempt.
void lx_refuse_to_overwrite_source(lx_workspace* work, const char* output, const char* own_extensions);
