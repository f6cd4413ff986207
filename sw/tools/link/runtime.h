// The built-in runtime as an archive whose members are assembled only when they are needed.
#pragma once

#include "sw/tools/elf/object.h"

typedef struct {
  bool is_indexed;
  lx_names members;  // by the symbols that they export
} lx_runtime;

// The member that defines `symbol`, or NULL if there is none or it has been taken. Its definitions are weak,
// so that a program's own win.
lx_object* lx_runtime_take(lx_workspace* work, lx_runtime* runtime, const char* symbol);
