// The reorder buffer: in-order retirement into the hart, completion of blocks, and the one arbiter of
// flushes.
#pragma once

#include "modules/pipeline/bisq/bisq.h"
#include "modules/pipeline/carg/carg_file.h"
#include "modules/pipeline/ports/run_control.h"
#include "modules/pipeline/state/meter.h"
#include "modules/pipeline/state/setup.h"
#include "modules/pipeline/wires/wires.h"

LX_BEGIN_C

typedef struct {
  const lx_decode_wire* decode;
  const lx_dispatch_wire* dispatch;
  const lx_execute_wire* execute;
  const lx_lsu_wire* lsu;
  const lx_bisq_wire* bisq;
  const uint32_t* interrupt_lines;  // eight a thread
} lx_rob_inputs;

typedef struct {
  lx_rob_entry* entries;
  lx_brob_completion* brob_completions;
  lx_hart* const* harts;
  uint64_t* registers;  // the results of serial steps
  const lx_uop* uops;
  const lx_renamed_uop* renamed;
  const lx_effect* effects;
  const lx_access_outcome* accesses;
  const lx_brob_allocation* brob_allocations;
  const lx_carg_headers* carg_headers;
  const lx_carg_corrections* carg_corrections;
  const lx_bisq_entry* bisq_entries;
} lx_rob_tables;

typedef enum {
  LX_THREAD_PARKED,
  LX_THREAD_RETIRING,
  LX_THREAD_SERIAL,  // the CPU is performing `step`
  LX_THREAD_ASLEEP,
} lx_thread_activity;

enum { LX_COUNTED_ENGINES = 64 };

typedef struct {
  unsigned index;
  lx_hart* hart;
  uint8_t activity;  // lx_thread_activity
  lx_rid head, dispatched;
  lx_rid resolved;        // with redirect_at_resolve: every boundary before it has been checked
  uint16_t stores;        // retired
  uint16_t engines_done;  // engine blocks whose engine_done is in the BROB
  uint64_t active_bid;
  uint64_t writes_done_at;  // the cycle of the last response to its engine blocks' posted writes
  bool flushed;             // in the last cycle, so the other units are reading the hart
  bool awaits_engine;       // the engine block at the head has been closed, and can no longer be cancelled
  bool retrying;            // nothing has retired since the last misspeculation
  bool engine_was_busy;
  bool nuke_pending;
  lx_rid oldest_nuke;
  uint32_t stale_registers;  // an engine has written these in the hart, and their tags are yet to follow
  bool interrupt_wanted;
  uint8_t lines;
  uint64_t timer_at;  // a cycle
  uint64_t progress_at;
  lx_counter refill_cause;       // what is charged while no instruction is there to retire
  lx_counter cause;              // and what was in the last cycle
  const lx_bisq_entry* awaited;  // while the cause is an engine
  lx_history history;
  lx_serial_step step;
} lx_rob_thread;

typedef struct {
  const lx_setup* setup;
  lx_rob_control* control;
  lx_rob_inputs in;
  bool snoop_in_flight;  // an input too: the LSU has yet to see a write of this very instant
  lx_retire_wire out;
  lx_boundary_wire boundary_out;
  lx_flush_wire flush_out;
  lx_rob_tables tables;
  bool running, stopping;
  uint64_t now;
  unsigned slots_left;
  unsigned served_last;   // it moves on with every cycle that retires something
  uint64_t accounted_to;  // the last cycle whose retire slots have been counted
  lx_counter cause;
  const lx_bisq_entry* awaited;
  uint64_t held_cycles[LX_HOLDER_COUNT];  // of that block, up to `accounted_to`
  lx_counters counters;
  lx_rob_thread threads[LX_MAX_THREADS];
  lx_engine_slots slots_waiting_for[LX_COUNTED_ENGINES];  // by binding
} lx_rob;

lx_rob* lx_rob_create(const lx_setup* setup, const lx_rob_tables* tables, lx_rob_control* control);
void lx_rob_destroy(lx_rob* rob);
// The threads go on from their harts in the cycle after `now`.
void lx_rob_start(lx_rob* rob, uint64_t now);
uint64_t lx_rob_step(lx_rob* rob, uint64_t now);
// Counts the cycles before `now` in which the clock has not ticked.
void lx_rob_count_idle_cycles(lx_rob* rob, uint64_t now);
void lx_rob_describe(const lx_rob* rob, lx_text* text);

LX_END_C
