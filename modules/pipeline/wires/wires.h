// What the signals between the units carry. Each is a pipeline register: written in one cycle, read in the
// next. Credits travel as counts of what has been taken or freed. None has padding, so bytes compare them.
#pragma once

#include "modules/isa/system/paging.h"
#include "modules/pipeline/state/uop.h"

LX_BEGIN_C

typedef enum {
  LX_ALU_IQ0,
  LX_SHARED_IQ1,
  LX_BRU_IQ,
  LX_AGU_IQ0,
  LX_AGU_IQ1,
  LX_STD_IQ0,
  LX_STD_IQ1,
  LX_CMD_IQ,
  LX_QUEUE_COUNT,
  LX_NO_QUEUE = LX_QUEUE_COUNT,
} lx_queue;

// A message is a handle and, in its top bits, one of the kinds below.
typedef uint16_t lx_message;
enum { LX_HANDLE_BITS = 13, LX_BUNDLE_CAPACITY = 19 };

// Dispatch to issue
typedef enum {
  LX_WRITE_OPERATION,
  LX_WRITE_STORE_DATA,
  LX_WRITE_DELAYED,  // only that its result is not ready: it waits for a write port, or enters no queue
} lx_write_kind;

// Issue to execute, which takes the first two, and to the LSU
typedef enum {
  LX_ISSUED_OPERATION,
  LX_ISSUED_AND_WOKEN,  // it has woken its dependents, and that can no longer be withdrawn
  LX_ISSUED_ADDRESS,    // a load, or a store's STA half
  LX_ISSUED_STORE_DATA,
} lx_issued_kind;

// Execute and the LSU to dispatch, issue and the ROB
typedef enum {
  LX_RESULT_DONE,
  LX_RESULT_DONE_AND_WAKE,
  LX_RESULT_WAKE,
  LX_RESULT_SPECULATIVE_WAKE,
  LX_RESULT_WITHDRAW,
  LX_RESULT_SERIAL,  // done, as far as can be until it is oldest
  LX_RESULT_NUKE,
} lx_result_kind;

typedef struct {
  uint16_t count;
  lx_message messages[LX_BUNDLE_CAPACITY];
} lx_bundle;

static inline void lx_send(lx_bundle* bundle, unsigned kind, lx_handle handle) {
  bundle->messages[bundle->count++] = (lx_message)(kind << LX_HANDLE_BITS | handle);
}
static inline unsigned lx_kind_of(lx_message message) { return message >> LX_HANDLE_BITS; }
static inline lx_handle lx_handle_of(lx_message message) { return message & ((1 << LX_HANDLE_BITS) - 1); }

typedef struct {
  uint16_t delivered[LX_MAX_THREADS];  // entries written to IB since the last flush
} lx_fetch_wire;

typedef struct {
  uint16_t taken[LX_MAX_THREADS];  // entries taken from IB since the last flush
  lx_rid decoded[LX_MAX_THREADS];
  uint8_t blocked, stores_full;  // a bit a thread: D1 has work that it cannot take; for want of STQ entries
} lx_decode_wire;

// Decode to BISQ: how many entries have been allocated, and the last of them. A thread has at most one new
// one a cycle.
typedef struct {
  uint64_t bid[LX_MAX_THREADS];
  uint16_t allocated[LX_MAX_THREADS];
  lx_rid first_rid[LX_MAX_THREADS];
  uint16_t resumed[LX_MAX_THREADS];  // its header began before a flush, and so far is in the hart
} lx_allocation_wire;

typedef struct {
  lx_rid taken[LX_MAX_THREADS];    // into D2
  lx_rid renamed[LX_MAX_THREADS];  // out of D3
} lx_rename_wire;

typedef struct {
  lx_rid dispatched[LX_MAX_THREADS];
  lx_bundle writes;
} lx_dispatch_wire;

typedef struct {
  uint16_t freed[LX_QUEUE_COUNT];
  lx_bundle issued;  // confirmed at I2
} lx_issue_wire;

