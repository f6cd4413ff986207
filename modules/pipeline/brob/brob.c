#include "modules/pipeline/brob/brob.h"

void lx_brob_init(lx_brob_allocation* allocation, lx_brob_completion* completion, unsigned entries) {
  allocation->slot_bits = (unsigned)__builtin_ctz(entries);
  allocation->slot_mask = completion->slot_mask = entries - 1;
}

void lx_brob_flush(lx_brob_allocation* brob, uint64_t flush_bid) {
  brob->newest = flush_bid;
  ++brob->uniq;
}

void lx_brob_resume(lx_brob_allocation* brob, bool needs_engine, bool has_scalar_work) {
  lx_brob_describe_newest(brob, needs_engine);
  if (has_scalar_work) lx_brob_add_scalar_work(brob);
}

uint64_t lx_brob_spare_bid(lx_brob_allocation* brob) { return ++brob->uniq << brob->slot_bits; }

void lx_brob_reopen(lx_brob_completion* brob, uint64_t bid) {
  brob->entries[bid & brob->slot_mask] = (lx_brob_progress){.bid = bid};
}
