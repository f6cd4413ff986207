// What a table walk yields, and a TLB keeps.
#pragma once

#include "modules/isa/host.h"

static inline uint64_t lx_page_of(uint64_t address) { return address & ~(uint64_t)(LX_PAGE_BYTES - 1); }
static inline uint64_t lx_page_offset(uint64_t address) { return address & (LX_PAGE_BYTES - 1); }

// One 4 KiB page; a block descriptor yields the page that was asked for.
typedef struct {
  uint64_t virtual_page, physical_page;  // addresses, page-aligned
  uint16_t asid;
  bool global;  // from TTBR1: it matches every ASID
  bool device;  // its memory attribute forbids speculation
  uint8_t permissions;
} lx_translation;
