#include "modules/pipeline/issue/pick.h"

#include "modules/pipeline/issue/wakeup.h"

enum {
  // A result is on the bypass network, from its pipe's output and then from W1, for the first two picks
  // that can see it. Later ones read the register file.
  BYPASS_CYCLES = 2,
  LD_E4 = 1 << 3,
  MAX_CANDIDATES = LX_QUEUE_COUNT * 4 * LX_MAX_THREADS,
};

typedef struct {
  unsigned count;
  uint64_t oldest_first[MAX_CANDIDATES];  // the micro-op's id, then the entry
  uint64_t retry_at;
} candidates;

static inline void add_candidate(const lx_issuer* issuer, candidates* list, lx_entry_id id) {
  const uint64_t key = lx_uop_of_entry(issuer, id)->id << 16 | id;
  unsigned at = list->count++;
  for (; at && list->oldest_first[at - 1] > key; --at) list->oldest_first[at] = list->oldest_first[at - 1];
  list->oldest_first[at] = key;
}

static inline bool held_back(const lx_issuer* issuer, const lx_issue_entry* entry, unsigned thread,
                             candidates* list) {
  if (LX_UNLIKELY(entry->divider) && issuer->divider_free_at[entry->divider] > issuer->now) {
    list->retry_at = lx_earlier(list->retry_at, issuer->divider_free_at[entry->divider]);
    return true;
  }
  if (LX_UNLIKELY(issuer->in.lsu->miss_pending >> thread & 1)) {
    const unsigned miss_stage = LD_E4 << issuer->machine->params.lsu.miss_at_e5;
    if (lx_ld_gen_vec(issuer, entry) & miss_stage) {
      list->retry_at = issuer->now + 1;
      return true;
    }
  }
  return false;
}

// The bits of the 64 slots from `slot` on, in a ring of whole words.
static inline uint64_t window_at(const uint64_t* ring, unsigned slot, unsigned slot_mask) {
  const uint64_t low = ring[(slot & slot_mask) / 64], high = ring[((slot + 64) & slot_mask) / 64];
  return low >> slot % 64 | high << 1 << (63 - slot % 64);
}

// A thread's handles are a ring in program order, so its oldest entry is the first bit from the ROB head.
static inline void scan_queue(const lx_issuer* issuer, unsigned queue, unsigned thread, candidates* list) {
  const lx_machine* machine = issuer->machine;
  const unsigned half = queue == LX_STD_IQ0 || queue == LX_STD_IQ1;
  const uint64_t* ring = lx_pickable_word(issuer, queue, lx_handle_at(machine, thread, 0));
  const lx_rid head = issuer->in.retire->head[thread];
  const unsigned span = (lx_rid)(issuer->arrived[thread] - head);
  unsigned wanted = machine->params.core.iq_picks;
  for (unsigned offset = 0; offset < span; offset += 64) {
    for (uint64_t bits = window_at(ring, head + offset, machine->slot_mask); bits; bits &= bits - 1) {
      const lx_rid rid = (lx_rid)(head + offset + (unsigned)__builtin_ctzll(bits));
      const lx_entry_id id = (lx_entry_id)(lx_handle_at(machine, thread, rid) * 2 + half);
      if (held_back(issuer, &issuer->entries[id], thread, list)) continue;
      add_candidate(issuer, list, id);
      if (!--wanted) return;
    }
  }
}

static inline unsigned ports_needed(const lx_issuer* issuer, const lx_issue_entry* entry) {
  unsigned ports = 0;
  for (unsigned source = 0; source < 3; ++source) {
    const lx_tag_status* status = &issuer->tags[entry->sources[source]];
    const bool bypassed = (uint32_t)issuer->now - status->woken_at < BYPASS_CYCLES;
    ports += entry->in_register_file >> source & (status->state == LX_TAG_READY) & !bypassed;
  }
  return ports;
}

static bool claim_divider(lx_issuer* issuer, lx_entry_id id) {
  uint64_t* free_at = &issuer->divider_free_at[issuer->entries[id].divider];
  if (*free_at > issuer->now) return false;
  *free_at = issuer->now + lx_latency_of(issuer->machine, lx_uop_of_entry(issuer, id));
  return true;
}

static uint64_t pick(lx_issuer* issuer, lx_issue_latch* picked, unsigned threads) {
  const lx_params* params = &issuer->machine->params;
  candidates list;
  list.count = 0;
  list.retry_at = LX_NEVER;
  for (unsigned queues = issuer->pickable_queues; queues; queues &= queues - 1) {
    for (unsigned thread = 0; thread < threads; ++thread) {
      scan_queue(issuer, (unsigned)__builtin_ctz(queues), thread, &list);
    }
  }
  uint8_t picks[LX_QUEUE_COUNT] = {0};
  unsigned lsu_slots = params->lsu.width - issuer->in.lsu->replay_starved;
  for (unsigned i = 0; i < list.count && picked->count < params->core.issue_width; ++i) {
    const lx_entry_id id = (lx_entry_id)list.oldest_first[i];
    lx_issue_entry* entry = &issuer->entries[id];
    const bool uses_lsu = entry->queue == LX_AGU_IQ0 || entry->queue == LX_AGU_IQ1;
    if (picks[entry->queue] == params->core.iq_picks || (uses_lsu && !lsu_slots)) continue;
    if (LX_UNLIKELY(entry->divider) && !claim_divider(issuer, id)) continue;
    lsu_slots -= uses_lsu;
    ++picks[entry->queue];
    lx_retract(issuer, id);
    entry->state = LX_ENTRY_INFLIGHT;
    entry->picked_at = (uint32_t)issuer->now;
    entry->ports = (uint8_t)ports_needed(issuer, entry);
    picked->entries[picked->count++] = id;
    lx_trace_entry(issuer, id, LX_STAGE_P1, issuer->now);
  }
  return list.count ? issuer->now + 1 : list.retry_at;
}

LX_FLATTEN uint64_t lx_issue_pick(lx_issuer* issuer, lx_issue_latch* picked) {
  return LX_CALL_WITH_THREADS(pick, issuer, picked);
}
