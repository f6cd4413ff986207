// D2 renames P operands by map, and T and U by FIFO. D3 latches the group and writes the CARG file.
#pragma once

#include "modules/pipeline/carg/carg_file.h"
#include "modules/pipeline/state/meter.h"
#include "modules/pipeline/state/setup.h"
#include "modules/pipeline/wires/wires.h"

LX_BEGIN_C

typedef struct {
  const lx_decode_wire* decode;
  const lx_dispatch_wire* dispatch;
  const lx_retire_wire* retire;
  const lx_flush_wire* flush;
} lx_rename_inputs;

typedef struct {
  lx_renamed_uop* renamed;
  lx_carg_headers* cargs;
  uint64_t* registers;  // the committed ones, when a flush reloads them from the hart
  const lx_uop* uops;
  const lx_hart* const* harts;
} lx_rename_tables;

// The renamed names: R1 to R23 and the templates' scratch register, each at its operand number.
enum { LX_MAP_ENTRIES = LX_REG_SCRATCH + 1 };

typedef struct {
  lx_rid rid;
  uint8_t name;
  lx_tag tag;
} lx_mapq_entry;

typedef struct {
  lx_rid taken, head;
  // SMAP's spare entries, t#1 to u#4, follow from `fifos`. With them every source is one lookup.
  lx_tag smap[LX_MAP_ENTRIES], cmap[LX_MAP_ENTRIES];
  lx_mapq_entry* mapq;
  uint16_t mapq_head, mapq_tail;
  lx_tag* free_tags;
  unsigned free_count;
  lx_fifo_positions fifos, retired_fifos;  // where the next push goes
} lx_rename_thread;

typedef struct {
  const lx_setup* setup;
  lx_rename_inputs in;
  lx_rename_wire out;
  lx_rename_tables tables;
  unsigned last_served, mapq_mask;
  unsigned d3_start_count;
  const lx_uop* d3_starts[LX_MAX_WIDTH];  // the block starts of the group in D3
  uint64_t youngest_ids[LX_MAX_THREADS];  // of all that was ever renamed
  lx_level_meter stall;
  lx_rename_thread threads[LX_MAX_THREADS];
  lx_counters counters;
} lx_renamer;

lx_renamer* lx_renamer_create(const lx_setup* setup, const lx_rename_tables* tables);
void lx_renamer_destroy(lx_renamer* renamer);
uint64_t lx_renamer_step(lx_renamer* renamer, uint64_t now);
void lx_renamer_describe(const lx_renamer* renamer, lx_text* text);

LX_END_C
