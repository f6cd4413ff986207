// The unit around BISQ: descriptors gather into its entries, tiles are renamed, and engine blocks launch,
// wait for permission and deliver their results. It is off the clock through scalar code.
#pragma once

#include "modules/pipeline/bisq/bisq.h"
#include "modules/pipeline/bisq/dependence.h"
#include "modules/pipeline/ports/engine_port.h"
#include "modules/pipeline/state/meter.h"
#include "modules/pipeline/state/setup.h"
#include "modules/pipeline/tile_file/tile_file.h"
#include "modules/pipeline/wires/wires.h"

LX_BEGIN_C

typedef struct {
  const lx_dispatch_wire* dispatch;
  const lx_allocation_wire* allocation;
  const lx_execute_wire* execute;
  const lx_lsu_wire* lsu;
  const lx_boundary_wire* boundary;
  const lx_flush_wire* flush;
} lx_launcher_inputs;

typedef struct {
  lx_bisq_entry* bisq_entries;
  const lx_uop* uops;
  const lx_renamed_uop* renamed;
  const uint64_t* registers;
  const lx_hart* const* harts;
  const lx_store_address* store_addresses;
} lx_launcher_tables;

typedef struct {
  lx_bisq bisq;
  lx_rid scan;  // the next micro-op of the header that is being gathered
  bool scanning;
  lx_dependence_predictor dependences;
} lx_launcher_thread;

typedef struct {
  const lx_setup* setup;
  lx_engine_port engines;
  lx_launcher_inputs in;
  lx_bisq_wire out;
  lx_launcher_tables tables;
  uint64_t now;
  uint64_t accumulator_keepers;  // a bit for each engine that has said that it keeps the accumulator
  bool tile_file_full;
  lx_level_meter full_cycles;
  uint64_t* executed;  // by handle: the id of the descriptor that has left the CMD pipe
  lx_launcher_thread threads[LX_MAX_THREADS];
  lx_counters counters;
  lx_tile_file_timing tile_file;
} lx_launcher;

lx_launcher* lx_launcher_create(const lx_setup* setup, const lx_launcher_tables* tables,
                                const lx_engine_port* engines);
void lx_launcher_destroy(lx_launcher* launcher);
uint64_t lx_launcher_step(lx_launcher* launcher, uint64_t now);
// Whether it can ignore every input until BISQ gets an entry.
bool lx_launcher_idle(const lx_launcher* launcher);
void lx_launcher_snoop(lx_launcher* launcher, const lx_snoop* snoop);
void lx_launcher_describe(const lx_launcher* launcher, lx_text* text);

LX_END_C
