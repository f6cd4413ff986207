// What is the same for every unit, and which none can change: the parameters, the sizes that follow from
// them, and where trace events go.
#pragma once

#include <linxsim/params.h>

#include "modules/pipeline/state/probe.h"
#include "modules/pipeline/state/uop.h"
#include "modules/support/allocate.h"
#include "modules/support/text.h"
#include "tlm/bus_request.h"

LX_BEGIN_C

// A thread's tags: the P registers, then the T FIFO, then the U FIFO.
typedef struct {
  lx_tag p, t, u;
} lx_tag_bases;

typedef struct {
  const lx_probe *probe, *block_probe;  // of micro-ops, and of blocks; null while nothing is traced
  unsigned slot_bits, slot_mask;        // of a thread's rows in the micro-op tables
  unsigned group_width;  // the dispatch width, or less if a resource could never hold a whole group
  unsigned bisq_mask, store_address_mask;
  unsigned tag_count;
  lx_tag_bases tags[LX_MAX_THREADS];
  // By class: the cycles from a pick to that of a dependent, but for the contract's gap, by which latencies
  // above 1 take one more.
  unsigned latencies[LX_CLASS_COUNT];
  lx_params params;
} lx_setup;

void lx_setup_init(lx_setup* setup, const lx_params* params);

static inline size_t lx_handle_count(const lx_setup* setup) {
  return (size_t)setup->params.core.threads << setup->slot_bits;
}

static inline lx_handle lx_handle_at(const lx_setup* setup, unsigned thread, lx_rid rid) {
  return (lx_handle)(thread << setup->slot_bits | (rid & setup->slot_mask));
}

static inline size_t lx_store_address_row(const lx_setup* setup, unsigned thread, uint16_t sid) {
  return (size_t)thread * (setup->store_address_mask + 1) + (sid & setup->store_address_mask);
}

static inline unsigned lx_latency_of(const lx_setup* setup, const lx_uop* uop) {
  return setup->latencies[lx_op_of(uop)->issue_class];
}

static inline uint64_t lx_earlier(uint64_t a, uint64_t b) { return a < b ? a : b; }

static inline unsigned lx_next_thread(unsigned thread, unsigned threads) {
  return thread >= threads - 1 ? 0 : thread + 1;
}

// Calls function(unit, argument, threads). In an LX_FLATTEN caller, the usual single thread gets a copy of
// its own, with no loops over threads.
#define LX_CALL_WITH_THREADS(function, unit, argument) \
  (LX_LIKELY((unit)->setup->params.core.threads == 1)  \
       ? function(unit, argument, 1)                   \
       : function(unit, argument, (unit)->setup->params.core.threads))
// The linker puts hot functions side by side, so that a cycle's code does not evict itself from the host's
// cache.
#define LX_HOT __attribute__((hot))
#define LX_FLATTEN LX_HOT __attribute__((flatten))

LX_END_C
