// D1: takes a group from one thread's instruction buffer and gives it RIDs, BIDs and LSIDs, all or nothing.
#pragma once

#include "modules/pipeline/state/machine.h"

LX_BEGIN_C

// Entries in use.
typedef struct {
  unsigned ib, rob, brob, bisq, liq, stq;
} lx_occupancy;

typedef struct {
  lx_rid tail, head;
  lx_order_ids allocated, retired;
  uint64_t bid;
  bool running;
  lx_occupancy held;
} lx_decode_thread;

typedef struct {
  const lx_fetch_wire* fetch;
  const lx_rename_wire* rename;
  const lx_lsu_wire* lsu;
  const lx_retire_wire* retire;
  const lx_boundary_wire* boundary;
  const lx_flush_wire* flush;
} lx_decode_inputs;

typedef struct {
  lx_machine* machine;
  lx_decode_inputs in;
  lx_decode_wire out;
  lx_bisq_wire bisq_out;
  unsigned last_served;
  lx_level_meter stall;
  uint64_t metered_at;
  lx_decode_thread threads[LX_MAX_THREADS];
} lx_decoder;

void lx_decoder_init(lx_decoder* decoder, lx_machine* machine);
uint64_t lx_decoder_step(lx_decoder* decoder, uint64_t now);
void lx_decoder_describe(const lx_decoder* decoder, lx_text* text);

LX_END_C
