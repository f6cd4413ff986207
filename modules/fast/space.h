// Address spaces as the fast core sees them: which host bytes a virtual page is, and where its code came
// from.
#pragma once

#include "modules/isa/system/paging.h"

enum { LX_PAGE_MAP_ENTRIES = 4096, LX_SPACE_CODE_PAGES = 1024, LX_SPACE_COUNT = 16 };

typedef struct {
  uint64_t last_address;  // of the virtual page, so 0 is an empty entry
  uintptr_t displacement;
} lx_page_mapping;

// A direct-mapped software TLB. It lists its filled entries, so emptying it costs what filling it did.
typedef struct {
  lx_page_mapping entries[LX_PAGE_MAP_ENTRIES];
  uint32_t filled_count;
  uint16_t filled[LX_PAGE_MAP_ENTRIES];
} lx_page_map;

typedef struct {
  lx_page_map loads, stores;
  uint64_t serial;          // names the space's code in the cache; a new one abandons that code
  uint64_t unwritable_tag;  // the last physical address of a page that `stores` is known not to hold
  bool code_in_doubt;       // translations have been forgotten since the code pages were checked
  uint32_t code_page_count;
  struct {
    uint64_t virtual_page, physical_page;
  } code_pages[LX_SPACE_CODE_PAGES];
} lx_space;

// One space for each recent pair of ASID and privilege, so that a trap or a task switch forgets nothing.
typedef struct {
  uint32_t keys[LX_SPACE_COUNT];
  uint32_t count, next_victim, current;
  uint64_t last_serial;
  lx_space spaces[LX_SPACE_COUNT];
} lx_spaces;

static inline uint64_t lx_last_in_page(uint64_t address) { return address | (LX_PAGE_BYTES - 1); }

static inline const lx_page_mapping* lx_mapping_for(const lx_page_map* map, uint64_t address) {
  return &map->entries[(address >> LX_PAGE_BITS) % LX_PAGE_MAP_ENTRIES];
}

// An access that straddles two pages never hits, since neighbouring pages have different entries.
static inline bool lx_mapping_covers(const lx_page_mapping* mapping, uint64_t address, uint64_t size) {
  return mapping->last_address == lx_last_in_page(address + size - 1);
}

static inline uint8_t* lx_mapped_bytes(const lx_page_mapping* mapping, uint64_t address) {
  return (uint8_t*)(mapping->displacement + address);  // NOLINT(performance-no-int-to-ptr)
}

// The space that the hart is in, made safe to use: its code is current and no store can pass a reservation.
lx_space* lx_spaces_select(lx_spaces* spaces, lx_hart* hart);
void lx_spaces_forget_mappings(lx_spaces* spaces);
void lx_spaces_forget_stores(lx_spaces* spaces);
void lx_spaces_forget_code(lx_spaces* spaces);

// The host bytes for a load or store, mapping them if need be. NULL if it must go through lx_step().
uint8_t* lx_space_map(lx_space* space, lx_hart* hart, uint64_t address, uint64_t size, lx_access access);
// The host bytes of the code page that holds `address`, on which the space's code now depends; or NULL.
const uint8_t* lx_space_map_code(lx_space* space, lx_hart* hart, uint64_t address);
