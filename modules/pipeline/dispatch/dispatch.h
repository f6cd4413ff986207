// S1: routes a whole group to the issue queues, by class and fixed priority, and hands S2 its writes.
#pragma once

#include "modules/pipeline/state/machine.h"

LX_BEGIN_C

typedef struct {
  const lx_rename_wire* rename;
  const lx_issue_wire* issue;
  const lx_flush_wire* flush;
} lx_dispatch_inputs;

typedef struct {
  lx_machine* machine;
  lx_dispatch_inputs in;
  lx_dispatch_wire out;
  unsigned last_served;
  uint16_t reserved[LX_QUEUE_COUNT];  // ever; less issue's `freed`, the entries in use
  lx_bundle portless;                 // have their entries, and wait for a write port
  lx_level_meter stall, occupancy;
} lx_dispatcher;

void lx_dispatcher_init(lx_dispatcher* dispatcher, lx_machine* machine);
uint64_t lx_dispatcher_step(lx_dispatcher* dispatcher, uint64_t now);
void lx_dispatcher_describe(const lx_dispatcher* dispatcher, lx_text* text);

LX_END_C
