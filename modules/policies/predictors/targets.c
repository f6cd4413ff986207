#include "modules/policies/predictors/targets.h"

#include <stdlib.h>
#include <string.h>

#include "modules/support/allocate.h"

void lx_targets_init(lx_targets* targets, const lx_params* params) {
  *targets = (lx_targets){.btb = lx_zeroed(params->branch.btb_entries, sizeof(lx_btb_entry)),
                          .btb_entries = params->branch.btb_entries,
                          .stack_entries = params->branch.return_stack_entries};
}

void lx_targets_release(lx_targets* targets) { free(targets->btb); }

void lx_targets_forget(lx_targets* targets) {
  memset(targets->btb, 0, targets->btb_entries * sizeof *targets->btb);
}

static lx_btb_entry* btb_entry_of(const lx_targets* targets, uint64_t block_pc) {
  return &targets->btb[(block_pc >> 1) & (targets->btb_entries - 1)];
}

static uint64_t* top_of(const lx_targets* targets, lx_return_stack* stack) {
  return &stack->addresses[stack->depth & (targets->stack_entries - 1)];
}

static void push_or_pop(const lx_targets* targets, lx_return_stack* stack, const lx_exit_prediction* exit) {
  if (exit->kind == LX_EXIT_RET) {
    --stack->depth;
  } else if (lx_exit_is_call(exit->kind)) {
    ++stack->depth;
    *top_of(targets, stack) = exit->return_address;
  }
}

void lx_targets_predict(lx_targets* targets, lx_exit_prediction* exit) {
  if (lx_exit_is_indirect(exit->kind)) {
    const lx_btb_entry* entry = btb_entry_of(targets, exit->block_pc);
    const uint64_t remembered = entry->block_pc == exit->block_pc ? entry->target : 0;
    const uint64_t target = exit->kind == LX_EXIT_RET ? *top_of(targets, &targets->speculative) : remembered;
    exit->next = target ? target : LX_NO_PREDICTION;
  }
  push_or_pop(targets, &targets->speculative, exit);
}

void lx_targets_train(lx_targets* targets, const lx_exit_prediction* exit, uint64_t next) {
  if (exit->kind == LX_EXIT_IND || exit->kind == LX_EXIT_ICALL) {
    *btb_entry_of(targets, exit->block_pc) = (lx_btb_entry){exit->block_pc, next};
  }
  push_or_pop(targets, &targets->retired, exit);
}

void lx_targets_rewind(lx_targets* targets) {
  targets->speculative.depth = targets->retired.depth;
  memcpy(targets->speculative.addresses, targets->retired.addresses,
         targets->stack_entries * sizeof(uint64_t));
}

void lx_targets_replay(lx_targets* targets, const lx_exit_prediction* exit) {
  push_or_pop(targets, &targets->speculative, exit);
}
