// The interface of a cache replacement policy. The policies are in modules/policies/replacement.
#pragma once

#include <stdbool.h>

typedef struct lx_replacement_policy {
  const char *name, *description;
  // A hit on the line of the set's previous hit, with no fill between, changes nothing and need not be told.
  bool ignores_repeated_hits;

  // The state for one cache. `sets` and `ways` are powers of two, and `ways` is at most 32.
  void* (*create)(unsigned sets, unsigned ways);
  void (*destroy)(void* state);
  // Either may be null.
  void (*hit)(void* state, unsigned set, unsigned way);
  void (*fill)(void* state, unsigned set, unsigned way);
  // The way to evict from a full set. While a set has an empty way, the cache takes that without asking.
  unsigned (*victim)(void* state, unsigned set);
} lx_replacement_policy;
