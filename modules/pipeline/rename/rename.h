// D2 and D3: P operands are renamed by map, T and U by FIFO, and a header is written to the CARG file.
#pragma once

#include "modules/pipeline/state/machine.h"

LX_BEGIN_C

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
  const lx_decode_wire* decode;
  const lx_dispatch_wire* dispatch;
  const lx_retire_wire* retire;
  const lx_flush_wire* flush;
} lx_rename_inputs;

typedef struct {
  lx_machine* machine;
  lx_rename_inputs in;
  lx_rename_wire out;
  unsigned last_served, mapq_mask;
  lx_level_meter stall;
  lx_rename_thread threads[LX_MAX_THREADS];
} lx_renamer;

lx_renamer* lx_renamer_create(lx_machine* machine);
void lx_renamer_destroy(lx_renamer* renamer);
uint64_t lx_renamer_step(lx_renamer* renamer, uint64_t now);
void lx_renamer_describe(const lx_renamer* renamer, lx_text* text);

LX_END_C
