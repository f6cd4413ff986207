// Guest sources that sw/embed.cmake builds into the library. Each list ends with a NULL name.
#pragma once

#include "modules/isa/c_api.h"

LX_BEGIN_C

typedef struct {
  const char* name;  // without a folder
  const char* text;
} lx_embedded_file;

extern const lx_embedded_file lx_runtime_sources[];
extern const lx_embedded_file lx_runtime_includes[];
extern const lx_embedded_file lx_demo_sources[];
extern const lx_embedded_file lx_c_runtime_files[];  // all of sw/runtime/c, named by their paths there

// Changes with the sources of the compiler and the assembler.
extern const char lx_toolchain_digest[];

LX_END_C
