// What is known of a micro-op in flight. Each struct is a row of a table that one unit owns, and a handle is
// the micro-op's row in all of them. A reader looks only after a wire has told it that the owner is done.
#pragma once

#include "modules/isa/interpreter/commit.h"
#include "modules/policies/predictor.h"

LX_BEGIN_C

enum { LX_MAX_THREADS = 4, LX_MAX_WIDTH = 8 };

// A position in a thread's program order, modulo 2^16. A flush rewinds it.
typedef uint16_t lx_rid;
typedef uint16_t lx_handle;
// A physical register, T entry or U entry of any thread. Tag 0 reads as zero and is always ready.
typedef uint16_t lx_tag;

static inline bool lx_before(uint16_t a, uint16_t b) { return (int16_t)(a - b) < 0; }

enum {
  // From F3
  LX_MARK_START_OF_BLOCK = 1 << 0,
  LX_MARK_END_OF_BLOCK = 1 << 1,  // with the above: it ends one block, then starts the next
  LX_MARK_END_ONLY = 1 << 2,  // a block start that only ends a block; it comes again if that falls through
  LX_MARK_TEMPLATE = 1 << 3,  // part of a template's step; the last step's last part has END_OF_BLOCK
  LX_MARK_ENGINE = 1 << 4,    // part of an engine block's header, or its end
  LX_MARK_FAULT = 1 << 5,     // stands for an instruction that could not be fetched or may not stand here
  LX_MARK_ECC = 1 << 6,       // the fault is an ECC error
  LX_MARK_EXPAND = 1 << 7,    // holds the place of a template that expands once it is oldest
  LX_MARK_RESULT = 1 << 8,    // follows an engine block's end, and stands for a register that its B.IOR names
  // From D1
  LX_MARK_FIRST_OF_PAIR = 1 << 9,
  LX_MARK_SECOND_OF_PAIR = 1 << 10,
  LX_MARK_SERIAL = 1 << 11,  // executes only once oldest
  LX_MARK_SETS_EXIT = 1 << 12,
  LX_MARK_LOAD = 1 << 13,
  LX_MARK_STORE = 1 << 14,
  LX_MARK_SCALAR_WORK = 1 << 15,  // neither a marker nor a descriptor
};

// Where the in-order allocators stand after a micro-op. A flush goes back to those of the last one kept.
typedef struct {
  uint16_t loads, stores;  // the LSID: a load's LID is loads - 1, and a store's SID is stores - 1
  uint16_t engine_blocks;
} lx_order_ids;

// D1's: the contract's canonical micro-op.
typedef struct {
  uint64_t id;  // grows in program order, from 1, and never repeats
  uint64_t pc;
  uint64_t bid;
  uint16_t marks;
  lx_rid rid;
  uint8_t thread;
  bool ends_group;
  lx_order_ids order;
  lx_insn insn;  // ops[0] is this micro-op's own operation
  // Only for the ends of blocks and for templates.
  uint64_t ended_bid;
  uint64_t next_progress;
  uint32_t result_registers;  // a bit for each that a micro-op with LX_MARK_RESULT follows for
  lx_exit_prediction exit;
} lx_uop;

static inline const lx_op* lx_op_of(const lx_uop* uop) { return &uop->insn.ops[0]; }

// Where the block that this micro-op ends goes if it is not taken.
static inline uint64_t lx_fall_through_of(const lx_uop* end) {
  const bool starts_next = end->insn.role != LX_ROLE_STOP && !(end->marks & LX_MARK_TEMPLATE);
  return end->pc + (starts_next ? 0 : end->insn.length);
}

typedef struct {
  uint16_t t, u;
} lx_fifo_positions;

// D2's.
typedef struct {
  lx_tag sources[3], result;
  lx_fifo_positions fifos;  // after it
} lx_renamed_uop;

// S1's.
typedef struct {
  uint64_t age;           // the order of entry into the issue queues, over all threads
  uint8_t queues[2];      // lx_queue; the second is a store's STD half
  uint8_t ready_sources;  // a bit for each that the ready tables had as ready
} lx_routed_uop;

// The LSU's.
typedef struct {
  uint64_t physical;
  bool overtaken;  // another writer has changed what this load read
} lx_access_outcome;

// The LSU's too, with a row for each of a thread's recent SIDs.
typedef struct {
  uint64_t address, physical;
  uint8_t size;
  bool is_serial;  // it is performed when oldest, and `physical` is unknown
} lx_store_address;

typedef enum { LX_UOP_EXECUTING, LX_UOP_DONE, LX_UOP_SERIAL } lx_uop_status;

// The ROB's.
typedef struct {
  uint64_t actual_next;  // where the block that it ends has gone
  uint32_t arrived_at;
  uint8_t status;   // lx_uop_status
  bool redirected;  // before it retired: fetch went on at `actual_next`, and it starts no block
  bool actual_taken;
} lx_rob_entry;

LX_END_C
