// Readiness inside the issue unit: who waits for which tag, and wakeups that can be withdrawn.
#pragma once

#include "modules/pipeline/issue/issue.h"
#include "modules/pipeline/state/trace.h"

static inline const lx_uop* lx_uop_of_entry(const lx_issuer* issuer, const lx_issue_entry* entry) {
  return &issuer->tables.uops[entry->handle];
}

static inline void lx_trace_entry(const lx_issuer* issuer, const lx_issue_entry* entry, lx_stage stage,
                                  uint64_t cycle) {
  if (LX_UNLIKELY(issuer->setup->probe)) {
    lx_trace_uop(issuer->setup, entry->kind == LX_ISSUED_STORE_DATA ? LX_EVENT_DATA_STAGE : LX_EVENT_STAGE,
                 lx_uop_of_entry(issuer, entry), stage, cycle, 0);
  }
}

// Lets the consumers of `tag` be picked from cycle `visible_at`; the caller sees to it that pick does not
// run before then.
static inline void lx_wake(lx_issuer* issuer, lx_tag tag, uint64_t visible_at, unsigned ld_gen_vec,
                           const lx_uop* producer) {
  lx_tag_status* status = &issuer->tags[tag];
  status->state = LX_TAG_SPECULATIVE;
  status->woken_at = (uint32_t)visible_at;
  status->ld_gen_vec = (uint8_t)ld_gen_vec;
  for (lx_qtag qtag = status->consumers; qtag != LX_NO_QTAG;) {
    lx_issue_entry* entry = &issuer->queues.entries[qtag >> 2];
    entry->waiting &= (uint8_t) ~(1U << (qtag & 3));
    if (!entry->waiting) lx_add_ready(&issuer->queues, qtag >> 2);
    if (LX_UNLIKELY(issuer->setup->probe) && producer) {
      lx_trace_uop(issuer->setup, LX_EVENT_WAKEUP, lx_uop_of_entry(issuer, entry), LX_STAGE_IQ,
                   visible_at - 1, producer->id);
    }
    qtag = entry->next_consumer[qtag & 3];
  }
}

// The value of a woken tag can no longer be withdrawn.
static inline void lx_confirm(lx_issuer* issuer, lx_tag tag) {
  lx_tag_status* status = &issuer->tags[tag];
  for (lx_qtag qtag = status->consumers; qtag != LX_NO_QTAG;) {
    lx_issue_entry* entry = &issuer->queues.entries[qtag >> 2];
    entry->unconfirmed &= (uint8_t) ~(1U << (qtag & 3));
    qtag = entry->next_consumer[qtag & 3];
  }
  status->state = LX_TAG_CONFIRMED;
  status->consumers = LX_NO_QTAG;
}

static inline void lx_wake_and_confirm(lx_issuer* issuer, lx_tag tag, uint64_t visible_at,
                                       const lx_uop* producer) {
  if (issuer->tags[tag].state == LX_TAG_WAITING) lx_wake(issuer, tag, visible_at, 0, producer);
  lx_confirm(issuer, tag);
}

// Takes a speculative wakeup back, and with it every pick that depended on it.
void lx_withdraw(lx_issuer* issuer, lx_tag tag);
// Ends an attempt: the entry stays where it is, with its age, and is no longer inflight.
void lx_cancel_attempt(lx_issuer* issuer, lx_entry_id id);
// Frees a flushed entry.
void lx_discard_entry(lx_issuer* issuer, lx_entry_id id);
