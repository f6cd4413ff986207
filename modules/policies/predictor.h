// The interface of a branch predictor, which guesses how blocks exit. Each thread has an instance.
#pragma once

#include <linxsim/params.h>

#include "modules/isa/interpreter/sequence.h"

LX_BEGIN_C

#define LX_NO_PREDICTION UINT64_MAX

// Made at F3, and carried by the block's last micro-op to retirement.
typedef struct {
  // From F3.
  uint64_t block_pc, return_address;
  uint64_t last_byte;  // address of the last byte of the instruction at which F3 found the block's end
  uint8_t kind;        // lx_exit_kind
  // From the predictor.
  bool backward, taken;
  uint8_t metadata[5];  // whatever predict() wants train() to know
  uint64_t next;        // where fetch goes on; at LX_NO_PREDICTION it waits for the exit to be resolved
} lx_exit_prediction;

// Any function may be null, and is then skipped.
typedef struct lx_predictor_policy {
  const char *name, *description;

  void* (*create)(const lx_params* params);  // `params` need not outlive the call
  void (*destroy)(void* state);
  // At F3, for every block, also on a wrong path. `exit` holds the static rule's guess: change `taken` if the
  // exit is conditional and `next` to match, or `next` alone if it is indirect. `target` is the header's.
  void (*predict)(void* state, lx_exit_prediction* exit, uint64_t target, uint64_t fall_through);
  // At retirement, for every block in program order.
  void (*train)(void* state, const lx_exit_prediction* exit, bool taken, uint64_t next);
  // After a flush, rewind() returns to the retired path, and replay() follows each exit that the flush kept.
  void (*rewind)(void* state);
  void (*replay)(void* state, const lx_exit_prediction* exit, bool taken);
  // The guest has asked for what was learnt to be dropped.
  void (*forget)(void* state);
  // At F0: the bundle to fetch after `bundle`, or LX_NO_PREDICTION for the next in memory. Both are virtual
  // addresses, aligned to icache.bundle_bytes. It is a hint: F3 steers fetch again if it disagrees.
  uint64_t (*next_bundle)(void* state, uint64_t bundle);
} lx_predictor_policy;

// One thread's instance, zeroed at first. It holds a copy of the policy, so that skipping a hook takes one
// load.
typedef struct {
  lx_predictor_policy policy;
  void* state;
} lx_predictor;

static inline void lx_predictor_init(lx_predictor* predictor, const lx_predictor_policy* policy,
                                     const lx_params* params) {
  predictor->policy = *policy;
  if (policy->create) predictor->state = policy->create(params);
}

static inline void lx_predictor_release(lx_predictor* predictor) {
  if (predictor->policy.destroy) predictor->policy.destroy(predictor->state);
}

// Fills in the predictor's half of `exit`. The static rule is the contract's: a conditional exit is taken if
// it goes backward, and an indirect one is not predicted.
static inline void lx_predict(lx_predictor* predictor, lx_exit_prediction* exit, uint64_t target,
                              uint64_t fall_through) {
  exit->backward = target <= exit->block_pc;
  const uint64_t known_target = lx_exit_is_indirect(exit->kind) ? LX_NO_PREDICTION : target;
  const lx_block_exit guess = lx_exit_of(exit->kind, exit->backward, known_target, fall_through);
  exit->taken = guess.taken;
  exit->next = guess.next;
  if (predictor->policy.predict) predictor->policy.predict(predictor->state, exit, target, fall_through);
}

// If not, the caller need not visit retired or kept exits at all.
static inline bool lx_predictor_learns(const lx_predictor* predictor) {
  return predictor->policy.train || predictor->policy.rewind || predictor->policy.replay;
}

static inline void lx_predictor_train(lx_predictor* predictor, const lx_exit_prediction* exit, bool taken,
                                      uint64_t next) {
  if (predictor->policy.train) predictor->policy.train(predictor->state, exit, taken, next);
}

static inline void lx_predictor_rewind(lx_predictor* predictor) {
  if (predictor->policy.rewind) predictor->policy.rewind(predictor->state);
}

static inline void lx_predictor_replay(lx_predictor* predictor, const lx_exit_prediction* exit, bool taken) {
  if (predictor->policy.replay) predictor->policy.replay(predictor->state, exit, taken);
}

static inline void lx_predictor_forget(lx_predictor* predictor) {
  if (predictor->policy.forget) predictor->policy.forget(predictor->state);
}

static inline uint64_t lx_predict_next_bundle(lx_predictor* predictor, uint64_t bundle) {
  if (LX_LIKELY(!predictor->policy.next_bundle)) return LX_NO_PREDICTION;
  return predictor->policy.next_bundle(predictor->state, bundle);
}

LX_END_C
