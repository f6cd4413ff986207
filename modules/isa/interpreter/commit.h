// What one retirement step did: an instruction, a template step, the end of a block, or a trap.
#pragma once

#include "modules/isa/insn.h"
#include "modules/isa/system/trap.h"

LX_BEGIN_C

typedef struct {
  uint64_t value;    // the result: for `dst`, or the condition, target or jump
  uint64_t address;  // virtual; with the two below, valid when `size` is not 0
  uint64_t data;     // the bytes read or written, zero-extended
  uint8_t size;
  bool is_store;  // an atomic that writes counts as a store
  uint8_t dst;
  uint8_t float_flags;
} lx_effect;

static inline uint64_t lx_low_bytes(uint64_t value, unsigned size) {
  return value & (UINT64_MAX >> (64 - 8 * size));
}

typedef struct {
  uint64_t pc, raw, next_pc;
  uint8_t length;  // 0 when no instruction was fetched: an interrupt or a fetch fault
  uint8_t effect_count;
  bool counted;      // it completes an instruction; a block start that only ends a block does not
  bool trapped;      // with effects, the trap came after them
  bool new_context;  // it may have changed more than its effects say, so nothing fetched earlier holds
  lx_effect effects[LX_MAX_OPS];
  lx_trap trap;
} lx_commit;

LX_END_C
