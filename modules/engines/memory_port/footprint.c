#include "modules/engines/memory_port/footprint.h"

// A body that reads several arrays in turn extends one entry for each.
enum { OPEN_ENTRIES = 8 };

static uint64_t last_row(const lx_footprint* footprint) {
  return footprint->address + (footprint->rows - 1) * footprint->stride;
}

static uint64_t last_byte(const lx_footprint* footprint) { return last_row(footprint) + footprint->size - 1; }

bool lx_footprint_of(uint64_t address, uint64_t stride, uint32_t size, uint32_t rows,
                     lx_footprint* footprint) {
  const bool descends = (int64_t)stride < 0;
  const uint64_t step = descends ? -stride : stride;
  uint64_t reach = 0, last = 0;
  if (__builtin_mul_overflow(step, rows - 1, &reach) || (descends && reach > address)) return false;
  *footprint = (lx_footprint){descends ? address - reach : address, step, size, step ? rows : 1};
  return !__builtin_add_overflow(footprint->address, reach, &last) && last + (size - 1) >= last;
}

bool lx_footprint_touches(const lx_footprint* footprint, uint64_t address, uint64_t size) {
  const uint64_t last = address + (size - 1) < address ? UINT64_MAX : address + (size - 1);
  if (!size || last < footprint->address || address > last_byte(footprint)) return false;
  if (last >= last_row(footprint)) return true;
  // Of the rows that start by `last`, the latest reaches furthest.
  const uint64_t row = last - (last - footprint->address) % footprint->stride;
  return row + footprint->size > address;
}

bool lx_footprints_overlap(const lx_footprint* a, const lx_footprint* b) {
  if (last_byte(a) < b->address || last_byte(b) < a->address) return false;
  const lx_footprint *few = a->rows < b->rows ? a : b, *many = a->rows < b->rows ? b : a;
  for (uint32_t row = 0; row < few->rows; ++row) {
    if (lx_footprint_touches(many, few->address + row * few->stride, few->size)) return true;
  }
  return false;
}

// Makes the entry hold these bytes too, if that takes no other byte.
static bool extend(lx_footprint* entry, uint64_t address, uint32_t size) {
  const uint64_t row = last_row(entry);
  if (address < row) return false;
  const uint64_t offset = address - row;
  if (offset < entry->size && size <= entry->size - offset) return true;
  if (entry->rows > 1) {
    const bool is_next_row = offset == entry->stride && size == entry->size && entry->rows < UINT32_MAX;
    entry->rows += is_next_row;
    return is_next_row;
  }
  if (offset > entry->size || offset + size > UINT32_MAX) return false;
  entry->size = (uint32_t)(offset + size);
  return true;
}

// Three like runs at equal distances become one entry. Two might be the starts of two arrays.
static bool start_stride(lx_read_set* set, unsigned oldest, uint64_t address, uint32_t size) {
  for (unsigned second = set->count; second-- > oldest;) {
    const lx_footprint* middle = &set->entries[second];
    if (middle->rows != 1 || middle->size != size || middle->address >= address) continue;
    const uint64_t stride = address - middle->address;
    for (unsigned first = oldest; first < set->count; ++first) {
      lx_footprint* entry = &set->entries[first];
      if (entry->rows != 1 || entry->size != size || entry->address >= middle->address ||
          middle->address - entry->address != stride) {
        continue;
      }
      entry->stride = stride;
      entry->rows = 3;
      set->entries[second] = set->entries[--set->count];
      return true;
    }
  }
  return false;
}

bool lx_read_set_add(lx_read_set* set, uint64_t address, uint32_t size) {
  const uint64_t last = address + (size - 1);
  if (!set->count || address < set->first) set->first = address;
  if (!set->count || last > set->last) set->last = last;
  const unsigned oldest = set->count > OPEN_ENTRIES ? set->count - OPEN_ENTRIES : 0;
  for (unsigned i = set->count; i-- > oldest;) {
    if (extend(&set->entries[i], address, size)) return true;
  }
  if (start_stride(set, oldest, address, size)) return true;
  if (set->count == LX_READ_SET_ENTRIES) return false;
  set->entries[set->count++] = (lx_footprint){address, 0, size, 1};
  return true;
}

bool lx_read_set_touches(const lx_read_set* set, uint64_t address, uint64_t size) {
  if (!set->count || address > set->last || (address < set->first && set->first - address >= size))
    return false;
  for (unsigned i = 0; i < set->count; ++i) {
    if (lx_footprint_touches(&set->entries[i], address, size)) return true;
  }
  return false;
}
