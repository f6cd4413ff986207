#include "modules/engines/tma/timing.h"

#include <stdlib.h>

#include "modules/support/allocate.h"

void lx_tma_credits_init(lx_tma_credits* credits, unsigned capacity) {
  *credits = (lx_tma_credits){lx_zeroed(capacity, sizeof *credits->free_from), capacity, 0, capacity};
}

void lx_tma_credits_release(lx_tma_credits* credits) { free(credits->free_from); }

static unsigned wrapped(const lx_tma_credits* credits, unsigned index) {
  return index < credits->capacity ? index : index - credits->capacity;
}

void lx_tma_credits_return(lx_tma_credits* credits, uint64_t cycle) {
  credits->free_from[wrapped(credits, credits->first + credits->count++)] = cycle;
}

bool lx_tma_issue_burst(lx_tma_issue* issue, lx_tma_credits* credits, uint64_t bytes, uint64_t* cycle) {
  if (!credits->count) return false;
  const uint64_t free_from = credits->free_from[credits->first];
  credits->first = wrapped(credits, credits->first + 1);
  --credits->count;
  if (free_from > issue->cycle) *issue = lx_tma_begin(issue->throughput, free_from);
  *cycle = issue->cycle;
  issue->bytes += bytes;
  issue->cycle += issue->bytes / issue->throughput;
  issue->bytes %= issue->throughput;
  return true;
}

uint64_t lx_tma_issue_end(const lx_tma_issue* issue) { return issue->cycle + (issue->bytes != 0); }
