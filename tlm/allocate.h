// Memory for the tables of a model.
#pragma once

#include <stdlib.h>

// Zeroed, and released with free(). A simulation cannot go on without it, so failure aborts.
static inline void* lx_allocate(size_t count, size_t size) {
  void* memory = calloc(count, size);
  if (!memory) abort();
  return memory;
}
