// Predicts whether a block reads what an older one writes, where their headers do not tell. It is a wait
// table: a block that has read too early waits for older writes the next few times.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
  LX_WAIT_TABLE_ENTRIES = 256,
  LX_WAITS_OF_A_BLOCK = 128,
  LX_WAITS_OF_ANY_BLOCK = 32,  // for unrolled code, in which no block comes twice
};

typedef struct {
  uint8_t waits[LX_WAIT_TABLE_ENTRIES];
  uint8_t any_waits;
} lx_dependence_predictor;

static inline uint8_t* lx_waits_of(lx_dependence_predictor* predictor, uint64_t pc) {
  return &predictor->waits[pc / 2 % LX_WAIT_TABLE_ENTRIES];
}

static inline void lx_train_dependence(lx_dependence_predictor* predictor, uint64_t pc) {
  *lx_waits_of(predictor, pc) = LX_WAITS_OF_A_BLOCK;
  predictor->any_waits = LX_WAITS_OF_ANY_BLOCK;
}

static inline bool lx_use_wait(uint8_t* waits) {
  if (!*waits) return false;
  --*waits;
  return true;
}
