// The interface of a D-cache prefetcher. The threads of a CPU share an instance, as they share the cache.
#pragma once

#include <linxsim/params.h>

#include "tlm/cache_tags.h"

enum { LX_MAX_PREFETCHES = 4 };

// Any function may be null, and is then skipped.
typedef struct lx_prefetcher_policy {
  const char *name, *description;

  void* (*create)(const lx_params* params);  // `params` need not outlive the call
  void (*destroy)(void* state);
  // At each demand load's first lookup, also on a wrong path. Writes the lines to fetch, the most urgent
  // first, and returns how many. Addresses are physical, and those of lines are multiples of
  // LX_DATA_LINE_BYTES. The cache drops a request that it need not or cannot serve.
  unsigned (*observe)(void* state, uint64_t pc, uint64_t address, bool hit,
                      uint64_t lines[LX_MAX_PREFETCHES]);
} lx_prefetcher_policy;

typedef struct {
  lx_prefetcher_policy policy;
  void* state;
} lx_prefetcher;

static inline void lx_prefetcher_init(lx_prefetcher* prefetcher, const lx_prefetcher_policy* policy,
                                      const lx_params* params) {
  prefetcher->policy = *policy;
  if (policy->create) prefetcher->state = policy->create(params);
}

static inline void lx_prefetcher_release(lx_prefetcher* prefetcher) {
  if (prefetcher->policy.destroy) prefetcher->policy.destroy(prefetcher->state);
}

static inline unsigned lx_prefetcher_observe(lx_prefetcher* prefetcher, uint64_t pc, uint64_t address,
                                             bool hit, uint64_t lines[LX_MAX_PREFETCHES]) {
  if (!prefetcher->policy.observe) return 0;
  return prefetcher->policy.observe(prefetcher->state, pc, address, hit, lines);
}
