// The bytes of memory that an engine block touches.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

// `rows` runs of `size` bytes, whose starts are `stride` apart. Neither count is 0, and it does not wrap.
typedef struct {
  uint64_t address, stride;
  uint32_t size, rows;
} lx_footprint;

// `stride` may be negative. False if the rows wrap around the address space.
bool lx_footprint_of(uint64_t address, uint64_t stride, uint32_t size, uint32_t rows,
                     lx_footprint* footprint);
bool lx_footprint_touches(const lx_footprint* footprint, uint64_t address, uint64_t size);
bool lx_footprints_overlap(const lx_footprint* a, const lx_footprint* b);

enum { LX_READ_SET_ENTRIES = 128 };

// Exactly the bytes that were added. It is empty when `count` is 0.
typedef struct {
  unsigned count;
  uint64_t first, last;  // the bounds of them all
  lx_footprint entries[LX_READ_SET_ENTRIES];
} lx_read_set;

// False if there is no room.
bool lx_read_set_add(lx_read_set* set, uint64_t address, uint32_t size);
bool lx_read_set_touches(const lx_read_set* set, uint64_t address, uint64_t size);

LX_END_C
