// E1 to W1 for everything but loads and stores. Each pick has a pipe and a write port of its own.
#pragma once

#include "modules/pipeline/carg/carg_file.h"
#include "modules/pipeline/wires/delay_line.h"

LX_BEGIN_C

typedef struct {
  const lx_issue_wire* issue;
  const lx_flush_wire* flush;
} lx_execute_inputs;

// Of the first three it writes the rows of the micro-ops that it executes.
typedef struct {
  lx_effect* effects;
  uint64_t* registers;
  lx_carg_corrections* cargs;
  const lx_uop* uops;
  const lx_renamed_uop* renamed;
  const lx_hart* const* harts;
} lx_execute_tables;

typedef struct {
  const lx_setup* setup;
  lx_execute_inputs in;
  lx_execute_wire out;
  lx_execute_tables tables;
  lx_delay_line pending;
} lx_executor;

lx_executor* lx_executor_create(const lx_setup* setup, const lx_execute_tables* tables);
void lx_executor_destroy(lx_executor* executor);
uint64_t lx_executor_step(lx_executor* executor, uint64_t now);
void lx_executor_describe(const lx_executor* executor, lx_text* text);

LX_END_C
