#include "modules/pipeline/tile_file/tile_file.h"

void lx_tile_file_timing_init(lx_tile_file_timing* file, const lx_params* params) {
  *file = (lx_tile_file_timing){.bytes_per_cycle = params->tile.bytes_per_cycle,
                                .thread_capacity = params->tile.capacity / params->core.threads,
                                .read_ports.count = params->tile.read_ports,
                                .write_ports.count = params->tile.write_ports,
                                .banks.count = params->tile.banks};
}

// Of those that are free by `cycle` the last to come free, which leaves the others to earlier transfers. If
// none is, the first to come free.
static uint64_t* best_for(lx_tile_resource* resource, uint64_t cycle) {
  uint64_t* best = &resource->free_at[0];
  for (uint64_t* other = best + 1; other != resource->free_at + resource->count; ++other) {
    if (*best > cycle ? *other < *best : *other <= cycle && *other > *best) best = other;
  }
  return best;
}

uint64_t lx_tile_transfer(lx_tile_file_timing* file, bool is_write, uint32_t bytes, uint64_t now) {
  if (!bytes) return now;
  uint64_t* port = best_for(is_write ? &file->write_ports : &file->read_ports, now);
  uint64_t start = *port > now ? *port : now;
  uint64_t* bank = best_for(&file->banks, start);
  if (*bank > start) start = *bank;
  return *port = *bank = start + (bytes + file->bytes_per_cycle - 1) / file->bytes_per_cycle;
}
