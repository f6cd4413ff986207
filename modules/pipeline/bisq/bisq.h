// One thread's block issue queue (BISQ): its engine blocks from D1 to completion, in program order.
#pragma once

#include "modules/pipeline/ports/run_control.h"
#include "modules/pipeline/state/uop.h"

LX_BEGIN_C

typedef enum {
  LX_BISQ_GATHERING,  // its descriptors
  LX_BISQ_WAITING,    // for tiles, for room in the tile file, or for older writes to memory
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

// What memory_order.c knows of a block that reads or writes memory.
typedef struct {
  bool is_snooped;                  // its engine reaches memory only through the CPU
  bool is_known;                    // its header gives its footprint
  bool awaits_all, awaits_unknown;  // older writes: all, or those that footprints cannot tell from its reads
  uint16_t blocks_passed;           // of those before it, from the nearest on
  uint16_t first_passed_store;      // a SID
  lx_footprint footprint;           // before the IOMMU
} lx_block_access;

typedef struct {
  uint64_t bid;
  lx_rid first_rid;
  uint8_t state;            // lx_bisq_state
  bool resumed;             // its header began before a flush, and so far is in the hart
  bool permitted;           // it is the oldest, and its engine may have side effects
  bool overtaken;           // another writer has changed what its engine read early
  bool awaits_accumulator;  // which its engine keeps, so that it is not read with the other tiles
  uint16_t older_stores;
  lx_block_access access;
  int engine;  // the binding that serves it, or -1
  uint64_t formed_at, ready_at;
  uint8_t pushes[LX_HAND_COUNT];                 // the hands' counts after this block
  uint16_t sizes[LX_HAND_COUNT][LX_HAND_DEPTH];  // and the sizes of their tiles
  uint32_t hand_bytes_before, output_bytes;      // in the tile file
  lx_tile_source sources[LX_MAX_JOB_INPUTS];
  lx_finished_block block;
} lx_bisq_entry;

// A ring. Blocks are counted modulo 2^16; those before `gathering` have their whole header.
typedef struct {
  lx_bisq_entry* entries;
  unsigned mask;
  uint16_t head, gathering, tail;
} lx_bisq;

static inline lx_bisq_entry* lx_bisq_at(const lx_bisq* bisq, uint16_t block) {
  return &bisq->entries[block & bisq->mask];
}

static inline uint64_t lx_engine_bit(const lx_bisq_entry* entry) { return 1ULL << (entry->engine & 63); }

void lx_bisq_allocate(lx_bisq* bisq, uint64_t bid, lx_rid first_rid, bool resumed);
// Removes and returns the youngest entry if its BID is at least `first_killed_bid`; otherwise NULL.
lx_bisq_entry* lx_bisq_kill_youngest(lx_bisq* bisq, uint64_t first_killed_bid);
// Finds the sources of the tiles that the block at `gathering` reads, and counts it as whole.
void lx_bisq_rename_tiles(lx_bisq* bisq, const lx_tile_file* committed);
// The block in flight that writes a source, or NULL.
const lx_bisq_entry* lx_bisq_producer_of(const lx_bisq* bisq, const lx_tile_source* source);
// The tile that a source stands for, or NULL while its producer has yet to write it.
const lx_tile* lx_bisq_tile_of(const lx_bisq* bisq, const lx_tile_source* source);

LX_END_C
