#include "tlm/data_channel.h"

lx_transfer_time lx_data_channel_transfer(lx_data_channel* channel, uint64_t arrival, uint64_t bytes) {
  if (channel->bytes_per_cycle == 0) return (lx_transfer_time){arrival, arrival};
  if (arrival > channel->free_at) {
    channel->free_at = arrival;
    channel->remainder = 0;
  }
  const uint64_t start = channel->free_at, scaled = channel->period * bytes + channel->remainder;
  channel->free_at += scaled / channel->bytes_per_cycle;
  channel->remainder = scaled % channel->bytes_per_cycle;
  return (lx_transfer_time){start, channel->free_at};
}

uint64_t lx_bursts_touched(uint64_t address, uint64_t size, uint64_t burst_bytes) {
  return size == 0 ? 0 : (address % burst_bytes + size - 1) / burst_bytes + 1;
}
