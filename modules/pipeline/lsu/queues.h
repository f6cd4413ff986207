// One thread's loads and stores between decode and commit: the LIQ, whose entries form the LHQ once they
// have hit, and the STQ. Both are rings indexed by the LID and SID that D1 gave out.
#pragma once

#include "modules/pipeline/lsu/store_buffer.h"

LX_BEGIN_C

enum { LX_REFILLED_FIRST = 1, LX_REFILLED_SECOND = 2, LX_REFILL_FAILED = 4 };

typedef struct {
  uint64_t physical;
  lx_handle handle;
  uint8_t size;      // not 0 once it has hit
  uint8_t refilled;  // a bit for each of its two lines that it has waited for: no eviction takes that back
  bool missed, looked_up;
} lx_load_entry;

typedef struct {
  uint64_t physical, data;
  uint8_t size;  // not 0 once loads can match its address
  bool address_done, has_data;
  bool serial;  // it is performed when oldest, and never buffered
} lx_store_entry;

typedef struct {
  lx_load_entry* loads;
  lx_store_entry* stores;
  unsigned load_mask, store_mask;
  uint16_t load_head, load_end;  // the ends are one past the youngest entry that has been written
  uint16_t store_head, store_committed, store_end;
  unsigned missed_loads;
} lx_memory_queues;

void lx_memory_queues_init(lx_memory_queues* queues, const lx_params* params);
void lx_memory_queues_release(lx_memory_queues* queues);
// Clears every entry from these ids on.
void lx_memory_queues_truncate(lx_memory_queues* queues, lx_order_ids kept);

static inline lx_load_entry* lx_load_at(const lx_memory_queues* queues, uint16_t lid) {
  return &queues->loads[lid & queues->load_mask];
}

static inline lx_store_entry* lx_store_at(const lx_memory_queues* queues, uint16_t sid) {
  return &queues->stores[sid & queues->store_mask];
}

// Takes each byte from the nearest of the `older_stores` that writes it. False if that store, whose SID is
// then in `blocker`, has no data yet.
bool lx_forward_from_stq(const lx_memory_queues* queues, uint16_t older_stores, lx_gather* load,
                         uint16_t* blocker);
// The oldest load from `lid` on that has read any of these bytes, or NULL.
const lx_load_entry* lx_find_conflict(const lx_memory_queues* queues, uint16_t lid, uint64_t physical,
                                      uint64_t size);

LX_END_C
