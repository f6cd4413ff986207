// The storage of every table that more than one unit sees. Only the wiring includes this: it gives each unit
// a pointer to what that unit owns, and a const pointer to what it reads.
#pragma once

#include "modules/pipeline/bisq/bisq.h"
#include "modules/pipeline/brob/brob.h"
#include "modules/pipeline/carg/carg_file.h"
#include "modules/pipeline/state/instruction_buffer.h"

LX_BEGIN_C

typedef struct {
  // By thread, with the owner of each
  lx_instruction_buffer* buffers;         // fetch
  lx_brob_allocation* brob_allocations;   // decode
  lx_brob_completion* brob_completions;   // the ROB
  lx_carg_headers* carg_headers;          // rename
  lx_carg_corrections* carg_corrections;  // the pipe that executes the SETC
  lx_bisq_entry* bisq_entries;            // the BISQ unit; bisq_mask + 1 a thread
  lx_store_address* store_addresses;      // the LSU; store_address_mask + 1 a thread
  // By handle
  lx_uop* uops;                 // decode
  lx_renamed_uop* renamed;      // rename
  lx_routed_uop* routed;        // dispatch
  lx_effect* effects;           // the pipe that executes the micro-op
  lx_access_outcome* accesses;  // the LSU
  lx_rob_entry* rob_entries;    // the ROB
  // By tag
  uint64_t* registers;  // the unit that produces the value, through a write port of its own
} lx_tables;

lx_tables* lx_tables_create(const lx_setup* setup);
void lx_tables_destroy(lx_tables* tables);

LX_END_C
