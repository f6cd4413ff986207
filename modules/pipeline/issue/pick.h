// P1: each queue offers its first ready entries, and the first of those go on within the widths.
#pragma once

#include "modules/pipeline/issue/issue.h"

// Fills `picked` and marks its entries inflight. Returns the next cycle in which an entry that was passed
// over could be picked, or LX_NEVER.
uint64_t lx_issue_pick(lx_issuer* issuer, lx_issue_latch* picked);

// The load stages that an entry's speculative sources depend on in this cycle.
static inline unsigned lx_ld_gen_vec(const lx_issuer* issuer, const lx_issue_entry* entry) {
  unsigned stages = 0;
  for (unsigned sources = entry->unconfirmed; sources; sources &= sources - 1) {
    const lx_tag_status* status = &issuer->tags[entry->sources[__builtin_ctz(sources)]];
    stages |= (unsigned)status->ld_gen_vec << (((uint32_t)issuer->now - status->woken_at) & 7);
  }
  return stages;
}
