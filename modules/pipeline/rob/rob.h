// The reorder buffer: in-order retirement into the hart, and the one arbiter of flushes.
#pragma once

#include "modules/pipeline/state/machine.h"

LX_BEGIN_C

typedef enum {
  LX_THREAD_PARKED,
  LX_THREAD_RETIRING,
  LX_THREAD_SERIAL,  // the CPU is performing `step`
  LX_THREAD_ASLEEP,
} lx_thread_activity;

typedef enum { LX_UOP_EXECUTING, LX_UOP_DONE, LX_UOP_SERIAL } lx_uop_status;

typedef struct {
  unsigned index;
  lx_hart* hart;
  uint8_t activity;  // lx_thread_activity
  lx_rid head, dispatched;
  lx_rid resolved;  // with redirect_at_resolve: every boundary before it has been checked
  uint16_t stores;  // retired
  uint64_t active_bid;
  bool flushed;      // in the last cycle, so the other units are reading the hart
  bool scalar_done;  // the engine block at the head has been closed, and can no longer be cancelled
  bool retrying;     // nothing has retired since the last misspeculation
  bool engine_was_busy;
  bool nuke_pending;
  lx_rid oldest_nuke;
  bool interrupt_wanted;
  uint8_t lines;
  uint64_t timer_at;  // a cycle
  uint64_t progress_at;
  lx_counter refill_cause;  // who is to blame while no instruction is there to retire
  lx_counter cause;         // and who was in the last cycle
  lx_serial_step step;
  lx_history history;
} lx_rob_thread;

typedef struct {
  const lx_decode_wire* decode;
  const lx_dispatch_wire* dispatch;
  const lx_execute_wire* execute;
  const lx_lsu_wire* lsu;
  const lx_brob_wire* brob;
  const uint32_t* interrupt_lines;  // eight a thread
} lx_rob_inputs;

typedef struct {
  lx_machine* machine;
  lx_rob_control* control;
  lx_rob_inputs in;
  lx_retire_wire out;
  lx_boundary_wire boundary_out;
  lx_flush_wire flush_out;
  bool running, stopping;
  uint64_t now;
  unsigned slots_left;
  unsigned served_last;   // it moves on with every cycle that retires something
  uint64_t accounted_to;  // the last cycle whose retire slots have been counted
  lx_counter cause;
  lx_rob_thread threads[LX_MAX_THREADS];
} lx_rob;

void lx_rob_init(lx_rob* rob, lx_machine* machine, lx_rob_control* control);
// The threads go on from their harts in the cycle after `now`.
void lx_rob_start(lx_rob* rob, uint64_t now);
uint64_t lx_rob_step(lx_rob* rob, uint64_t now);
// Counts the cycles before `now` that the pipeline has slept through.
void lx_rob_settle(lx_rob* rob, uint64_t now);
void lx_rob_describe(const lx_rob* rob, lx_text* text);

LX_END_C
