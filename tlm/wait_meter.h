// What holds an engine block, cycle by cycle. The CPU and the engine each say so as the block moves on.
#pragma once

#include <stdint.h>

typedef enum {
  LX_HELD_BY_OPERANDS,      // tiles that an older block has yet to write
  LX_HELD_BY_QUEUE,         // its turn at the engine
  LX_HELD_BY_ARRAY,         // the engine's own work and latency
  LX_HELD_BY_TILE_FILE,     // a port, a bank, or room for its outputs
  LX_HELD_BY_INTERCONNECT,  // the engine bus, or the bandwidth of the way to memory
  LX_HELD_BY_MEMORY,        // the L2 or the RAM, also for an older write
  LX_HOLDER_COUNT,
} lx_holder;

typedef struct {
  uint64_t since;
  uint8_t holder, previous;          // lx_holder: from `since` on, and in the cycle before
  uint64_t cycles[LX_HOLDER_COUNT];  // before `since`
} lx_wait_meter;

static inline void lx_held_by(lx_wait_meter* meter, lx_holder holder, uint64_t now) {
  if (now > meter->since) {
    meter->cycles[meter->holder] += now - meter->since;
    meter->since = now;
    meter->previous = meter->holder;
  }
  meter->holder = (uint8_t)holder;
}

static inline unsigned lx_holder_before(const lx_wait_meter* meter, uint64_t now) {
  return now > meter->since ? meter->holder : meter->previous;
}

// Those before `now`.
static inline uint64_t lx_cycles_held_by(const lx_wait_meter* meter, unsigned holder, uint64_t now) {
  return meter->cycles[holder] + (holder == meter->holder && now > meter->since ? now - meter->since : 0);
}
