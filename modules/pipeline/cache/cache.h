// The tags of a set-associative cache with LRU replacement. Data stays in the TLM memory.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

typedef struct {
  uint64_t* tags;  // line number + 1, or 0 when invalid; most recently used first in each set
  unsigned ways, set_mask, line_bits;
} lx_cache;

void lx_cache_init(lx_cache* cache, unsigned size, unsigned ways, unsigned line_bytes);
void lx_cache_release(lx_cache* cache);
void lx_cache_fill(lx_cache* cache, uint64_t address);
void lx_cache_invalidate(lx_cache* cache, uint64_t address, uint64_t size);
void lx_cache_clear(lx_cache* cache);

static inline uint64_t* lx_cache_set(const lx_cache* cache, uint64_t line) {
  return &cache->tags[(line & cache->set_mask) * cache->ways];
}

static inline void lx_cache_promote(uint64_t* set, unsigned way, uint64_t tag) {
  for (unsigned i = 0; i <= way; ++i) {
    const uint64_t displaced = set[i];
    set[i] = tag;
    tag = displaced;
  }
}

static inline bool lx_cache_lookup(lx_cache* cache, uint64_t address) {
  const uint64_t line = address >> cache->line_bits;
  uint64_t* set = lx_cache_set(cache, line);
  if (LX_LIKELY(set[0] == line + 1)) return true;
  for (unsigned way = 1; way < cache->ways; ++way) {
    if (set[way] == line + 1) {
      lx_cache_promote(set, way, line + 1);
      return true;
    }
  }
  return false;
}

LX_END_C
