#include "modules/pipeline/issue/wakeup.h"

static void release_divider(lx_issuer* issuer, const lx_issue_entry* entry) {
  if (entry->divider) issuer->divider_free_at[entry->divider] = 0;
}

void lx_cancel_attempt(lx_issuer* issuer, lx_entry_id id) {
  lx_issue_entry* entry = &issuer->queues.entries[id];
  entry->state = LX_ENTRY_RESIDENT;
  release_divider(issuer, entry);
  lx_trace_entry(issuer, entry, LX_STAGE_IQ, issuer->now + 1);
  if (entry->wakes == LX_WAKES_AT_P1) lx_withdraw(issuer, entry->result);
}

void lx_withdraw(lx_issuer* issuer, lx_tag tag) {
  lx_tag_status* status = &issuer->tags[tag];
  if (status->state != LX_TAG_SPECULATIVE) return;
  status->state = LX_TAG_WAITING;
  for (lx_qtag qtag = status->consumers; qtag != LX_NO_QTAG;) {
    const lx_entry_id id = qtag >> 2;
    lx_issue_entry* entry = &issuer->queues.entries[id];
    const bool was_ready = !entry->waiting;
    entry->waiting |= (uint8_t)(1U << (qtag & 3));
    if (entry->state == LX_ENTRY_INFLIGHT) {
      ++LX_COUNT(issuer, issue_withdrawals);
      lx_cancel_attempt(issuer, id);
    } else if (was_ready) {
      lx_remove_ready(&issuer->queues, id);
    }
    qtag = entry->next_consumer[qtag & 3];
  }
}

static void leave_consumers(lx_issuer* issuer, lx_entry_id id, unsigned source) {
  const lx_issue_entry* entry = &issuer->queues.entries[id];
  lx_qtag* link = &issuer->tags[entry->sources[source]].consumers;
  while (*link != id * 4 + source) link = &issuer->queues.entries[*link >> 2].next_consumer[*link & 3];
  *link = entry->next_consumer[source];
}

void lx_discard_entry(lx_issuer* issuer, lx_entry_id id) {
  const lx_issue_entry* entry = &issuer->queues.entries[id];
  if (entry->state == LX_ENTRY_INFLIGHT) {
    release_divider(issuer, entry);
  } else if (!entry->waiting) {
    lx_remove_ready(&issuer->queues, id);
  }
  for (unsigned source = 3; entry->unconfirmed && source--;) {
    if (entry->unconfirmed >> source & 1) leave_consumers(issuer, id, source);
  }
  lx_free_entry(&issuer->queues, id);
  ++issuer->out.freed[lx_queue_of(id)];
}
