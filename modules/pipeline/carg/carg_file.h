// One thread's CARG file: each block's condition and target, indexed by BID. D3 writes what the header says,
// and a SETC's pipe records a pending correction, on which only the block's boundary acts.
#pragma once

#include "modules/pipeline/brob/brob.h"
#include "modules/pipeline/state/uop.h"

LX_BEGIN_C

typedef struct {
  uint64_t target;
  bool condition;
  bool has_target;  // from a SETC; an indirect block needs one
} lx_carg;

typedef struct {
  unsigned slot_mask;
  struct {
    lx_carg carg;
    uint64_t first_id;  // corrections by earlier micro-ops are another block's, or were flushed
  } entries[LX_MAX_BROB_ENTRIES];
} lx_carg_headers;

// SETCs execute in any order, and the youngest wins.
typedef struct {
  uint64_t value, writer_id;
} lx_carg_correction;

typedef struct {
  unsigned slot_mask;
  struct {
    lx_carg_correction condition, target;
  } entries[LX_MAX_BROB_ENTRIES];
} lx_carg_corrections;

static inline void lx_carg_file_init(lx_carg_headers* headers, lx_carg_corrections* corrections,
                                     unsigned entries) {
  headers->slot_mask = corrections->slot_mask = entries - 1;
}

static inline void lx_carg_write(lx_carg_headers* file, uint64_t bid, lx_carg carg, uint64_t first_id) {
  file->entries[bid & file->slot_mask].carg = carg;
  file->entries[bid & file->slot_mask].first_id = first_id;
}

static inline void lx_carg_correct(lx_carg_corrections* file, const lx_uop* setc, uint64_t value) {
  const unsigned slot = setc->bid & file->slot_mask;
  lx_carg_correction* correction = lx_op_of(setc)->action == LX_DO_CONDITION ? &file->entries[slot].condition
                                                                             : &file->entries[slot].target;
  if (setc->id < correction->writer_id) return;
  correction->value = value;
  correction->writer_id = setc->id;
}

static inline lx_carg lx_carg_read(const lx_carg_headers* headers, const lx_carg_corrections* corrections,
                                   uint64_t bid) {
  const unsigned slot = bid & headers->slot_mask;
  const uint64_t first_id = headers->entries[slot].first_id;
  const lx_carg_correction *condition = &corrections->entries[slot].condition,
                           *target = &corrections->entries[slot].target;
  lx_carg carg = headers->entries[slot].carg;
  if (condition->writer_id >= first_id) carg.condition = condition->value != 0;
  if (target->writer_id >= first_id) {
    carg.target = target->value;
    carg.has_target = true;
  }
  return carg;
}

LX_END_C
