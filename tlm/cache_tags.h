// The tag array of a set-associative cache: the I-cache, the D-cache or the L2. Data stays in the TLM memory.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "tlm/replacement.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { LX_DATA_LINE_BYTES = 64 };  // of the D-cache and the L2

// A tag is a line's number plus one, so that zero is an empty way.
typedef struct {
  uint64_t* last_hit;  // for each set, a tag whose next hit the policy need not hear of, or zero
  unsigned set_mask, line_bits, ways;
  uint64_t* tags;
  const lx_replacement_policy* policy;
  void* policy_state;
} lx_cache_tags;

typedef struct {
  size_t slot;  // set * ways + way, by which the owner can keep more state for each line
  bool hit, evicted;
  uint64_t evicted_address;
} lx_cache_access;

// All three sizes are powers of two.
void lx_cache_tags_init(lx_cache_tags* cache, uint64_t size, unsigned ways, unsigned line_bytes,
                        const lx_replacement_policy* policy);
void lx_cache_tags_release(lx_cache_tags* cache);

// Brings the line in. If it is there already, this counts as a hit.
lx_cache_access lx_cache_tags_fill(lx_cache_tags* cache, uint64_t address);
void lx_cache_tags_invalidate(lx_cache_tags* cache, uint64_t address, uint64_t size);
void lx_cache_tags_clear(lx_cache_tags* cache);
// A probe that the policy does not hear of.
bool lx_cache_tags_contains(const lx_cache_tags* cache, uint64_t address);
// The slow half of lx_cache_tags_lookup().
bool lx_cache_tags_search(lx_cache_tags* cache, uint64_t line);

// Whether the line is there. A hit counts as a use.
static inline bool lx_cache_tags_lookup(lx_cache_tags* cache, uint64_t address) {
  const uint64_t line = address >> cache->line_bits;
  if (__builtin_expect(cache->last_hit[line & cache->set_mask] == line + 1, 1)) return true;
  return lx_cache_tags_search(cache, line);
}

#ifdef __cplusplus
}
#endif
