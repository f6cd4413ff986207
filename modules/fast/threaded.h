// Threaded code: what the translator writes and the executor runs.
//
// A trace is a run of blocks with one entry and several exits. It keeps only registers current. Everything
// else about the hart is known when it is translated, and is copied from a snapshot on the way out.
// T and U are turned at each exit so that every trace finds their newest values in the same registers.
#pragma once

#include "modules/fast/space.h"

// The executor's registers are the hart's GPRs, T and U, followed by these.
enum {
  LX_FAST_FIRST_RESULT = LX_REG_SCRATCH,  // held back until the instruction's second operation has run
  LX_FAST_TEMPORARY,                      // a modified operand, or a result that nobody wants
  LX_FAST_CONDITION,
  LX_FAST_TARGET,
  LX_FAST_REGISTERS,
};

// The right operand: imm; register b; imm, which is also written to b for the instruction before that set it
// so; or (b << shift) + imm, which no branch takes.
enum { LX_RIGHT_IMMEDIATE, LX_RIGHT_REGISTER, LX_RIGHT_CONSTANT, LX_RIGHT_SHIFTED, LX_RIGHT_FORMS };

// X takes a size's logarithm, or a comparison.
#define LX_ACCESS_SIZES(X) X(0) X(1) X(2) X(3)
#define LX_BRANCH_CODES(X) X(EQ) X(NE) X(LT) X(GE) X(LTU) X(GEU) X(ANY_AND) X(ANY_OR)

typedef enum {
  LX_RUN_STEP,      // leaves, for lx_step() to do the next thing
  LX_RUN_LEAVE,     // leaves in the middle of a block that is too long
  LX_RUN_JUMP,      // exits to a known address
  LX_RUN_INDIRECT,  // exits to the address in register a
  LX_RUN_SET,       // d = imm
  // The compiler's way to extend a value: c = a << b, then d = c >> b.
  LX_RUN_ZERO_EXTEND,
  LX_RUN_SIGN_EXTEND,
  LX_RUN_FLOAT,  // the next cell holds the lx_op
  LX_RUN_PROBE,  // makes sure that a store will not need lx_step()
  // Do the work of the next `c` operations, which move registers from `b` up at falling addresses, if one
  // page holds them all.
  LX_RUN_SAVE_RANGE,
  LX_RUN_RESTORE_RANGE,
  // The first of each family; the macros below give its members.
  LX_RUN_BRANCHES,
  LX_RUN_LOADS = LX_RUN_BRANCHES + 8 * LX_RIGHT_FORMS,
  LX_RUN_STORES = LX_RUN_LOADS + 4 * 2 * 2,
  LX_RUN_COMPUTES = LX_RUN_STORES + 4 * 2,
  LX_RUN_COUNT = LX_RUN_COMPUTES + LX_OP_LOAD * LX_RIGHT_FORMS,
} lx_run_kind;

#define LX_RUN_BRANCH(code, form) (LX_RUN_BRANCHES + ((code)-LX_OP_EQ) * LX_RIGHT_FORMS + (form))
#define LX_RUN_LOAD(log_size, is_signed, indexed) (LX_RUN_LOADS + (log_size)*4 + (is_signed)*2 + (indexed))
#define LX_RUN_STORE(log_size, indexed) (LX_RUN_STORES + (log_size)*2 + (indexed))
#define LX_RUN_COMPUTE(code, form) (LX_RUN_COMPUTES + (code)*LX_RIGHT_FORMS + (form))

// The executor holds one register's value in a host register: the last result, or else the last `a`. A
// handler's second entry takes its `a` from there, which keeps dependent operations out of memory.
typedef struct {
  const void *loading, *holding;
} lx_handler;

typedef struct {
  const void* handler;
  union {
    int64_t imm;
    struct {
      int32_t comparand;
      int32_t link;  // an exit's distance in bytes to the trace that follows, or 0 until that is known
    };
  };
  uint8_t a, b;
  union {
    struct {
      uint8_t c, d, shift, size, aux[2];
    };
    struct {
      uint16_t retired;            // instructions between the trace's entry and this exit
      uint16_t link_length;        // of the trace that follows
      uint8_t t_pushes, u_pushes;  // likewise, modulo LX_QUEUE_DEPTH
    };
  };
} lx_threaded_op;

// The hart just before an operation's instruction or template step, or just after an exit.
typedef struct {
  lx_block block;
  uint64_t pc;
  uint16_t retired;
  uint8_t t_pushes, u_pushes;                   // since the trace's entry, like `retired`
  uint8_t condition_register, target_register;  // where these are, or 0 if `block` has them
  bool inherited;                               // the block was open on entry, so the hart has the rest of it
  bool at_target;                               // the PC is the block's target
} lx_snapshot;

// What a translation depends on besides its address and space.
typedef enum { LX_ENTRY_AT_BLOCK, LX_ENTRY_IN_PAYLOAD, LX_ENTRY_DECODED, LX_ENTRY_KINDS } lx_entry_kind;

// Heads its operations or, with LX_ENTRY_DECODED, one lx_insn.
typedef struct {
  uint64_t pc, key;
  uint32_t next_in_bucket;  // a cell's index, or 0
  uint32_t length;          // the most instructions that it retires; 0 if lx_step() must go first
} lx_trace;

typedef union {
  lx_threaded_op op;
  lx_trace trace;
  lx_op plain;
} lx_cell;

enum { LX_CACHE_CELLS = 1 << 18, LX_CACHE_BUCKETS = 1 << 14 };

// Filled from the start and emptied as a whole, so memory is touched only as code is met.
typedef struct {
  uint32_t used;  // the index of the last cell in use; cell 0 never is
  uint32_t snapshots_used;
  uint32_t buckets[LX_CACHE_BUCKETS];
  lx_cell cells[LX_CACHE_CELLS];
  uint32_t snapshot_of[LX_CACHE_CELLS];  // for each cell that can leave its trace
  lx_snapshot snapshots[LX_CACHE_CELLS];
} lx_code_cache;

static inline uint64_t lx_trace_key(const lx_space* space, lx_entry_kind kind) {
  return space->serial * LX_ENTRY_KINDS + kind;
}

static inline uint32_t lx_bucket_of(uint64_t pc, uint64_t key) {
  return (uint32_t)((pc >> 1) + key * 0x2A7) % LX_CACHE_BUCKETS;
}

static inline lx_cell* lx_find_trace(lx_code_cache* cache, uint64_t pc, uint64_t key) {
  for (uint32_t index = cache->buckets[lx_bucket_of(pc, key)]; index;) {
    lx_cell* cell = &cache->cells[index];
    if (LX_LIKELY(cell->trace.pc == pc && cell->trace.key == key)) return cell;
    index = cell->trace.next_in_bucket;
  }
  return NULL;
}
