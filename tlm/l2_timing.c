#include "tlm/l2_timing.h"

#include <stdlib.h>

static uint64_t later(uint64_t a, uint64_t b) { return a > b ? a : b; }

void lx_l2_init(lx_l2* l2, const lx_l2_config* config) {
  *l2 = (lx_l2){.config = *config,
                .lines = calloc(config->size / LX_DATA_LINE_BYTES, sizeof(lx_l2_line)),
                .entry_free_at = calloc(config->misses + 1, sizeof(uint64_t))};
  if (!l2->lines || !l2->entry_free_at) abort();
  lx_cache_tags_init(&l2->tags, config->size, config->ways, LX_DATA_LINE_BYTES, config->replacement);
}

void lx_l2_release(lx_l2* l2) {
  lx_cache_tags_release(&l2->tags);
  free(l2->lines);
  free(l2->entry_free_at);
}

// Returns when the lookup starts.
static uint64_t take_port(lx_l2* l2, uint64_t arrival) {
  const uint64_t ports = l2->config.ports, period = l2->config.period;
  if (ports == 0) return arrival;
  const uint64_t port = later(l2->next_port, arrival / period * ports);
  l2->next_port = port + 1;
  l2->counts.port_wait_cycles += port / ports - arrival / period;
  return later(arrival, port / ports * period);
}

lx_l2_lookup lx_l2_look_up(lx_l2* l2, uint64_t address, lx_l2_use use, uint64_t arrival) {
  const lx_cache_access access = lx_cache_tags_fill(&l2->tags, address);
  lx_l2_line* line = &l2->lines[access.slot];
  lx_l2_lookup lookup = {.address = address - address % LX_DATA_LINE_BYTES,
                         .slot = access.slot,
                         .looked_up_at = take_port(l2, arrival) + l2->config.latency * l2->config.period,
                         .hit = access.hit,
                         .fetch = !access.hit && use != LX_L2_OVERWRITE,
                         .write_back = access.evicted && line->dirty,
                         .victim = access.evicted_address};
  if (!access.hit) *line = (lx_l2_line){lookup.fetch || lookup.write_back ? LX_NEVER : 0, false};
  line->dirty |= use != LX_L2_READ;
  lookup.ready_at = later(lookup.looked_up_at, line->ready_at);

  ++*(use == LX_L2_READ ? &l2->counts.reads : &l2->counts.writes);
  l2->counts.hits += lookup.hit;
  l2->counts.fetches += lookup.fetch;
  l2->counts.overwrites += !lookup.hit && !lookup.fetch;
  l2->counts.writebacks += lookup.write_back;
  return lookup;
}

void lx_l2_finish_line(lx_l2* l2, const lx_l2_lookup* miss, uint64_t time, bool ok) {
  l2->lines[miss->slot].ready_at = time;
  if (!ok) lx_cache_tags_invalidate(&l2->tags, miss->address, 1);
}

static unsigned first_free_entry(const lx_l2* l2) {
  unsigned first = 0;
  for (unsigned i = 1; i < l2->config.misses; ++i) {
    if (l2->entry_free_at[i] < l2->entry_free_at[first]) first = i;
  }
  return first;
}

bool lx_l2_can_take_entry(const lx_l2* l2) {
  for (unsigned i = 0; i < l2->config.misses; ++i) {
    if (l2->entry_free_at[i] != LX_NEVER) return true;
  }
  return l2->config.misses == 0;
}

lx_l2_entry lx_l2_take_entry(lx_l2* l2, uint64_t wanted_at) {
  if (l2->config.misses == 0) return (lx_l2_entry){0, wanted_at};
  const unsigned index = first_free_entry(l2);
  const lx_l2_entry entry = {index, later(wanted_at, l2->entry_free_at[index])};
  l2->entry_free_at[index] = LX_NEVER;
  l2->counts.miss_wait_cycles += (entry.start - wanted_at) / l2->config.period;
  return entry;
}

void lx_l2_free_entry(lx_l2* l2, lx_l2_entry entry, uint64_t time) { l2->entry_free_at[entry.index] = time; }
