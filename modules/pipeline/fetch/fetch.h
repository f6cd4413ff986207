// The front end: F0 selects a PC, F1 looks up the I-cache, F2 stages and checks the bytes, and F3 finds
// instructions and block boundaries, predicts, and expands templates into the instruction buffer.
#pragma once

#include <linxsim/launch.h>

#include "modules/pipeline/fetch/predecode.h"
#include "modules/pipeline/mmu/walk_client.h"
#include "modules/pipeline/ports/memory_port.h"
#include "modules/pipeline/state/instruction_buffer.h"
#include "modules/policies/policies.h"
#include "tlm/cache_tags.h"

LX_BEGIN_C

typedef struct {
  const lx_decode_wire* decode;
  const lx_retire_wire* retire;
  const lx_flush_wire* flush;
  const lx_walk_answer* walk;
  const uint64_t* translation_epoch;
} lx_fetch_inputs;

typedef struct {
  lx_instruction_buffer* buffers;
  const lx_uop* uops;  // with the next, what the predictor trains on
  const lx_rob_entry* rob_entries;
  const lx_hart* const* harts;
} lx_fetch_tables;

enum { LX_STITCH_BYTES = 256, LX_STITCH_BUNDLES = 4 };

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
  uint8_t state;    // lx_bundle_state
  bool from_array;  // of the I-cache, so F2 checks its ECC
  bool guessed;     // the predictor named it at F0; it is staged only once F3 agrees
} lx_fetch_latch;

// The block that F3 is in, on the predicted path.
typedef struct {
  uint64_t pc, target, return_address;
  uint8_t phase, exit_kind;
  bool engine;
} lx_fetch_block;

// The template unit (CTU). While it is active it has the IB's write ports.
typedef struct {
  const lx_insn* insn;
  uint64_t progress;
  bool active, started;
} lx_template_unit;

// The B.IORs of an engine header that name a destination. Each comes again after the block's end, to rename
// it.
typedef struct {
  uint8_t named, due;
  uint32_t registers;
  struct {
    uint64_t pc, raw;
  } descriptors[LX_LAUNCH_DESTINATIONS];
} lx_block_results;

typedef struct {
  // F0 to F2
  uint64_t next_bundle;
  bool selecting, next_is_guessed;
  bool refilling;
  bool line_buffered;  // `refill` holds a line that F1 has waited for
  lx_fetch_latch f1, f2;
  // F3
  uint64_t pc;
  uint64_t staged_end;  // the stitch buffer holds the bytes from pc up to here
  uint8_t end_state;    // lx_bundle_state of what follows them
  bool assembling;
  bool oldest;  // nothing older than the instruction at pc is in flight
  uint16_t ib_tail;
  lx_rid trained;
  uint64_t steered_at;
  lx_fetch_block block;
  lx_template_unit ctu;
  lx_block_results results;
  lx_predictor predictor;
  uint8_t stitch[LX_STITCH_BYTES + 8];  // a ring by address, whose start repeats at its end
  lx_template_cache* templates;
  lx_bus_request refill;
  lx_fetch_latch staged[LX_STITCH_BYTES / 8];  // each bundle's past, for traces
} lx_fetch_thread;

typedef struct {
  const lx_setup* setup;
  lx_memory_port memory;
  lx_fetch_inputs in;
  lx_fetch_wire out;
  lx_fetch_tables tables;
  lx_walk_client walker;
  lx_cache_tags icache;
  unsigned last_served;  // F1's round robin
  uint64_t next_id;
  uint64_t hits;
  bool poisoned;
  uint64_t poisoned_bundle;
  lx_predecode_cache* predecoded;
  lx_counters counters;
  lx_fetch_thread threads[LX_MAX_THREADS];
} lx_fetch;

lx_fetch* lx_fetch_create(const lx_setup* setup, const lx_fetch_tables* tables, const lx_memory_port* memory,
                          const lx_policies* policies);
void lx_fetch_destroy(lx_fetch* fetch);
// Like every unit's step, returns the next cycle in which it has work even if no input changes.
uint64_t lx_fetch_step(lx_fetch* fetch, uint64_t now);
void lx_fetch_maintain(lx_fetch* fetch, const lx_maintenance_order* order);
void lx_fetch_describe(const lx_fetch* fetch, lx_text* text);

LX_END_C
