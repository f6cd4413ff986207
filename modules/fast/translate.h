// Turns guest code into entries of the code cache.
#pragma once

#include "modules/fast/threaded.h"

// The cache must have this many free cells before anything is added.
enum { LX_MAX_TRACE_CELLS = 1024 };

typedef struct {
  lx_hart* hart;
  lx_space* space;
  lx_code_cache* cache;
  lx_hart* shadow;  // scratch
} lx_translator;

// Each finds or makes the entry for the hart's PC and state. NULL if that code has no host pointer.
lx_cell* lx_trace_here(const lx_translator* translator);
const lx_insn* lx_insn_here(const lx_translator* translator);
