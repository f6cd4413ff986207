// One thread's committed stores, as lines of 64 bytes that drain to memory in order.
#pragma once

#include "modules/pipeline/ports/memory_port.h"
#include "modules/pipeline/state/meter.h"
#include "modules/pipeline/state/setup.h"
#include "tlm/cache_tags.h"

LX_BEGIN_C

// The bytes of a load, as they are gathered from the nearest stores first.
typedef struct {
  uint64_t address;
  unsigned size;
  uint64_t data;
  uint64_t missing;  // all eight bits of each byte that is still wanted
} lx_gather;

typedef struct {
  lx_bus_request write;
  uint64_t opened_at;
  uint64_t stores_before;  // how many of the buffer's stores lie wholly in earlier lines
  uint16_t first_sid;      // of the first store that has bytes here
  bool continues;          // that store began in the line before
  unsigned stores;
} lx_store_line;

typedef struct {
  lx_store_line* lines;
  unsigned mask, capacity, merge_cycles;
  unsigned head, unsent, tail;  // counts
  uint64_t stores;              // ever accepted
} lx_store_buffer;

void lx_store_buffer_init(lx_store_buffer* buffer, const lx_params* params);
void lx_store_buffer_release(lx_store_buffer* buffer);

// False when it has no room.
bool lx_store_buffer_accept(lx_store_buffer* buffer, lx_counters* counters, uint64_t address, unsigned size,
                            uint64_t data, uint16_t sid, uint64_t now);
// Frees drained lines and starts the next drain; `urgent` cuts short the youngest line's wait for more
// stores. Returns the next cycle with work.
uint64_t lx_store_buffer_drain(lx_store_buffer* buffer, const lx_memory_port* memory, lx_cache_tags* dcache,
                               lx_counters* counters, unsigned thread, bool urgent, uint64_t now);
void lx_forward_from_lines(const lx_store_buffer* buffer, lx_gather* load);
lx_drain_progress lx_store_buffer_performed(const lx_store_buffer* buffer);

static inline lx_store_line* lx_store_line_at(const lx_store_buffer* buffer, unsigned index) {
  return &buffer->lines[index & buffer->mask];
}

LX_END_C
