// E1 to W1 for everything but loads and stores. Each pick has a pipe and a write port of its own.
#pragma once

#include "modules/pipeline/state/delay_line.h"

LX_BEGIN_C

typedef struct {
  const lx_issue_wire* issue;
  const lx_flush_wire* flush;
} lx_execute_inputs;

typedef struct {
  lx_machine* machine;
  lx_execute_inputs in;
  lx_execute_wire out;
  lx_delay_line pending;
} lx_executor;

lx_executor* lx_executor_create(lx_machine* machine);
void lx_executor_destroy(lx_executor* executor);
uint64_t lx_executor_step(lx_executor* executor, uint64_t now);
void lx_executor_describe(const lx_executor* executor, lx_text* text);

LX_END_C
