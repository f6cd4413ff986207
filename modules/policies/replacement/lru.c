#include <stdint.h>
#include <stdlib.h>

#include "modules/support/allocate.h"
#include "tlm/replacement.h"

typedef struct {
  unsigned ways;
  uint64_t uses;
  uint64_t last_used[];  // for each line, the value of `uses` then
} lru;

static void* create(unsigned sets, unsigned ways) {
  lru* self = lx_zeroed(1, sizeof *self + (size_t)sets * ways * sizeof *self->last_used);
  self->ways = ways;
  return self;
}

static void use(void* state, unsigned set, unsigned way) {
  lru* self = state;
  self->last_used[(size_t)set * self->ways + way] = ++self->uses;
}

static unsigned victim(void* state, unsigned set) {
  const lru* self = state;
  const uint64_t* last_used = &self->last_used[(size_t)set * self->ways];
  unsigned oldest = 0;
  for (unsigned way = 1; way < self->ways; ++way) {
    if (last_used[way] < last_used[oldest]) oldest = way;
  }
  return oldest;
}

const lx_replacement_policy lx_lru_replacement = {
    .name = "lru",
    .description = "The least recently used line",
    .ignores_repeated_hits = true,
    .create = create,
    .destroy = free,
    .hit = use,
    .fill = use,
    .victim = victim,
};
