// Allocating tables.
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

// Zeroed memory; a simulation cannot go on without it, so failure aborts.
void* lx_zeroed(size_t count, size_t size);
unsigned lx_power_of_two_at_least(unsigned count);

#ifdef __cplusplus
}
#endif
