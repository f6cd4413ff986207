#include "tlm/cache_tags.h"

#include <stdlib.h>
#include <string.h>

enum { EMPTY = 0 };

static size_t set_count(const lx_cache_tags* cache) { return (size_t)cache->set_mask + 1; }
static size_t line_count(const lx_cache_tags* cache) { return set_count(cache) * cache->ways; }
static unsigned set_of(const lx_cache_tags* cache, uint64_t line) { return line & cache->set_mask; }

static size_t slot_of(const lx_cache_tags* cache, unsigned set, unsigned way) {
  return (size_t)set * cache->ways + way;
}

// Returns cache->ways if no way has the tag.
static unsigned find_way(const lx_cache_tags* cache, unsigned set, uint64_t tag) {
  const uint64_t* tags = &cache->tags[slot_of(cache, set, 0)];
  unsigned way = 0;
  while (way < cache->ways && tags[way] != tag) ++way;
  return way;
}

void lx_cache_tags_init(lx_cache_tags* cache, uint64_t size, unsigned ways, unsigned line_bytes,
                        const lx_replacement_policy* policy) {
  const unsigned sets = (unsigned)(size / line_bytes / ways);
  *cache = (lx_cache_tags){.last_hit = calloc(sets, sizeof(uint64_t)),
                           .set_mask = sets - 1,
                           .line_bits = (unsigned)__builtin_ctz(line_bytes),
                           .ways = ways,
                           .tags = calloc((size_t)sets * ways, sizeof(uint64_t)),
                           .policy = policy,
                           .policy_state = policy->create(sets, ways)};
  if (!cache->last_hit || !cache->tags) abort();
}

void lx_cache_tags_release(lx_cache_tags* cache) {
  if (cache->policy) cache->policy->destroy(cache->policy_state);
  free(cache->tags);
  free(cache->last_hit);
}

void lx_cache_tags_clear(lx_cache_tags* cache) {
  memset(cache->tags, 0, line_count(cache) * sizeof *cache->tags);
  memset(cache->last_hit, 0, set_count(cache) * sizeof *cache->last_hit);
}

bool lx_cache_tags_contains(const lx_cache_tags* cache, uint64_t address) {
  const uint64_t line = address >> cache->line_bits;
  return find_way(cache, set_of(cache, line), line + 1) < cache->ways;
}

static void note_hit(lx_cache_tags* cache, unsigned set, unsigned way, uint64_t tag) {
  if (cache->policy->ignores_repeated_hits) cache->last_hit[set] = tag;
  if (cache->policy->hit) cache->policy->hit(cache->policy_state, set, way);
}

bool lx_cache_tags_search(lx_cache_tags* cache, uint64_t line) {
  const unsigned set = set_of(cache, line), way = find_way(cache, set, line + 1);
  if (way == cache->ways) return false;
  note_hit(cache, set, way, line + 1);
  return true;
}

lx_cache_access lx_cache_tags_fill(lx_cache_tags* cache, uint64_t address) {
  const uint64_t line = address >> cache->line_bits;
  const unsigned set = set_of(cache, line);
  unsigned way = find_way(cache, set, line + 1);
  if (way < cache->ways) {
    note_hit(cache, set, way, line + 1);
    return (lx_cache_access){.slot = slot_of(cache, set, way), .hit = true};
  }
  way = find_way(cache, set, EMPTY);
  if (way == cache->ways) way = cache->policy->victim(cache->policy_state, set);
  const size_t slot = slot_of(cache, set, way);
  const uint64_t old = cache->tags[slot];
  cache->tags[slot] = line + 1;
  cache->last_hit[set] = EMPTY;
  if (cache->policy->fill) cache->policy->fill(cache->policy_state, set, way);
  return (lx_cache_access){
      .slot = slot, .evicted = old != EMPTY, .evicted_address = (old - 1) << cache->line_bits};
}

static void invalidate_line(lx_cache_tags* cache, uint64_t line) {
  const unsigned set = set_of(cache, line), way = find_way(cache, set, line + 1);
  if (way == cache->ways) return;
  cache->tags[slot_of(cache, set, way)] = EMPTY;
  cache->last_hit[set] = EMPTY;
}

void lx_cache_tags_invalidate(lx_cache_tags* cache, uint64_t address, uint64_t size) {
  const uint64_t first = address >> cache->line_bits;
  const uint64_t last = (address + size - 1) >> cache->line_bits;
  if (last - first > 64 * line_count(cache)) {  // cheaper than visiting a huge span, and still safe
    lx_cache_tags_clear(cache);
    return;
  }
  for (uint64_t line = first; line <= last; ++line) invalidate_line(cache, line);
}
