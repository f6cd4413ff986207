// The tile register file's timing: one read port and one write port, each of tile.bytes_per_cycle.
#pragma once

#include "modules/pipeline/state/machine.h"

typedef struct {
  uint64_t read_free_at, write_free_at;
} lx_tmu;

// Reserves a port for some tiles from `now` on, and returns the cycle in which the last byte has moved.
static inline uint64_t lx_tmu_transfer(lx_machine* machine, uint64_t* free_at, const lx_tile* tiles,
                                       unsigned count, uint64_t now) {
  uint64_t bytes = 0;
  for (unsigned i = 0; i < count; ++i) bytes += tiles[i].size;
  if (!bytes) return now;
  const unsigned bandwidth = machine->params.tile.bytes_per_cycle;
  LX_COUNT(machine, tmu_bytes) += bytes;
  *free_at = (*free_at > now ? *free_at : now) + (bytes + bandwidth - 1) / bandwidth;
  return *free_at;
}
