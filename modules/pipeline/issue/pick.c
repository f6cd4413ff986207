#include "modules/pipeline/issue/pick.h"

#include "modules/pipeline/issue/wakeup.h"

enum {
  // A result is on the bypass network, from its pipe's output and then from W1, for the first two picks
  // that can see it. Later ones read the register file.
  BYPASS_CYCLES = 2,
  LD_E4 = 1 << 3,
  MAX_PICKS_A_QUEUE = 4,
};

typedef struct {
  unsigned count;
  uint64_t orders[LX_QUEUE_COUNT * MAX_PICKS_A_QUEUE];  // sorted
  uint64_t retry_at;
} candidates;

static inline void add_candidate(candidates* list, uint64_t order) {
  unsigned at = list->count++;
  for (; at && list->orders[at - 1] > order; --at) list->orders[at] = list->orders[at - 1];
  list->orders[at] = order;
}

static inline bool held_back(const lx_issuer* issuer, const lx_issue_entry* entry, candidates* list) {
  if (LX_UNLIKELY(entry->divider) && issuer->divider_free_at[entry->divider] > issuer->now) {
    list->retry_at = lx_earlier(list->retry_at, issuer->divider_free_at[entry->divider]);
    return true;
  }
  const unsigned miss_pending = issuer->in.lsu->miss_pending;
  if (LX_UNLIKELY(miss_pending) && (miss_pending >> entry->thread & 1)) {
    const unsigned miss_stage = LD_E4 << issuer->setup->params.lsu.miss_at_e5;
    if (lx_ld_gen_vec(issuer, entry) & miss_stage) {
      list->retry_at = issuer->now + 1;
      return true;
    }
  }
  return false;
}

static inline void scan_queue(const lx_issuer* issuer, const lx_issue_queue* queue, candidates* list) {
  unsigned wanted = issuer->setup->params.core.iq_picks;
  for (unsigned position = 0; position < queue->ready_count; ++position) {
    const uint64_t order = *lx_ready_at(queue, position);
    if (held_back(issuer, &issuer->queues.entries[(lx_entry_id)order], list)) continue;
    add_candidate(list, order);
    if (!--wanted) return;
  }
}

static inline unsigned ports_needed(const lx_issuer* issuer, const lx_issue_entry* entry) {
  unsigned ports = 0;
  for (unsigned sources = entry->in_register_file; sources; sources &= sources - 1) {
    const lx_tag_status* status = &issuer->tags[entry->sources[__builtin_ctz(sources)]];
    const bool bypassed = (uint32_t)issuer->now - status->woken_at < BYPASS_CYCLES;
    ports += (status->state == LX_TAG_CONFIRMED) & !bypassed;
  }
  return ports;
}

static bool claim_divider(lx_issuer* issuer, const lx_issue_entry* entry) {
  uint64_t* free_at = &issuer->divider_free_at[entry->divider];
  if (*free_at > issuer->now) return false;
  *free_at = issuer->now + lx_latency_of(issuer->setup, lx_uop_of_entry(issuer, entry));
  return true;
}

static unsigned rob_age(const lx_issuer* issuer, lx_entry_id id) {
  const lx_issue_entry* entry = &issuer->queues.entries[id];
  return (entry->handle - issuer->in.retire->head[entry->thread]) & issuer->setup->slot_mask;
}

// I1 gives read ports by distance from the ROB head, whatever the order of the picks.
static void sort_by_rob_age(const lx_issuer* issuer, lx_issue_latch* picked) {
  for (unsigned i = 1; i < picked->count; ++i) {
    const lx_entry_id id = picked->entries[i];
    unsigned at = i;
    for (; at && rob_age(issuer, picked->entries[at - 1]) > rob_age(issuer, id); --at) {
      picked->entries[at] = picked->entries[at - 1];
    }
    picked->entries[at] = id;
  }
}

LX_HOT uint64_t lx_issue_pick(lx_issuer* restrict issuer, lx_issue_latch* picked) {
  const lx_params* params = &issuer->setup->params;
  candidates list;
  list.count = 0;
  list.retry_at = LX_NEVER;
  for (unsigned queues = issuer->queues.ready_queues; queues; queues &= queues - 1) {
    scan_queue(issuer, &issuer->queues.queues[__builtin_ctz(queues)], &list);
  }
  unsigned lsu_slots = params->lsu.width - issuer->in.lsu->replay_starved;
  for (unsigned i = 0; i < list.count && picked->count < params->core.issue_width; ++i) {
    const lx_entry_id id = (lx_entry_id)list.orders[i];
    lx_issue_entry* entry = &issuer->queues.entries[id];
    const bool uses_lsu = lx_queue_of(id) == LX_AGU_IQ0 || lx_queue_of(id) == LX_AGU_IQ1;
    if (uses_lsu && !lsu_slots) continue;
    if (LX_UNLIKELY(entry->divider) && !claim_divider(issuer, entry)) continue;
    lsu_slots -= uses_lsu;
    lx_remove_ready(&issuer->queues, id);
    entry->state = LX_ENTRY_INFLIGHT;
    entry->picked_at = (uint32_t)issuer->now;
    entry->ports = (uint8_t)ports_needed(issuer, entry);
    picked->entries[picked->count++] = id;
    lx_trace_entry(issuer, entry, LX_STAGE_P1, issuer->now);
  }
  // With one thread, the order of entry is the ROB's.
  if (LX_UNLIKELY(params->core.threads > 1 || issuer->pick_order->rank)) sort_by_rob_age(issuer, picked);
  return list.count ? issuer->now + 1 : list.retry_at;
}
