// The IOMMU's TLB, fully associative with LRU replacement. It holds timing only: translations always come
// from the tables, and an entry only says that one costs no walk.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

// What one leaf descriptor maps: a page or a block.
typedef struct {
  uint64_t root;  // of the tables
  uint64_t address, physical;
  unsigned bits;  // of an offset within it
} lx_io_mapping;

typedef struct {
  lx_io_mapping* entries;  // the most recently used first
  unsigned count, capacity;
} lx_iotlb;

// The mapping whose leaf, the last of `descriptors` read, takes `address` to `physical`.
lx_io_mapping lx_io_mapping_of(uint64_t root, uint64_t address, uint64_t physical, unsigned descriptors);
bool lx_same_io_mapping(const lx_io_mapping* a, const lx_io_mapping* b);

void lx_iotlb_init(lx_iotlb* iotlb, unsigned capacity);
void lx_iotlb_release(lx_iotlb* iotlb);
bool lx_iotlb_hits(lx_iotlb* iotlb, const lx_io_mapping* mapping);
void lx_iotlb_fill(lx_iotlb* iotlb, const lx_io_mapping* mapping);

LX_END_C
