// A micro-op in flight. Signals carry handles to these; each group of fields has one writer, and a reader
// looks only after a signal has told it that the writer is done.
#pragma once

#include "modules/isa/interpreter/commit.h"

LX_BEGIN_C

// A position in a thread's program order, modulo 2^16. A flush rewinds it.
typedef uint16_t lx_rid;
// A micro-op's place in the table of all threads.
typedef uint16_t lx_handle;
// A physical register, T entry or U entry of any thread. Tag 0 reads as zero and is always ready.
typedef uint16_t lx_tag;

static inline bool lx_before(uint16_t a, uint16_t b) { return (int16_t)(a - b) < 0; }

enum {
  LX_MARK_START_OF_BLOCK = 1 << 0,
  LX_MARK_END_OF_BLOCK = 1 << 1,  // with the above: it ends one block, then starts the next
  LX_MARK_END_ONLY = 1 << 2,  // a block start that only ends a block; it comes again if that falls through
  LX_MARK_FIRST_OF_PAIR = 1 << 3,
  LX_MARK_SECOND_OF_PAIR = 1 << 4,
  LX_MARK_TEMPLATE = 1 << 5,  // part of a template's step; the last step's last part has END_OF_BLOCK
  LX_MARK_ENGINE = 1 << 6,    // part of an engine block's header, or its end
  LX_MARK_SERIAL = 1 << 7,    // executes only once oldest
  LX_MARK_FAULT = 1 << 8,     // stands for an instruction that could not be fetched or may not stand here
  LX_MARK_ECC = 1 << 9,       // the fault is an ECC error
  LX_MARK_EXPAND = 1 << 10,   // holds the place of a template that expands once it is oldest
  LX_MARK_SETS_EXIT = 1 << 11,
  LX_MARK_LOAD = 1 << 12,
  LX_MARK_STORE = 1 << 13,
};

// No address is odd: fetch waits for a redirect after an exit that it cannot predict.
#define LX_NO_PREDICTION UINT64_MAX

// With END_OF_BLOCK: the block that ends, and where fetch went on.
typedef struct {
  uint64_t block_pc, return_address, next;
  uint8_t kind;  // lx_exit_kind
  bool backward, taken;
} lx_exit_prediction;

// Where the in-order allocators stand after a micro-op. A flush goes back to those of the last one kept.
typedef struct {
  uint16_t loads, stores;  // the LSID: a load's LID is loads - 1, and a store's SID is stores - 1
  uint16_t engine_blocks;
} lx_order_ids;

typedef struct {
  uint16_t t, u;
} lx_fifo_positions;

typedef struct {
  // F3
  lx_insn insn;  // ops[0] is this micro-op's own operation
  uint64_t id;   // its age among all threads; it never repeats
  uint64_t pc;
  uint16_t marks;
  lx_rid rid;
  uint8_t thread;
  // D1
  bool ends_group;
  lx_order_ids order;
  uint64_t bid;
  // D2 and D3
  lx_tag source_tags[3], result_tag;
  lx_fifo_positions fifos;
  // S1
  uint8_t queues[2];  // the second is a store's STD half
  // The ROB
  uint8_t status;
  bool redirected;  // before it retired: fetch went on at `actual_next`, and it starts no block
  bool actual_taken;
  uint32_t arrived_at;
  // Execute or the LSU
  bool overtaken;  // another writer has changed what this load read
  lx_effect effect;
  uint64_t physical;
  // Only for the ends of blocks and for templates.
  lx_exit_prediction exit;  // F3
  uint64_t next_progress;   // F3
  uint64_t ended_bid;       // D1
  uint64_t actual_next;     // the ROB
} lx_uop;

static inline const lx_op* lx_op_of(const lx_uop* uop) { return &uop->insn.ops[0]; }

LX_END_C
