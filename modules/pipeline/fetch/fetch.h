// The front end: F0 selects a PC, F1 looks up the I-cache, F2 stages and checks the bytes, and F3 assembles
// instructions, predicts, and expands templates into the instruction buffer.
#pragma once

#include "modules/pipeline/cache/cache.h"
#include "modules/pipeline/fetch/predictor.h"
#include "modules/pipeline/mmu/walk_client.h"

LX_BEGIN_C

enum { LX_STITCH_BYTES = 256, LX_STITCH_BUNDLES = 4, LX_DECODE_CACHE_ENTRIES = 4096 };

typedef enum {
  LX_BUNDLE_NONE,
  LX_BUNDLE_GOOD,
  LX_BUNDLE_MISSED,
  LX_BUNDLE_FAULT,
  LX_BUNDLE_ECC
} lx_bundle_state;

typedef struct {
  uint64_t address, physical;
  uint64_t selected_at, looked_up_at;
  uint8_t state;  // lx_bundle_state
} lx_fetch_latch;

// The block that F3 is in, on the predicted path.
typedef struct {
  uint64_t pc, target, return_address;
  uint8_t phase, exit_kind;
  bool engine;
} lx_fetch_block;

// The template unit (CTU). While it is active it has the IB's write ports.
typedef struct {
  lx_insn insn;
  uint64_t progress;
  bool active, started;
} lx_template_unit;

typedef struct {
  // F0 to F2
  uint64_t next_bundle;
  bool selecting;
  lx_fetch_latch f1, f2;
  lx_bus_request refill;
  bool refilling;
  bool line_buffered;  // `refill` holds a line that F1 has waited for
  // F3
  uint64_t pc;
  uint64_t staged_end;  // the stitch buffer holds the bytes from pc up to here
  uint8_t end_state;    // lx_bundle_state of what follows them
  uint64_t steered_at;
  bool assembling;
  bool oldest;  // nothing older than the instruction at pc is in flight
  lx_fetch_block block;
  lx_template_unit ctu;
  lx_rid tail, trained;
  uint8_t stitch[LX_STITCH_BYTES + 8];         // a ring by address, whose start repeats at its end
  lx_fetch_latch staged[LX_STITCH_BYTES / 8];  // each bundle's past, for traces
  lx_predictor predictor;
} lx_fetch_thread;

typedef struct {
  lx_cached_insn cached;
  uint16_t marks;  // of its first operation
} lx_decoded;

typedef struct {
  const lx_decode_wire* decode;
  const lx_retire_wire* retire;
  const lx_flush_wire* flush;
  const lx_walk_answer* walk;
} lx_fetch_inputs;

typedef struct {
  lx_machine* machine;
  lx_fetch_inputs in;
  lx_fetch_wire out;
  lx_walk_client walker;
  lx_cache icache;
  unsigned last_served;  // F1's round robin
  uint64_t next_id;
  uint64_t hits;
  bool poisoned;
  uint64_t poisoned_bundle;
  lx_decoded* decoded;
  lx_fetch_thread threads[LX_MAX_THREADS];
} lx_fetch;

lx_fetch* lx_fetch_create(lx_machine* machine);
void lx_fetch_destroy(lx_fetch* fetch);
// Like every unit's step, returns the next cycle in which it has work even if no input changes.
uint64_t lx_fetch_step(lx_fetch* fetch, uint64_t now);
void lx_fetch_forget(lx_fetch* fetch, const lx_maintenance* request);
void lx_fetch_describe(const lx_fetch* fetch, lx_text* text);

// Between F3 and the stages before it.
void lx_fetch_steer(const lx_fetch* fetch, lx_fetch_thread* thread, uint64_t pc);
// Whether F3 did anything.
bool lx_run_f3(lx_fetch* fetch, unsigned thread, uint64_t now);

LX_END_C
