// A reference prediction table, after Chen and Baer: for each load, its last address and its stride.
#include <stdlib.h>

#include "modules/policies/prefetcher.h"
#include "modules/support/allocate.h"

enum { ENTRIES = 64, CONFIDENT = 2, MAX_CONFIDENCE = 3, PAGE_BYTES = 4096 };

typedef struct {
  uint64_t pc, address;
  int64_t stride;
  uint8_t confidence;  // 1 for a stride that was seen once
} stream;

static void* create(const lx_params* params) {
  (void)params;
  return lx_zeroed(ENTRIES, sizeof(stream));
}

static uint64_t line_of(uint64_t address) { return address & ~(uint64_t)(LX_DATA_LINE_BYTES - 1); }

// An established stride outlasts a stray step, such as the one to the start of the next row.
static void learn(stream* load, int64_t step) {
  if (step == load->stride) {
    if (load->confidence < MAX_CONFIDENCE) ++load->confidence;
  } else if (load->confidence > 1) {
    --load->confidence;
  } else {
    load->stride = step;
    load->confidence = 1;
  }
}

// It stops at the end of the page, since the next physical page may belong to anything.
static unsigned lines_ahead(uint64_t address, int64_t stride, uint64_t lines[LX_MAX_PREFETCHES]) {
  if (stride > -LX_DATA_LINE_BYTES && stride < LX_DATA_LINE_BYTES) {
    stride = stride < 0 ? -LX_DATA_LINE_BYTES : LX_DATA_LINE_BYTES;
  }
  unsigned count = 0;
  for (uint64_t ahead = address + (uint64_t)stride;
       count < LX_MAX_PREFETCHES && ahead / PAGE_BYTES == address / PAGE_BYTES; ahead += (uint64_t)stride) {
    lines[count++] = line_of(ahead);
  }
  return count;
}

static unsigned observe(void* state, uint64_t pc, uint64_t address, bool hit,
                        uint64_t lines[LX_MAX_PREFETCHES]) {
  stream* load = (stream*)state + (pc >> 1 ^ pc >> 7) % ENTRIES;
  if (load->pc != pc) {
    *load = (stream){.pc = pc, .address = address};
    return 0;
  }
  const uint64_t previous = load->address;
  if (address == previous) return 0;
  learn(load, (int64_t)(address - previous));
  load->address = address;
  // A hit on the line of the last access would only repeat the last requests.
  if (load->confidence < CONFIDENT || (hit && line_of(address) == line_of(previous))) return 0;
  return lines_ahead(address, load->stride, lines);
}

const lx_prefetcher_policy lx_stride_prefetcher = {
    .name = "stride",
    .description = "Follows the stride of each of 64 loads, four lines ahead and within a page",
    .create = create,
    .destroy = free,
    .observe = observe,
};
