// A linker script applied to a program: which sections each command takes, and where they go.
#pragma once

#include "sw/tools/link/linker.h"

typedef struct {
  const lx_script_command* command;
  LX_LIST(lx_placement*) inputs;
  uint64_t address, value;  // of data
} lx_plan_item;

// An output section, or a command between two.
typedef struct {
  const lx_script_command* command;
  lx_plan_item statement;  // if it is no section
  LX_LIST(lx_plan_item) items;
  const lx_script_region *region, *load_region;
  uint64_t flags;  // SHF_*, of all its inputs
  uint64_t alignment;
  bool has_inputs, has_contents;
  uint64_t address, load_address, size;
} lx_plan_step;

typedef struct {
  lx_linker* linker;
  const lx_script* script;
  LX_LIST(lx_plan_step*) steps;
  lx_names sections_by_name;
  lx_names assigned;  // the symbols that the script has defined
  lx_names region_uses;
  uint64_t evaluation_steps;
  uint64_t location;  // "."
  bool has_changed;   // in this pass
  bool is_settled;    // so that errors are not those of stale values
} lx_plan;

// plan.c: gives every section of the program a step, or discards it.
lx_plan lx_make_plan(lx_linker* linker);

// plan_expression.c
uint64_t lx_plan_evaluate(lx_plan* plan, const lx_script_expression* expression);

#define LX_PLAN_FAIL(plan, position, ...) \
  ((plan)->is_settled ? lx_script_fail((plan)->linker->work, position, __VA_ARGS__) : (void)0)

// plan_layout.c: gives the sections their addresses, and builds the segments.
void lx_follow_script(lx_linker* linker);
