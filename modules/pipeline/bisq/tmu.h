// The tile register file's timing: one read port and one write port, each of tile.bytes_per_cycle.
#pragma once

#include <stdint.h>

typedef struct {
  uint64_t read_free_at, write_free_at;
} lx_tmu;

// Reserves a port from `now` on, and returns the cycle in which the last byte has moved.
static inline uint64_t lx_tmu_transfer(uint64_t* free_at, uint64_t bytes, unsigned bandwidth, uint64_t now) {
  if (!bytes) return now;
  *free_at = (*free_at > now ? *free_at : now) + (bytes + bandwidth - 1) / bandwidth;
  return *free_at;
}
