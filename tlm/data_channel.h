// A data path of limited bandwidth, such as the RAM's pins or the interconnect. Transfers use it one after
// another. Times are in any one unit, of which a cycle is `period`.
#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  uint64_t period;
  uint64_t bytes_per_cycle;  // 0 is unlimited
  uint64_t free_at;
  uint64_t remainder;  // of free_at, over bytes_per_cycle, so that rounding adds no bandwidth
} lx_data_channel;

typedef struct {
  uint64_t start, end;
} lx_transfer_time;

lx_transfer_time lx_data_channel_transfer(lx_data_channel* channel, uint64_t arrival, uint64_t bytes);

// How many aligned bursts these bytes touch.
uint64_t lx_bursts_touched(uint64_t address, uint64_t size, uint64_t burst_bytes);

#ifdef __cplusplus
}
#endif
