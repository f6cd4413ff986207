// Runs threaded code.
#pragma once

#include "modules/fast/pair_lists.h"

typedef struct {
  lx_hart* hart;
  lx_space* space;
  lx_code_cache* cache;
  uint64_t limit;  // hart->instructions stays below this
  bool disturbed;  // a host function has asked for something, so leave after it
  // Why it left.
  bool wants_step;
  lx_threaded_op* unlinked_exit;  // or NULL
} lx_execution;

typedef struct {
  lx_handler singles[LX_RUN_COUNT];
  // By first and second operation, and by whether the second finds its register a held.
  lx_handler pairs[LX_PAIR_FIRST_COUNT][LX_PAIR_SECOND_COUNT][2];
} lx_handlers;

const lx_handlers* lx_trace_handlers(void);

// Runs the trace, which must fit below the limit, and those that it leads to. Leaves the hart exact.
void lx_run_trace(lx_execution* execution, lx_cell* trace);

static inline void lx_link_exit(lx_threaded_op* exit, const lx_cell* trace) {
  exit->link = (int32_t)((const char*)(trace + 1) - (const char*)exit);
  exit->link_length = (uint16_t)trace->trace.length;
}
