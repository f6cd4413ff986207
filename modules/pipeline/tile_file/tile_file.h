// The timing of the tile register file (TMU). A tile crosses one port, a line a cycle. Lines are interleaved
// over the banks, so tiles collide there only when more are moving than there are banks.
#pragma once

#include <linxsim/params.h>
#include <stdbool.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

enum { LX_MAX_TILE_PORTS = 16, LX_MAX_TILE_BANKS = 64 };

typedef struct {
  unsigned count;
  uint64_t free_at[LX_MAX_TILE_BANKS];
} lx_tile_resource;

typedef struct {
  unsigned bytes_per_cycle;  // of a port, and of a bank
  uint64_t thread_capacity;
  lx_tile_resource read_ports, write_ports, banks;
} lx_tile_file_timing;

void lx_tile_file_timing_init(lx_tile_file_timing* file, const lx_params* params);
// Reserves a port and a bank from `now` on, and returns the cycle in which the tile's last byte has moved.
uint64_t lx_tile_transfer(lx_tile_file_timing* file, bool is_write, uint32_t bytes, uint64_t now);

LX_END_C
