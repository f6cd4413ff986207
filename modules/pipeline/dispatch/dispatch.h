// S1: routes a whole group to the issue queues, by class and fixed priority, queries the ready tables, and
// hands S2 its writes.
#pragma once

#include "modules/pipeline/ready_table/ready_table.h"
#include "modules/pipeline/state/meter.h"
#include "modules/pipeline/state/setup.h"
#include "modules/pipeline/wires/wires.h"

LX_BEGIN_C

typedef struct {
  const lx_rename_wire* rename;
  const lx_issue_wire* issue;
  const lx_execute_wire* execute;
  const lx_lsu_wire* lsu;
  const lx_retire_wire* retire;
  const lx_flush_wire* flush;
} lx_dispatch_inputs;

typedef struct {
  lx_routed_uop* routed;
  const lx_uop* uops;
  const lx_renamed_uop* renamed;
} lx_dispatch_tables;

typedef struct {
  const lx_setup* setup;
  lx_dispatch_inputs in;
  lx_dispatch_wire out;
  lx_dispatch_tables tables;
  lx_ready_table ready;
  uint64_t next_age;
  unsigned last_served;
  unsigned overtaken[LX_MAX_THREADS];  // groups of other threads that have gone on while its own did not fit
  uint16_t reserved[LX_QUEUE_COUNT];   // ever; less issue's `freed`, the entries in use
  lx_bundle portless;                  // have their entries, and wait for a write port
  lx_level_meter stall, occupancy;
  lx_counters counters;
} lx_dispatcher;

lx_dispatcher* lx_dispatcher_create(const lx_setup* setup, const lx_dispatch_tables* tables);
void lx_dispatcher_destroy(lx_dispatcher* dispatcher);
uint64_t lx_dispatcher_step(lx_dispatcher* dispatcher, uint64_t now);
void lx_dispatcher_describe(const lx_dispatcher* dispatcher, lx_text* text);

LX_END_C
