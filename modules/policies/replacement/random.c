// Each cache has a xorshift generator that starts from the same seed, so a run can be repeated.
#include <stdint.h>
#include <stdlib.h>

#include "modules/support/allocate.h"
#include "tlm/replacement.h"

#define SEED UINT64_C(0x9E3779B97F4A7C15)

typedef struct {
  uint64_t bits;
  unsigned ways;
} generator;

static void* create(unsigned sets, unsigned ways) {
  (void)sets;
  generator* self = lx_zeroed(1, sizeof *self);
  *self = (generator){SEED, ways};
  return self;
}

static unsigned victim(void* state, unsigned set) {
  (void)set;
  generator* self = state;
  self->bits ^= self->bits << 13;
  self->bits ^= self->bits >> 7;
  self->bits ^= self->bits << 17;
  return (unsigned)(self->bits >> 32) & (self->ways - 1);
}

const lx_replacement_policy lx_random_replacement = {
    .name = "random",
    .description = "A pseudo-random line, the same in every run",
    .ignores_repeated_hits = true,
    .create = create,
    .destroy = free,
    .victim = victim,
};
