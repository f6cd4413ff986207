// Exit prediction for one thread: the contract's static rule, or counters, a BTB and a return stack that
// are trained only at retirement.
#pragma once

#include "modules/pipeline/state/machine.h"

LX_BEGIN_C

enum { LX_MAX_RETURN_STACK = 64 };

// What follows the path: one copy runs ahead with fetch, and one follows retirement.
typedef struct {
  uint32_t history, depth;
  uint64_t returns[LX_MAX_RETURN_STACK];
} lx_path;

typedef struct {
  uint64_t block_pc, target;
} lx_btb_entry;

typedef struct {
  const lx_params* params;
  lx_path speculative, retired;
  int8_t* counters;  // -2 to 1: at 0 and above they agree with the static rule
  lx_btb_entry* btb;
} lx_predictor;

void lx_predictor_init(lx_predictor* predictor, const lx_params* params);
void lx_predictor_release(lx_predictor* predictor);
void lx_predictor_forget(lx_predictor* predictor);

// Fills exit->taken and exit->next, for a block whose header names `target` and that would fall to `next`.
void lx_predict(lx_predictor* predictor, lx_exit_prediction* exit, uint64_t target, uint64_t next);
// For the end of a block that has retired.
void lx_predictor_train(lx_predictor* predictor, const lx_uop* uop);
// Puts the speculative path back on the retired one; lx_predictor_replay() then follows what a flush kept.
void lx_predictor_rewind(lx_predictor* predictor);
void lx_predictor_replay(lx_predictor* predictor, const lx_uop* uop);

LX_END_C
