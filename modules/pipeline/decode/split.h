// From an entry of the instruction buffer to its one or two micro-ops.
#pragma once

#include <string.h>

#include "modules/pipeline/state/instruction_buffer.h"

LX_BEGIN_C

enum { LX_DECODE_CACHE_ENTRIES = 4096 };

typedef struct {
  uint16_t marks;  // of its first operation
  lx_cached_insn cached;
} lx_decoded;

// It saves the host time, and models no hardware.
typedef struct {
  lx_decoded entries[LX_DECODE_CACHE_ENTRIES];
} lx_decode_cache;

static inline uint16_t lx_action_marks(const lx_op* op) {
  switch (op->action) {
    case LX_DO_CONDITION:
    case LX_DO_TARGET: return LX_MARK_SETS_EXIT;
    case LX_DO_LOAD: return LX_MARK_LOAD | (op->flags & LX_OP_SETS_TARGET ? LX_MARK_SETS_EXIT : 0);
    case LX_DO_STORE: return LX_MARK_STORE;
    case LX_DO_JUMP:
    case LX_DO_ATOMIC:
    case LX_DO_SYSTEM: return LX_MARK_SERIAL;
    default: return 0;
  }
}

static inline uint16_t lx_marks_of(const lx_op* op) {
  return lx_action_marks(op) | (op->action != LX_DO_DESCRIPTOR ? LX_MARK_SCALAR_WORK : 0);
}

static inline void lx_fill_uop(lx_uop* uop, const lx_ib_entry* entry, const lx_insn* insn, const lx_op* op,
                               unsigned marks) {
  memcpy(&uop->insn, insn, offsetof(lx_insn, ops));
  uop->insn.ops[0] = *op;
  uop->id = entry->id;
  uop->pc = entry->pc;
  uop->marks = (uint16_t)marks;
}

// For an entry that has marks from F3, or that splits.
unsigned lx_split_unusual(const lx_ib_entry* entry, const lx_insn* insn, lx_uop* first, lx_uop* second);

// Fills all that the instruction itself decides, and returns the number of micro-ops.
static inline unsigned lx_split(lx_decode_cache* cache, const lx_ib_entry* entry, lx_uop* first,
                                lx_uop* second) {
  lx_decoded* decoded = &cache->entries[(entry->pc >> 1) % LX_DECODE_CACHE_ENTRIES];
  const lx_insn* insn = &decoded->cached.insn;
  if (lx_decode_into(&decoded->cached, entry->raw, entry->pc)) decoded->marks = lx_marks_of(&insn->ops[0]);
  if (entry->marks || insn->op_count != 1) return lx_split_unusual(entry, insn, first, second);
  lx_fill_uop(first, entry, insn, &insn->ops[0], decoded->marks);
  return 1;
}

LX_END_C
