// When TMA issues a block's bursts. docs/reference/tma.md explains the model.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

// A burst holds a credit from its issue to its response. Credits are used again in the order of their return.
typedef struct {
  uint64_t* free_from;  // a ring of cycles, one for each credit that is not lent out
  unsigned capacity, first, count;
} lx_tma_credits;

void lx_tma_credits_init(lx_tma_credits* credits, unsigned capacity);
void lx_tma_credits_release(lx_tma_credits* credits);
// A burst's response comes in `cycle`, which may lie ahead.
void lx_tma_credits_return(lx_tma_credits* credits, uint64_t cycle);

// One block's progress through an instance, which handles `throughput` bytes a cycle.
typedef struct {
  uint64_t throughput;
  uint64_t cycle, bytes;  // the first cycle that has room, and what it has handled so far
} lx_tma_issue;

static inline lx_tma_issue lx_tma_begin(uint64_t throughput, uint64_t now) {
  const lx_tma_issue issue = {throughput, now, 0};
  return issue;
}

// Gives the cycle in which the next burst leaves. False while no credit has a known cycle of return.
bool lx_tma_issue_burst(lx_tma_issue* issue, lx_tma_credits* credits, uint64_t bytes, uint64_t* cycle);
// The cycle from which the instance is free.
uint64_t lx_tma_issue_end(const lx_tma_issue* issue);

LX_END_C
