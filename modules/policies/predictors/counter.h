// Saturating counters.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// A signed counter of `bits` bits says yes from 0 up. Its weakest values are 0 and -1.
static inline void lx_count_towards(int8_t* counter, bool yes, unsigned bits) {
  const int limit = 1 << (bits - 1);
  if (yes && *counter < limit - 1) ++*counter;
  if (!yes && *counter > -limit) --*counter;
}
