// Two-bit counters, indexed by the block's address XOR the global history. A counter says whether the exit
// agrees with the static rule, so an untrained predictor is as good as that rule.
#include <stdlib.h>
#include <string.h>

#include "modules/policies/predictors/counter.h"
#include "modules/policies/predictors/targets.h"
#include "modules/support/allocate.h"

typedef struct {
  lx_targets targets;
  uint32_t speculative_history, retired_history, history_mask, counter_count;
  int8_t counters[];
} gshare;

static void* create(const lx_params* params) {
  gshare* self = lx_zeroed(1, sizeof *self + params->branch.counters);
  lx_targets_init(&self->targets, params);
  self->history_mask = (1U << params->branch.history_bits) - 1;
  self->counter_count = params->branch.counters;
  return self;
}

static void destroy(void* state) {
  gshare* self = state;
  lx_targets_release(&self->targets);
  free(self);
}

static int8_t* counter_of(gshare* self, uint32_t history, uint64_t block_pc) {
  return &self->counters[((block_pc >> 1) ^ history) & (self->counter_count - 1)];
}

static void record(const gshare* self, uint32_t* history, bool taken) {
  *history = (*history << 1 | taken) & self->history_mask;
}

static void predict(void* state, lx_exit_prediction* exit, uint64_t target, uint64_t fall_through) {
  gshare* self = state;
  lx_targets_predict(&self->targets, exit);
  if (exit->kind != LX_EXIT_COND) return;
  exit->taken ^= *counter_of(self, self->speculative_history, exit->block_pc) < 0;
  exit->next = exit->taken ? target : fall_through;
  record(self, &self->speculative_history, exit->taken);
}

static void train(void* state, const lx_exit_prediction* exit, bool taken, uint64_t next) {
  gshare* self = state;
  lx_targets_train(&self->targets, exit, next);
  if (exit->kind != LX_EXIT_COND) return;
  lx_count_towards(counter_of(self, self->retired_history, exit->block_pc), taken == exit->backward, 2);
  record(self, &self->retired_history, taken);
}

static void rewind_path(void* state) {
  gshare* self = state;
  lx_targets_rewind(&self->targets);
  self->speculative_history = self->retired_history;
}

static void replay(void* state, const lx_exit_prediction* exit, bool taken) {
  gshare* self = state;
  lx_targets_replay(&self->targets, exit);
  if (exit->kind == LX_EXIT_COND) record(self, &self->speculative_history, taken);
}

static void forget(void* state) {
  gshare* self = state;
  lx_targets_forget(&self->targets);
  memset(self->counters, 0, self->counter_count);
}

const lx_predictor_policy lx_gshare_predictor = {
    .name = "gshare",
    .description = "Two-bit counters indexed by address and global history, a BTB and a return stack",
    .create = create,
    .destroy = destroy,
    .predict = predict,
    .train = train,
    .rewind = rewind_path,
    .replay = replay,
    .forget = forget,
};
