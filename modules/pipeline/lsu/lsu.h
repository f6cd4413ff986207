// The load and store unit. A load wakes its dependents at E1 on the hope of a hit, and its verdict and data
// are driven from E3, to be seen at E4. What cannot be done speculatively is left until it is oldest.
#pragma once

#include "modules/pipeline/carg/carg_file.h"
#include "modules/pipeline/lsu/queues.h"
#include "modules/pipeline/mmu/walk_client.h"
#include "modules/pipeline/wires/delay_line.h"
#include "modules/policies/policies.h"
#include "modules/policies/prefetcher.h"

LX_BEGIN_C

typedef struct {
  const lx_issue_wire* issue;
  const lx_retire_wire* retire;
  const lx_flush_wire* flush;
  const lx_bisq_wire* bisq;
  const lx_walk_answer* walk;
  const uint64_t* translation_epoch;
} lx_lsu_inputs;

typedef struct {
  lx_access_outcome* accesses;
  lx_store_address* store_addresses;
  // Of the next three it writes the rows of loads and stores.
  lx_effect* effects;
  uint64_t* registers;
  lx_carg_corrections* cargs;
  lx_tlb* const* dtlbs;  // a hart's serial steps use them too, between cycles
  const lx_uop* uops;
  const lx_renamed_uop* renamed;
  const lx_hart* const* harts;
} lx_lsu_tables;

enum { LX_MAX_LSU_WIDTH = 2 };

typedef enum {
  LX_REPLAY_READY,
  LX_REPLAY_REFILL,  // of the line in `key`
  LX_REPLAY_FREE_MSHR,
  LX_REPLAY_STORE_DATA,  // of the SID in `key`
  LX_REPLAY_WALK,
} lx_replay_reason;

// A load or store address that must pass through the pipe again.
typedef struct {
  uint64_t key;
  lx_handle handle;
  uint8_t reason;     // lx_replay_reason
  uint8_t line_flag;  // which of the load's lines `key` is
} lx_replay;

typedef struct {
  unsigned count;
  lx_handle handles[LX_MAX_LSU_WIDTH];
} lx_lsu_latch;

typedef struct {
  lx_bus_request read;
  bool busy;
} lx_mshr;

typedef struct {
  lx_rid head;
  lx_memory_queues queues;
  lx_store_buffer buffer;
} lx_lsu_thread;

typedef struct {
  const lx_setup* setup;
  lx_memory_port memory;
  lx_lsu_inputs in;
  lx_lsu_wire out;
  lx_lsu_tables tables;
  lx_walk_client walker;
  uint64_t now;
  lx_lsu_latch e2, e3;
  lx_replay late_misses[LX_MAX_LSU_WIDTH];  // with miss_at_e5
  unsigned late_miss_count;
  lx_delay_line finishing;
  lx_cache_tags dcache;
  lx_prefetcher prefetcher;
  lx_mshr* mshrs;
  unsigned busy_mshrs;
  lx_replay* replays;
  unsigned replay_count, ready_replays;
  lx_lsu_thread threads[LX_MAX_THREADS];
  lx_counters counters;
} lx_lsu;

lx_lsu* lx_lsu_create(const lx_setup* setup, const lx_lsu_tables* tables, const lx_memory_port* memory,
                      const lx_policies* policies);
void lx_lsu_destroy(lx_lsu* lsu);
uint64_t lx_lsu_step(lx_lsu* lsu, uint64_t now);
// Loads that have read these bytes must run again.
void lx_lsu_snoop(lx_lsu* lsu, const lx_snoop* snoop);
void lx_lsu_maintain(lx_lsu* lsu, const lx_maintenance* request);
void lx_lsu_describe(const lx_lsu* lsu, lx_text* text);

LX_END_C
