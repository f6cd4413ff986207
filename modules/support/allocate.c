#include "modules/support/allocate.h"

#include <stdlib.h>

void* lx_zeroed(size_t count, size_t size) {
  void* memory = calloc(count, size);
  if (!memory) abort();
  return memory;
}

unsigned lx_power_of_two_at_least(unsigned count) {
  unsigned power = 1;
  while (power < count) power *= 2;
  return power;
}
