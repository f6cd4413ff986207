// Tree pseudo-LRU. Node 1 is the root, the children of node n are 2n and 2n + 1, and way w is leaf ways + w.
// Each inner node has a bit that points to the child that was used less recently.
#include <stdint.h>
#include <stdlib.h>

#include "modules/support/allocate.h"
#include "tlm/replacement.h"

typedef struct {
  unsigned ways;
  uint32_t trees[];  // for each set, bit n is node n's
} plru;

static void* create(unsigned sets, unsigned ways) {
  plru* self = lx_zeroed(1, sizeof *self + sets * sizeof *self->trees);
  self->ways = ways;
  return self;
}

static void use(void* state, unsigned set, unsigned way) {
  plru* self = state;
  for (unsigned node = self->ways + way; node > 1; node /= 2) {
    const uint32_t parent = 1U << node / 2;
    self->trees[set] = node & 1 ? self->trees[set] & ~parent : self->trees[set] | parent;
  }
}

static unsigned victim(void* state, unsigned set) {
  const plru* self = state;
  unsigned node = 1;
  while (node < self->ways) node = 2 * node + (self->trees[set] >> node & 1);
  return node - self->ways;
}

const lx_replacement_policy lx_plru_replacement = {
    .name = "plru",
    .description = "Tree pseudo-LRU, with one bit fewer than ways in each set",
    .ignores_repeated_hits = true,
    .create = create,
    .destroy = free,
    .hit = use,
    .fill = use,
    .victim = victim,
};
