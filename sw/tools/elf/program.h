// A program with final addresses, while it is still being put together in a workspace.
#pragma once

#include "sw/tools/elf/image_types.h"
#include "sw/tools/text/workspace.h"

typedef struct {
  const char* name;
  LX_LIST(lx_segment) segments;
  LX_LIST(lx_symbol) symbols;
  LX_LIST(lx_debug_section) debug_sections;
  uint64_t entry;
  uint64_t program_headers;
  uint64_t program_header_count;
  bool is_memh;
} lx_program;

// Addresses stay below this, so that rounding up to a page or adding a size cannot wrap.
#define LX_ADDRESS_LIMIT (UINT64_MAX - 2 * (uint64_t)LX_IMAGE_PAGE + 1)

static inline bool lx_range_fits(uint64_t address, uint64_t size) {
  return address <= LX_ADDRESS_LIMIT && size <= LX_ADDRESS_LIMIT - address;
}

// The compiler's own labels (.L...) would hide the function that holds them.
static inline bool lx_is_listed_symbol(const char* name) {
  return name[0] && !(name[0] == '.' && name[1] == 'L');
}
