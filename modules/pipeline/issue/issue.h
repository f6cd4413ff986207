// The eight issue queues with S2's write, pick (P1), read-port arbitration (I1) and confirmation (I2).
#pragma once

#include "modules/pipeline/state/machine.h"

LX_BEGIN_C

// An entry is named by its micro-op's handle and half: handle * 2, plus 1 for a store's STD.
typedef uint16_t lx_entry_id;
// A qtag names one source of one entry: entry * 4 + source.
typedef uint16_t lx_qtag;
enum { LX_NO_QTAG = 0xFFFF };

typedef enum { LX_ENTRY_FREE, LX_ENTRY_RESIDENT, LX_ENTRY_INFLIGHT } lx_entry_state;

// The stage of the issue unit that wakes its dependents. The others are woken from execute, the LSU or ROB.
typedef enum { LX_WAKES_LATER, LX_WAKES_AT_P1, LX_WAKES_AT_I2 } lx_wake_stage;

typedef enum { LX_DIVIDER_NONE, LX_DIVIDER_INTEGER, LX_DIVIDER_FLOAT, LX_DIVIDER_KINDS } lx_divider;

typedef struct {
  uint32_t picked_at;
  lx_tag sources[3], result;
  lx_qtag next_consumer[3];
  uint8_t state;             // lx_entry_state
  uint8_t queue;             // lx_queue
  uint8_t waiting;           // a bit for each source that is not ready
  uint8_t unconfirmed;       // and for each that is in its tag's list of consumers
  uint8_t in_register_file;  // and for each distinct P operand
  uint8_t wakes;             // lx_wake_stage
  uint8_t divider;           // lx_divider
  uint8_t saying;            // what I2 says of it
  uint8_t ports;             // that this attempt needs
} lx_issue_entry;

// LX_TAG_READY is the ready table's bit: it is never withdrawn.
typedef enum { LX_TAG_READY, LX_TAG_WAITING, LX_TAG_SPECULATIVE } lx_tag_state;

// Every wakeup goes straight to the entries that wait for it. For T and U that is the contract's qtag
// wakeup; for P it reaches the same entries in the same cycle as a broadcast would.
typedef struct {
  uint32_t woken_at;  // the first cycle in which pick saw it
  lx_qtag consumers;
  uint8_t state;       // lx_tag_state
  uint8_t ld_gen_vec;  // at woken_at: bit n says that it rests on a load in stage E(n + 1)
} lx_tag_status;

typedef struct {
  unsigned count;
  lx_entry_id entries[LX_MAX_WIDTH];  // oldest first
} lx_issue_latch;

typedef struct {
  const lx_dispatch_wire* dispatch;
  const lx_execute_wire* execute;
  const lx_lsu_wire* lsu;
  const lx_retire_wire* retire;
  const lx_flush_wire* flush;
} lx_issue_inputs;

typedef struct {
  lx_machine* machine;
  lx_issue_inputs in;
  lx_issue_wire out;
  uint64_t now;
  lx_issue_entry* entries;
  lx_tag_status* tags;
  // For each queue, a bit for each handle whose entry there can be picked.
  uint64_t* pickable;
  unsigned words_per_queue;
  uint16_t pickable_count[LX_QUEUE_COUNT];
  unsigned pickable_queues;
  lx_issue_latch i1, i2;
  lx_rid arrived[LX_MAX_THREADS];
  uint64_t divider_free_at[LX_DIVIDER_KINDS];
} lx_issuer;

lx_issuer* lx_issuer_create(lx_machine* machine);
void lx_issuer_destroy(lx_issuer* issuer);
uint64_t lx_issuer_step(lx_issuer* issuer, uint64_t now);
void lx_issuer_describe(const lx_issuer* issuer, lx_text* text);

LX_END_C
