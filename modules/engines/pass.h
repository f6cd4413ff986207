// A block's pass through a pipelined unit, as the timing models of CUBE and TAU describe it.
#pragma once

#include <stdint.h>

typedef struct {
  uint64_t issued_at;   // the unit is free for the next block
  uint64_t drained_at;  // the last result has left the pipeline
  double peak_cycles;   // what the block's useful work would take at the unit's full rate
} lx_pass;

// `work` enters from `start` on, at `percent` of `throughput` a cycle, and crosses `stages`.
static inline lx_pass lx_pass_through(uint64_t start, uint64_t work, uint64_t throughput, uint64_t percent,
                                      uint64_t stages) {
  const uint64_t in_100_cycles = throughput * percent;
  const uint64_t issued_at = start + (100 * work + in_100_cycles - 1) / in_100_cycles;
  const lx_pass pass = {issued_at, issued_at + stages - 1, (double)(100 * work) / (double)in_100_cycles};
  return pass;
}
