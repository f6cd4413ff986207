// D1: decodes a group from one thread's instruction buffer, splits what has two destinations, and gives the
// micro-ops RIDs, BIDs and LSIDs, all or nothing.
#pragma once

#include "modules/pipeline/brob/brob.h"
#include "modules/pipeline/decode/split.h"
#include "modules/pipeline/state/meter.h"
#include "modules/pipeline/wires/wires.h"

LX_BEGIN_C

typedef struct {
  const lx_fetch_wire* fetch;
  const lx_rename_wire* rename;
  const lx_lsu_wire* lsu;
  const lx_retire_wire* retire;
  const lx_boundary_wire* boundary;
  const lx_flush_wire* flush;
} lx_decode_inputs;

typedef struct {
  lx_uop* uops;
  lx_brob_allocation* brobs;
  const lx_instruction_buffer* buffers;
  const lx_hart* const* harts;
} lx_decode_tables;

// Entries in use.
typedef struct {
  unsigned ib, rob, brob, bisq, liq, stq;
} lx_occupancy;

typedef struct {
  lx_uop* uops;  // its rows
  lx_rid head, tail;
  lx_rid split_end;    // the micro-ops from `tail` to here are decoded, and wait for their entries
  uint16_t ib_cursor;  // the next entry to decode; it is freed when its micro-ops are allocated
  lx_order_ids allocated, retired;
  bool running;
  lx_occupancy held;
} lx_decode_thread;

typedef struct {
  const lx_setup* setup;
  lx_decode_inputs in;
  lx_decode_wire out;
  lx_allocation_wire allocation_out;
  bool allocation_changed;  // in the last step
  lx_decode_tables tables;
  lx_decode_cache* cache;
  unsigned last_served, slot_mask;
  lx_level_meter stall;
  uint64_t metered_at;
  lx_decode_thread threads[LX_MAX_THREADS];
  lx_counters counters;
} lx_decoder;

lx_decoder* lx_decoder_create(const lx_setup* setup, const lx_decode_tables* tables);
void lx_decoder_destroy(lx_decoder* decoder);
uint64_t lx_decoder_step(lx_decoder* decoder, uint64_t now);
void lx_decoder_describe(const lx_decoder* decoder, lx_text* text);

LX_END_C
