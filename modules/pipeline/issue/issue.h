// S2's write into the issue queues, pick (P1), read-port arbitration (I1) and confirmation (I2).
#pragma once

#include "modules/pipeline/issue_queue/issue_queue.h"
#include "modules/pipeline/state/meter.h"
#include "modules/pipeline/state/setup.h"
#include "modules/policies/pick_order.h"

LX_BEGIN_C

typedef struct {
  const lx_dispatch_wire* dispatch;
  const lx_execute_wire* execute;
  const lx_lsu_wire* lsu;
  const lx_retire_wire* retire;
  const lx_flush_wire* flush;
} lx_issue_inputs;

typedef struct {
  const lx_uop* uops;
  const lx_renamed_uop* renamed;
  const lx_routed_uop* routed;
} lx_issue_tables;

typedef enum { LX_TAG_CONFIRMED, LX_TAG_WAITING, LX_TAG_SPECULATIVE } lx_tag_state;

// The wakeup network's view of a tag. A wakeup goes straight to the entries that wait for it. For T and U
// that is the contract's qtag wakeup; for P it reaches the same entries in the same cycle as a broadcast.
typedef struct {
  uint32_t woken_at;  // the first cycle in which pick saw it
  lx_qtag consumers;
  uint8_t state;       // lx_tag_state
  uint8_t ld_gen_vec;  // at woken_at: bit n says that it depends on a load in stage E(n + 1)
} lx_tag_status;

typedef struct {
  unsigned count;
  lx_entry_id entries[LX_MAX_WIDTH];  // oldest in the ROB first
} lx_issue_latch;

typedef struct {
  const lx_setup* setup;
  lx_issue_inputs in;
  lx_issue_wire out;
  lx_issue_tables tables;
  const lx_pick_order_policy* pick_order;
  uint64_t now;
  lx_issue_queues queues;
  lx_tag_status* tags;
  lx_entry_id* entry_ids;  // the last one written for each handle * 2, plus 1 for a store's STD half
  lx_issue_latch i1, i2;
  lx_rid arrived[LX_MAX_THREADS];
  uint64_t divider_free_at[LX_DIVIDER_KINDS];
  lx_counters counters;
} lx_issuer;

lx_issuer* lx_issuer_create(const lx_setup* setup, const lx_issue_tables* tables,
                            const lx_pick_order_policy* pick_order);
void lx_issuer_destroy(lx_issuer* issuer);
uint64_t lx_issuer_step(lx_issuer* issuer, uint64_t now);
void lx_issuer_describe(const lx_issuer* issuer, lx_text* text);

// The entry that holds this half of a micro-op, or NULL.
static inline const lx_issue_entry* lx_entry_holding(const lx_issuer* issuer, lx_handle handle,
                                                     unsigned half) {
  const lx_issue_entry* entry = &issuer->queues.entries[issuer->entry_ids[handle * 2 + half]];
  const bool holds = entry->state != LX_ENTRY_FREE && entry->handle == handle &&
                     (entry->kind == LX_ISSUED_STORE_DATA) == half;
  return holds ? entry : NULL;  // NOLINT(modernize-use-nullptr): this is C too
}

LX_END_C
