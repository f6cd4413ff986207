#include "modules/pipeline/cache/cache.h"

#include <stdlib.h>
#include <string.h>

#include "modules/pipeline/state/machine.h"

static size_t line_count(const lx_cache* cache) { return (size_t)(cache->set_mask + 1) * cache->ways; }

void lx_cache_init(lx_cache* cache, unsigned size, unsigned ways, unsigned line_bytes) {
  cache->ways = ways;
  cache->set_mask = size / line_bytes / ways - 1;
  cache->line_bits = (unsigned)__builtin_ctz(line_bytes);
  cache->tags = lx_zeroed(line_count(cache), sizeof *cache->tags);
}

void lx_cache_release(lx_cache* cache) { free(cache->tags); }

void lx_cache_clear(lx_cache* cache) { memset(cache->tags, 0, line_count(cache) * sizeof *cache->tags); }

void lx_cache_fill(lx_cache* cache, uint64_t address) {
  if (lx_cache_lookup(cache, address)) return;
  const uint64_t line = address >> cache->line_bits;
  lx_cache_promote(lx_cache_set(cache, line), cache->ways - 1, line + 1);
}

static void invalidate_line(lx_cache* cache, uint64_t line) {
  uint64_t* set = lx_cache_set(cache, line);
  for (unsigned way = 0; way < cache->ways; ++way) {
    if (set[way] != line + 1) continue;
    memmove(&set[way], &set[way + 1], (cache->ways - 1 - way) * sizeof *set);
    set[cache->ways - 1] = 0;
    return;
  }
}

void lx_cache_invalidate(lx_cache* cache, uint64_t address, uint64_t size) {
  const uint64_t first = address >> cache->line_bits;
  const uint64_t last = (address + size - 1) >> cache->line_bits;
  if (last - first > 64 * line_count(cache)) {  // cheaper than visiting a huge span, and still safe
    lx_cache_clear(cache);
    return;
  }
  for (uint64_t line = first; line <= last; ++line) invalidate_line(cache, line);
}
