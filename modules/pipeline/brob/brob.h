// The engine side of the block reorder buffer: descriptors gather into BISQ entries, tiles are renamed, and
// blocks launch, wait for permission and complete. A scalar block needs no more than its BID and its
// boundary at the ROB head, so this unit sleeps through scalar code.
#pragma once

#include "modules/pipeline/brob/tmu.h"
#include "modules/pipeline/ports/engine_port.h"

LX_BEGIN_C

typedef enum {
  LX_BISQ_GATHERING,  // its descriptors
  LX_BISQ_WAITING,    // for tiles, or for older writes to memory
  LX_BISQ_READING,    // its tiles from the TMU, then for the engine to accept it
  LX_BISQ_LAUNCHED,
  LX_BISQ_WRITING,  // its results to the TMU
  LX_BISQ_DONE,
} lx_bisq_state;

// A renamed tile operand: an output of an older block while that is in flight, and its register afterwards.
typedef struct {
  const lx_tile* committed;
  bool in_flight;
  uint8_t output;
  uint16_t producer;
} lx_tile_source;

typedef struct {
  uint8_t state;  // lx_bisq_state
  bool permitted;
  int engine;
  uint16_t older_stores;
  uint64_t formed_at, ready_at;
  uint8_t pushes[LX_HAND_COUNT];  // the hands' counts after this block
  lx_tile_source sources[LX_MAX_JOB_INPUTS];
} lx_bisq_progress;

typedef struct {
  uint16_t head, gathering, tail;
  lx_rid scan;  // the next micro-op of the header that is being gathered
  bool scanning;
  lx_bisq_progress* progress;
} lx_brob_thread;

typedef struct {
  const lx_dispatch_wire* dispatch;
  const lx_bisq_wire* bisq;
  const lx_execute_wire* execute;
  const lx_lsu_wire* lsu;
  const lx_boundary_wire* boundary;
  const lx_flush_wire* flush;
} lx_brob_inputs;

typedef struct {
  lx_machine* machine;
  lx_engine_port engines;
  lx_brob_inputs in;
  lx_brob_wire out;
  uint64_t now;
  lx_tmu tmu;
  uint64_t* executed;  // by handle: id + 1 of the descriptor that has left the CMD pipe
  lx_brob_thread threads[LX_MAX_THREADS];
} lx_brob;

lx_brob* lx_brob_create(lx_machine* machine, const lx_engine_port* engines);
void lx_brob_destroy(lx_brob* brob);
uint64_t lx_brob_step(lx_brob* brob, uint64_t now);
// Whether it can ignore every input until BISQ gets an entry.
bool lx_brob_idle(const lx_brob* brob);
// A block that has read these bytes before it was the oldest must run again.
void lx_brob_snoop(lx_brob* brob, unsigned thread, uint64_t address, uint64_t size);
void lx_brob_describe(const lx_brob* brob, lx_text* text);

static inline lx_bisq_progress* lx_progress_at(const lx_brob* brob, unsigned thread, uint16_t index) {
  return &brob->threads[thread].progress[index & brob->machine->bisq_mask];
}

// Takes in header micro-ops in program order, and forms the launch at a block's end.
void lx_gather_headers(lx_brob* brob, unsigned thread);

LX_END_C
