#include "modules/engines/memory_port/iotlb.h"

#include <stdlib.h>
#include <string.h>

#include "modules/support/allocate.h"

enum { PAGE_BITS = 12, INDEX_BITS = 9, LEVELS = 4 };

lx_io_mapping lx_io_mapping_of(uint64_t root, uint64_t address, uint64_t physical, unsigned descriptors) {
  const unsigned bits = PAGE_BITS + INDEX_BITS * (LEVELS - descriptors);
  return (lx_io_mapping){root, address >> bits << bits, physical >> bits << bits, bits};
}

bool lx_same_io_mapping(const lx_io_mapping* a, const lx_io_mapping* b) {
  return a->address == b->address && a->physical == b->physical && a->bits == b->bits && a->root == b->root;
}

void lx_iotlb_init(lx_iotlb* iotlb, unsigned capacity) {
  *iotlb = (lx_iotlb){lx_zeroed(capacity + 1, sizeof *iotlb->entries), 0, capacity};
}

void lx_iotlb_release(lx_iotlb* iotlb) { free(iotlb->entries); }

static void put_first(lx_iotlb* iotlb, unsigned replaced, const lx_io_mapping* mapping) {
  memmove(iotlb->entries + 1, iotlb->entries, replaced * sizeof *iotlb->entries);
  iotlb->entries[0] = *mapping;
}

bool lx_iotlb_hits(lx_iotlb* iotlb, const lx_io_mapping* mapping) {
  for (unsigned i = 0; i < iotlb->count; ++i) {
    if (!lx_same_io_mapping(&iotlb->entries[i], mapping)) continue;
    put_first(iotlb, i, mapping);
    return true;
  }
  return false;
}

void lx_iotlb_fill(lx_iotlb* iotlb, const lx_io_mapping* mapping) {
  if (!iotlb->capacity || lx_iotlb_hits(iotlb, mapping)) return;
  iotlb->count += iotlb->count < iotlb->capacity;
  put_first(iotlb, iotlb->count - 1, mapping);
}
