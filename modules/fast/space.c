#include "modules/fast/space.h"

enum { KEY_TRANSLATING = 1 << 16, KEY_USER = 1 << 17 };

static void empty(lx_page_map* map) {
  while (map->filled_count) map->entries[map->filled[--map->filled_count]].last_address = 0;
}

static void abandon_code(lx_spaces* spaces, lx_space* space) {
  space->serial = ++spaces->last_serial;
  space->code_page_count = 0;
}

static uint32_t key_of(const lx_hart* hart) {
  if (!hart->system.translating) return 0;
  return KEY_TRANSLATING | (lx_ring(&hart->system) == LX_RING_USER ? KEY_USER : 0) | lx_current_asid(hart);
}

static uint32_t find_or_replace(lx_spaces* spaces, uint32_t key) {
  for (uint32_t i = 0; i < spaces->count; i++) {
    if (spaces->keys[i] == key) return i;
  }
  const uint32_t index = spaces->next_victim++ % LX_SPACE_COUNT;
  if (spaces->count < LX_SPACE_COUNT) spaces->count++;
  spaces->keys[index] = key;
  empty(&spaces->spaces[index].loads);
  empty(&spaces->spaces[index].stores);
  abandon_code(spaces, &spaces->spaces[index]);
  return index;
}

static bool code_has_moved(const lx_space* space, lx_hart* hart) {
  for (uint32_t i = 0; i < space->code_page_count; i++) {
    uint64_t physical;
    lx_trap ignored;
    if (!lx_translate(hart, space->code_pages[i].virtual_page, LX_ACCESS_FETCH, &physical, &ignored) ||
        physical != space->code_pages[i].physical_page) {
      return true;
    }
  }
  return false;
}

lx_space* lx_spaces_select(lx_spaces* spaces, lx_hart* hart) {
  const uint32_t key = key_of(hart);
  if (!spaces->count || spaces->keys[spaces->current] != key) spaces->current = find_or_replace(spaces, key);
  lx_space* space = &spaces->spaces[spaces->current];
  if (space->code_in_doubt) {
    space->code_in_doubt = false;
    if (code_has_moved(space, hart)) abandon_code(spaces, space);
  }
  if (space->code_page_count == LX_SPACE_CODE_PAGES) abandon_code(spaces, space);
  if (hart->reservation.valid && space->unwritable_tag != lx_last_in_page(hart->reservation.line)) {
    empty(&space->stores);
    space->unwritable_tag = lx_last_in_page(hart->reservation.line);
  }
  return space;
}

void lx_spaces_forget_mappings(lx_spaces* spaces) {
  for (lx_space* space = spaces->spaces; space < spaces->spaces + spaces->count; space++) {
    empty(&space->loads);
    empty(&space->stores);
    space->code_in_doubt = true;
  }
}

void lx_spaces_forget_stores(lx_spaces* spaces) {
  for (uint32_t i = 0; i < spaces->count; i++) empty(&spaces->spaces[i].stores);
}

void lx_spaces_forget_code(lx_spaces* spaces) {
  for (uint32_t i = 0; i < spaces->count; i++) abandon_code(spaces, &spaces->spaces[i]);
}

static bool is_reserved(const lx_hart* hart, uint64_t physical) {
  return hart->reservation.valid && lx_page_of(hart->reservation.line) == lx_page_of(physical);
}

uint8_t* lx_space_map(lx_space* space, lx_hart* hart, uint64_t address, uint64_t size, lx_access access) {
  const bool is_store = access == LX_ACCESS_STORE;
  lx_page_map* map = is_store ? &space->stores : &space->loads;
  const uint16_t index = (uint16_t)(lx_mapping_for(map, address) - map->entries);
  lx_page_mapping* mapping = &map->entries[index];
  if (lx_mapping_covers(mapping, address, size)) return lx_mapped_bytes(mapping, address);

  uint64_t physical;
  lx_trap ignored;
  if (lx_page_offset(address) + size > LX_PAGE_BYTES) return NULL;
  if (!lx_translate(hart, address, access, &physical, &ignored)) return NULL;
  if (is_store && is_reserved(hart, physical)) return NULL;
  const uint8_t* page = hart->host->map_page(hart->host->context, lx_page_of(physical), access);
  if (!page) return NULL;

  if (is_store && space->unwritable_tag == lx_last_in_page(physical)) space->unwritable_tag = 0;
  if (!mapping->last_address) map->filled[map->filled_count++] = index;
  *mapping = (lx_page_mapping){lx_last_in_page(address), (uintptr_t)page - lx_page_of(address)};
  return lx_mapped_bytes(mapping, address);
}

static bool note_code_page(lx_space* space, uint64_t virtual_page, uint64_t physical_page) {
  uint32_t i = space->code_page_count;
  while (i-- > 0) {
    if (space->code_pages[i].virtual_page == virtual_page) {
      return space->code_pages[i].physical_page == physical_page;
    }
  }
  if (space->code_page_count == LX_SPACE_CODE_PAGES) return false;
  space->code_pages[space->code_page_count].virtual_page = virtual_page;
  space->code_pages[space->code_page_count++].physical_page = physical_page;
  return true;
}

const uint8_t* lx_space_map_code(lx_space* space, lx_hart* hart, uint64_t address) {
  uint64_t physical;
  lx_trap ignored;
  if (!lx_translate(hart, lx_page_of(address), LX_ACCESS_FETCH, &physical, &ignored)) return NULL;
  if (hart->system.translating && !note_code_page(space, lx_page_of(address), physical)) return NULL;
  return hart->host->map_page(hart->host->context, physical, LX_ACCESS_FETCH);
}