typedef struct {
  lx_bundle results;
} lx_execute_wire;

typedef struct {
  uint16_t stores_resolved[LX_MAX_THREADS];  // have their addresses in the table
  uint16_t stores_freed[LX_MAX_THREADS];     // have left the STQ
  uint16_t stores_drained[LX_MAX_THREADS];   // are in memory
  uint8_t miss_pending;                      // a bit a thread
  uint8_t replay_starved;                    // the LIQ wants the next free slot of the pipe
  lx_bundle results;
} lx_lsu_wire;

typedef struct {
  lx_rid head[LX_MAX_THREADS];
  uint16_t block_slot[LX_MAX_THREADS];  // the BROB slot of the block that retirement is in
  lx_tag serial_wakeup;                 // the result of an operation that ran once oldest, or of an engine
  // A bit a thread
  uint8_t nuke_pending, drain_wanted;
} lx_retire_wire;

// The ROB to decode and BISQ.
typedef struct {
  uint16_t completed[LX_MAX_THREADS];  // engine blocks
  uint16_t scalar_done;                // a bit a thread: the next one's end is at the ROB head
} lx_boundary_wire;

typedef enum {
  LX_FLUSH_NONE,
  LX_FLUSH_YOUNGER,  // micro-ops before first_killed stay, and the last of them ends a block
  LX_FLUSH_ALL,      // fetch starts again in the block that the hart is in
  LX_FLUSH_RELOAD,   // and the committed registers are loaded from the hart
  LX_FLUSH_PARK,     // fetch stops
} lx_flush_kind;

// From the ROB, the only arbiter of flushes. What another wire says of a flushed thread in the same cycle
// was written before its writer knew.
typedef struct {
  uint16_t threads;       // a bit for each that is flushed
  uint16_t ecc_scrubbed;  // the injected ECC error has been reported
  uint8_t kind[LX_MAX_THREADS];
  lx_rid first_killed[LX_MAX_THREADS];
  uint64_t flush_bid[LX_MAX_THREADS];
  uint64_t redirect_pc[LX_MAX_THREADS];
} lx_flush_wire;

static inline bool lx_is_flushed(const lx_flush_wire* flush, unsigned thread) {
  return flush->threads >> thread & 1;
}

static inline bool lx_killed(const lx_flush_wire* flush, const lx_uop* uop) {
  return LX_UNLIKELY(flush->threads) && lx_is_flushed(flush, uop->thread) &&
         !lx_before(uop->rid, flush->first_killed[uop->thread]);
}

// What a count that was written before the flush is worth after it.
static inline lx_rid lx_clamp(const lx_flush_wire* flush, unsigned thread, lx_rid end) {
  const bool beyond = lx_is_flushed(flush, thread) && lx_before(flush->first_killed[thread], end);
  return beyond ? flush->first_killed[thread] : end;
}

typedef struct {
  uint64_t accumulated[LX_MAX_THREADS];  // header micro-ops with a lower id are in their BISQ entry
  uint16_t engine_done[LX_MAX_THREADS];  // engine blocks up to this count have their results
  uint16_t engines_busy;                 // a bit a thread, like the next two
  uint16_t squash;                       // the oldest block must run again
  uint16_t drain_wanted;
  uint16_t unused;
} lx_bisq_wire;

// A request stands until it is answered; a new one has another number.
typedef struct {
  uint64_t address;
  uint32_t thread, number;
} lx_walk_request;

typedef struct {
  lx_translation translation;
  uint64_t epoch;  // the translation epoch in which the walk began
  uint32_t mapped, number;
} lx_walk_answer;

// These two come from the CPU at any time, and several at once, so they travel in a log (log.hpp).

// Another writer has changed these bytes.
typedef struct {
  uint64_t address, size;
  unsigned threads;  // a bit for each whose early reads it may have overtaken
  bool invalidates_dcache;
} lx_snoop;

typedef struct {
  lx_maintenance request;
  unsigned thread;
} lx_maintenance_order;

LX_END_C
