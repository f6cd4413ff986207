// The eight physical issue queues. An entry keeps its place and its age from S2 until I2 frees it, and each
// queue knows its ready entries in the order in which pick takes them.
#pragma once

#include "modules/pipeline/wires/wires.h"

LX_BEGIN_C

// An entry: its index in its queue times LX_QUEUE_COUNT, plus the queue.
typedef uint16_t lx_entry_id;
// One source of one entry: the entry times 4, plus the source.
typedef uint16_t lx_qtag;
enum { LX_NO_QTAG = 0xFFFF };

typedef enum { LX_ENTRY_FREE, LX_ENTRY_RESIDENT, LX_ENTRY_INFLIGHT } lx_entry_state;

// The stage of the issue unit that wakes its dependents. The others are woken from execute, the LSU or ROB.
typedef enum { LX_WAKES_LATER, LX_WAKES_AT_P1, LX_WAKES_AT_I2 } lx_wake_stage;

typedef enum { LX_DIVIDER_NONE, LX_DIVIDER_INTEGER, LX_DIVIDER_FLOAT, LX_DIVIDER_KINDS } lx_divider;

typedef struct {
  uint64_t order;  // its rank, by default its age, above 16 bits of its id; the lowest is picked first
  uint32_t picked_at;
  lx_handle handle;
  lx_tag sources[3], result;
  lx_qtag next_consumer[3];
  uint8_t state;             // lx_entry_state
  uint8_t waiting;           // a bit for each source that is not ready
  uint8_t unconfirmed;       // and for each that is in its tag's list of consumers
  uint8_t in_register_file;  // and for each distinct P operand
  uint8_t wakes;             // lx_wake_stage
  uint8_t divider;           // lx_divider
  uint8_t kind;              // lx_issued_kind
  uint8_t ports;             // that this attempt needs
  uint8_t thread;
} lx_issue_entry;

typedef struct {
  lx_entry_id* free;
  uint64_t* ready;  // a ring of the orders of the entries that can be picked, sorted
  unsigned free_count, ready_head, ready_count, ready_mask;
} lx_issue_queue;

typedef struct {
  lx_issue_entry* entries;  // by id
  unsigned ready_queues;    // a bit for each that has a ready entry
  lx_issue_queue queues[LX_QUEUE_COUNT];
} lx_issue_queues;

void lx_issue_queues_init(lx_issue_queues* all, unsigned entries_each);
void lx_issue_queues_release(lx_issue_queues* all);

static inline unsigned lx_queue_of(lx_entry_id id) { return id % LX_QUEUE_COUNT; }
static inline unsigned lx_index_in_queue(lx_entry_id id) { return id / LX_QUEUE_COUNT; }
static inline uint64_t lx_order_of(uint64_t rank, lx_entry_id id) { return rank << 16 | id; }

// S1's credits see to it that there is one.
static inline lx_entry_id lx_take_entry(lx_issue_queues* all, unsigned queue) {
  return all->queues[queue].free[--all->queues[queue].free_count];
}

// It must not be among the ready ones.
static inline void lx_free_entry(lx_issue_queues* all, lx_entry_id id) {
  lx_issue_queue* queue = &all->queues[lx_queue_of(id)];
  all->entries[id].state = LX_ENTRY_FREE;
  queue->free[queue->free_count++] = id;
}

static inline uint64_t* lx_ready_at(const lx_issue_queue* queue, unsigned position) {
  return &queue->ready[(queue->ready_head + position) & queue->ready_mask];
}

static inline void lx_add_ready(lx_issue_queues* all, lx_entry_id id) {
  lx_issue_queue* queue = &all->queues[lx_queue_of(id)];
  const uint64_t order = all->entries[id].order;
  unsigned at = queue->ready_count++;
  for (; at && *lx_ready_at(queue, at - 1) > order; --at)
    *lx_ready_at(queue, at) = *lx_ready_at(queue, at - 1);
  *lx_ready_at(queue, at) = order;
  all->ready_queues |= 1U << lx_queue_of(id);
}

static inline void lx_remove_ready(lx_issue_queues* all, lx_entry_id id) {
  lx_issue_queue* queue = &all->queues[lx_queue_of(id)];
  uint64_t moved = *lx_ready_at(queue, 0);
  for (unsigned at = 1; (lx_entry_id)moved != id; ++at) {
    const uint64_t next = *lx_ready_at(queue, at);
    *lx_ready_at(queue, at) = moved;
    moved = next;
  }
  ++queue->ready_head;
  all->ready_queues ^= (unsigned)(--queue->ready_count == 0) << lx_queue_of(id);
}

LX_END_C
