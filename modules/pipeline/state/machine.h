// The tables that the units share, and their way to memory.
#pragma once

#include <linxsim/params.h>

#include "modules/engines/link/job.h"
#include "modules/isa/system/tlb.h"
#include "modules/pipeline/ports/memory_port.h"
#include "modules/pipeline/ports/run_control.h"
#include "modules/pipeline/state/counters.h"
#include "modules/pipeline/state/probe.h"
#include "modules/pipeline/wires/wires.h"
#include "modules/support/allocate.h"
#include "modules/support/text.h"

LX_BEGIN_C

enum { LX_PRIORITY_DRAIN, LX_PRIORITY_WALK, LX_PRIORITY_LOAD, LX_PRIORITY_FETCH };

// One block's entry in the CARG file. D3 writes it for the header, and SETC's pipe corrects it.
typedef struct {
  uint64_t target;
  uint64_t condition_writer, target_writer;  // ids: the youngest wins, in whatever order they execute
  bool condition, has_target;
} lx_carg;

// One BISQ entry. D1 writes the first three fields; the rest is the BROB unit's, but for `overtaken`.
typedef struct {
  uint64_t bid;
  lx_rid first_rid;
  bool resumed;    // its header began before the flush, and so far is in the hart
  bool overtaken;  // another writer has changed what its engine read early
  lx_finished_block block;
} lx_bisq_entry;

// A thread's tags: the P registers, then the T FIFO, then the U FIFO.
typedef struct {
  lx_tag p, t, u;
} lx_tag_bases;

typedef struct {
  lx_hart* hart;
  lx_tlb *itlb, *dtlb;
  lx_carg* cargs;
  lx_bisq_entry* bisq;
  uint64_t bid_uniq;  // the upper bits of the last BID; fast mode draws on it too
  lx_tag_bases tags;
} lx_thread_tables;

typedef struct {
  lx_params params;
  unsigned group_width;  // the dispatch width, or less if a resource could never hold a whole group
  unsigned slot_bits, slot_mask;
  unsigned brob_bits, bisq_mask;
  unsigned tag_count;
  // By class: the cycles from a pick to that of a dependent, but for the contract's gap, by which latencies
  // above 1 take one more.
  unsigned latencies[LX_CLASS_COUNT];
  lx_uop* uops;
  uint64_t* values;  // the physical registers, by tag
  lx_thread_tables threads[LX_MAX_THREADS];
  uint64_t translation_epoch;  // grows whenever translations are invalidated
  lx_memory_port memory;
  const lx_probe *probe, *block_probe;  // of micro-ops, and of blocks
  uint64_t counters[LX_COUNTER_COUNT];
} lx_machine;

// `harts` has one entry a thread, and each brings its DTLB.
lx_machine* lx_machine_create(const lx_params* params, lx_hart* const* harts, const lx_memory_port* memory);
void lx_machine_destroy(lx_machine* machine);

static inline lx_handle lx_handle_at(const lx_machine* machine, unsigned thread, lx_rid rid) {
  return (lx_handle)(thread << machine->slot_bits | (rid & machine->slot_mask));
}

static inline lx_uop* lx_uop_at(const lx_machine* machine, unsigned thread, lx_rid rid) {
  return &machine->uops[lx_handle_at(machine, thread, rid)];
}

static inline unsigned lx_brob_slot(const lx_machine* machine, uint64_t bid) {
  return bid & (machine->params.core.brob_entries - 1);
}

static inline lx_carg* lx_carg_of(const lx_machine* machine, unsigned thread, uint64_t bid) {
  return &machine->threads[thread].cargs[lx_brob_slot(machine, bid)];
}

static inline lx_bisq_entry* lx_bisq_at(const lx_machine* machine, unsigned thread, uint16_t index) {
  return &machine->threads[thread].bisq[index & machine->bisq_mask];
}

// Records SETC's pending correction; only the block's boundary acts on it.
static inline void lx_correct_carg(const lx_machine* machine, const lx_uop* uop) {
  lx_carg* carg = lx_carg_of(machine, uop->thread, uop->bid);
  if (lx_op_of(uop)->action == LX_DO_CONDITION) {
    if (uop->id < carg->condition_writer) return;
    carg->condition_writer = uop->id;
    carg->condition = uop->effect.value != 0;
  } else if (uop->id >= carg->target_writer) {
    carg->target_writer = uop->id;
    carg->target = uop->effect.value;
    carg->has_target = true;
  }
}

static inline void lx_start_request(const lx_machine* machine, lx_bus_request* request) {
  request->ordered_at = request->done_at = LX_NEVER;
  machine->memory.submit(machine->memory.context, request);
}

static inline uint64_t lx_earlier(uint64_t a, uint64_t b) { return a < b ? a : b; }

static inline unsigned lx_next_thread(unsigned thread, unsigned threads) {
  return thread >= threads - 1 ? 0 : thread + 1;
}

// Calls function(unit, argument, threads). In an LX_FLATTEN caller, the usual single thread gets a copy of
// its own, with no loops over threads.
#define LX_CALL_WITH_THREADS(function, unit, argument)  \
  (LX_LIKELY((unit)->machine->params.core.threads == 1) \
       ? function(unit, argument, 1)                    \
       : function(unit, argument, (unit)->machine->params.core.threads))
#define LX_FLATTEN __attribute__((flatten))

static inline unsigned lx_latency_of(const lx_machine* machine, const lx_uop* uop) {
  return machine->latencies[lx_op_of(uop)->issue_class];
}

#define LX_COUNT(machine, name) ((machine)->counters[LX_COUNT_##name])

// Adds a level to a counter for every cycle that it holds, also those that the pipeline sleeps through.
typedef struct {
  uint64_t since;
  uint32_t counter, level;
} lx_level_meter;

static inline void lx_meter(lx_machine* machine, lx_level_meter* meter, lx_counter counter, unsigned level,
                            uint64_t now) {
  machine->counters[meter->counter] += meter->level * (now - meter->since);
  meter->since = now;
  meter->counter = counter;
  meter->level = level;
}

void lx_report_event(const lx_machine* machine, lx_event_kind kind, const lx_uop* uop, lx_stage stage,
                     uint64_t cycle, uint64_t other);
// `uop` may be NULL.
void lx_report_block(const lx_machine* machine, lx_event_kind kind, unsigned thread, uint64_t bid,
                     const lx_uop* uop, uint64_t cycle, uint64_t other);

static inline void lx_trace_stage(const lx_machine* machine, const lx_uop* uop, lx_stage stage,
                                  uint64_t cycle) {
  if (LX_UNLIKELY(machine->probe)) lx_report_event(machine, LX_EVENT_STAGE, uop, stage, cycle, 0);
}

LX_END_C
