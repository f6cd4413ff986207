// Targets of indirect exits, for any predictor: a direct-mapped BTB and a return stack.
#pragma once

#include "modules/policies/predictor.h"

enum { LX_MAX_RETURN_STACK = 64 };

typedef struct {
  uint32_t depth;
  uint64_t addresses[LX_MAX_RETURN_STACK];  // a ring, so a deep call overwrites the oldest
} lx_return_stack;

typedef struct {
  uint64_t block_pc, target;
} lx_btb_entry;

typedef struct {
  lx_btb_entry* btb;
  uint32_t btb_entries, stack_entries;
  lx_return_stack speculative, retired;
} lx_targets;

// Call each from the predictor's hook of the same name, for every kind of exit.
void lx_targets_init(lx_targets* targets, const lx_params* params);
void lx_targets_release(lx_targets* targets);
void lx_targets_predict(lx_targets* targets, lx_exit_prediction* exit);
void lx_targets_train(lx_targets* targets, const lx_exit_prediction* exit, uint64_t next);
void lx_targets_rewind(lx_targets* targets);
void lx_targets_replay(lx_targets* targets, const lx_exit_prediction* exit);
void lx_targets_forget(lx_targets* targets);
