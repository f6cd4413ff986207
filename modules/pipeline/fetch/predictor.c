#include "modules/pipeline/fetch/predictor.h"

#include <stdlib.h>
#include <string.h>

#include "modules/isa/interpreter/sequence.h"

void lx_predictor_init(lx_predictor* predictor, const lx_params* params) {
  predictor->params = params;
  predictor->counters = lx_zeroed(params->branch.counters, sizeof *predictor->counters);
  predictor->btb = lx_zeroed(params->branch.btb_entries, sizeof *predictor->btb);
}

void lx_predictor_release(lx_predictor* predictor) {
  free(predictor->counters);
  free(predictor->btb);
}

void lx_predictor_forget(lx_predictor* predictor) {
  memset(predictor->counters, 0, predictor->params->branch.counters * sizeof *predictor->counters);
  memset(predictor->btb, 0, predictor->params->branch.btb_entries * sizeof *predictor->btb);
}

static int8_t* counter_of(const lx_predictor* predictor, const lx_path* path, uint64_t block_pc) {
  return &predictor->counters[((block_pc >> 1) ^ path->history) & (predictor->params->branch.counters - 1)];
}

static lx_btb_entry* btb_entry_of(const lx_predictor* predictor, uint64_t block_pc) {
  return &predictor->btb[(block_pc >> 1) & (predictor->params->branch.btb_entries - 1)];
}

static uint64_t* top_return(const lx_predictor* predictor, lx_path* path) {
  return &path->returns[path->depth & (predictor->params->branch.return_stack_entries - 1)];
}

static void follow(const lx_predictor* predictor, lx_path* path, const lx_exit_prediction* exit, bool taken) {
  if (exit->kind == LX_EXIT_COND) {
    path->history = (path->history << 1 | taken) & ((1U << predictor->params->branch.history_bits) - 1);
  } else if (exit->kind == LX_EXIT_RET) {
    --path->depth;
  } else if (lx_exit_is_call(exit->kind)) {
    ++path->depth;
    *top_return(predictor, path) = exit->return_address;
  }
}

static uint64_t predict_indirect(lx_predictor* predictor, const lx_exit_prediction* exit) {
  const lx_btb_entry* entry = btb_entry_of(predictor, exit->block_pc);
  const uint64_t remembered = entry->block_pc == exit->block_pc ? entry->target : 0;
  const uint64_t target =
      exit->kind == LX_EXIT_RET ? *top_return(predictor, &predictor->speculative) : remembered;
  return target ? target : LX_NO_PREDICTION;
}

void lx_predict(lx_predictor* predictor, lx_exit_prediction* exit, uint64_t target, uint64_t next) {
  const bool dynamic = predictor->params->branch.dynamic;
  exit->backward = target <= exit->block_pc;
  exit->taken = lx_exit_taken(exit->kind, exit->backward);
  if (lx_exit_is_indirect(exit->kind)) {
    target = dynamic ? predict_indirect(predictor, exit) : LX_NO_PREDICTION;
  } else if (dynamic && exit->kind == LX_EXIT_COND) {
    exit->taken ^= *counter_of(predictor, &predictor->speculative, exit->block_pc) < 0;
  }
  exit->next = exit->taken ? target : next;
  if (dynamic) follow(predictor, &predictor->speculative, exit, exit->taken);
}

void lx_predictor_train(lx_predictor* predictor, const lx_uop* uop) {
  const lx_exit_prediction* exit = &uop->exit;
  if (exit->kind == LX_EXIT_COND) {
    int8_t* counter = counter_of(predictor, &predictor->retired, exit->block_pc);
    if (uop->actual_taken == exit->backward) {
      if (*counter < 1) ++*counter;
    } else if (*counter > -2) {
      --*counter;
    }
  } else if (exit->kind == LX_EXIT_IND || exit->kind == LX_EXIT_ICALL) {
    *btb_entry_of(predictor, exit->block_pc) = (lx_btb_entry){exit->block_pc, uop->actual_next};
  }
  follow(predictor, &predictor->retired, exit, uop->actual_taken);
}

void lx_predictor_rewind(lx_predictor* predictor) {
  predictor->speculative.history = predictor->retired.history;
  predictor->speculative.depth = predictor->retired.depth;
  memcpy(predictor->speculative.returns, predictor->retired.returns,
         predictor->params->branch.return_stack_entries * sizeof(uint64_t));
}

void lx_predictor_replay(lx_predictor* predictor, const lx_uop* uop) {
  follow(predictor, &predictor->speculative, &uop->exit, uop->actual_taken);
}
