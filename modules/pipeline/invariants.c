#include "modules/pipeline/invariants.h"

#include <stdlib.h>
#include <string.h>

enum { LOAD_TO_USE = 4, P1_TO_ROB = 5, P1_TO_I2 = 2 };

// The auditor's own record of an issue queue entry.
typedef struct {
  uint64_t issued_id;  // id + 1 of the last micro-op here that I2 confirmed
  uint64_t seen_id;    // and of the last that was seen in its queue
  uint64_t picked_at;
} entry_record;

typedef struct {
  lx_rid head;
  uint64_t next_id;
  uint16_t stores;
} retirement_record;

// The micro-ops of a thread's window that may still break a rule of the issue queues or the ready tables.
typedef struct {
  lx_rid* rids;
  unsigned count;
  lx_rid end;  // of the part of the window that has been considered
} watch_list;

struct lx_auditor {
  const lx_setup* setup;
  lx_audited_units units;
  const lx_uop* uops;
  const char* broken;
  lx_flush_wire flush;  // as the units saw it in this cycle
  entry_record* entries;
  uint64_t* usable_at;  // by tag: the first cycle in which a consumer may be picked
  uint8_t* owners;      // by tag
  watch_list watched[LX_MAX_THREADS];
  retirement_record retired[LX_MAX_THREADS];
  lx_rename_thread renamed[LX_MAX_THREADS];  // as last audited
};

lx_auditor* lx_auditor_create(const lx_setup* setup, const lx_audited_units* units) {
  lx_auditor* auditor = lx_zeroed(1, sizeof *auditor);
  auditor->setup = setup;
  auditor->units = *units;
  auditor->uops = units->rob->tables.uops;
  auditor->entries = lx_zeroed(2 * lx_handle_count(setup), sizeof(entry_record));
  auditor->usable_at = lx_zeroed(setup->tag_count, sizeof *auditor->usable_at);
  auditor->owners = lx_zeroed(setup->tag_count, sizeof *auditor->owners);
  for (unsigned i = 0; i < setup->params.core.threads; ++i) {
    auditor->watched[i].rids = lx_zeroed(2 * lx_handle_count(setup), sizeof(lx_rid));
  }
  return auditor;
}

void lx_auditor_destroy(lx_auditor* auditor) {
  free(auditor->entries);
  free(auditor->usable_at);
  free(auditor->owners);
  for (unsigned i = 0; i < LX_MAX_THREADS; ++i) free(auditor->watched[i].rids);
  free(auditor);
}

static inline void require(lx_auditor* auditor, bool holds, const char* rule) {
  if (LX_UNLIKELY(!holds) && !auditor->broken) auditor->broken = rule;
}

static void audit_tags(lx_auditor* auditor, unsigned index) {
  const lx_renamer* renamer = auditor->units.renamer;
  const lx_rename_thread* thread = &renamer->threads[index];
  // No tag changes hands unless a map or a count does.
  // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): padding is copied too
  if (!memcmp(&auditor->renamed[index], thread, sizeof *thread)) return;
  memcpy(&auditor->renamed[index], thread, sizeof *thread);
  const unsigned first = auditor->setup->tags[index].p, count = auditor->setup->params.core.p_tags;
  uint8_t* owners = auditor->owners;
  memset(owners + first, 0, count);
  lx_tag map[LX_MAP_ENTRIES];
  memcpy(map, thread->cmap, sizeof map);
  for (unsigned name = 0; name < LX_MAP_ENTRIES; ++name) ++owners[map[name]];
  for (uint16_t i = thread->mapq_head; i != thread->mapq_tail; ++i) {
    const lx_mapq_entry* entry = &thread->mapq[i & renamer->mapq_mask];
    ++owners[map[entry->name] = entry->tag];
  }
  const lx_tag* const end = thread->free_tags + thread->free_count;
  for (const lx_tag* tag = thread->free_tags; tag != end; ++tag) ++owners[*tag];
  unsigned wrong = 0;
  for (unsigned tag = first; tag < first + count; ++tag) wrong |= owners[tag] ^ 1U;
  require(auditor, !wrong, "a P tag is leaked, or has two owners");
  memcpy(&map[LX_SRC_T1], &thread->smap[LX_SRC_T1],
         2 * LX_QUEUE_DEPTH * sizeof *map);  // no part of the P map
  require(auditor, !memcmp(map, thread->smap, sizeof map), "SMAP is not CMAP with MapQ applied");
}

static unsigned wakeup_distance(const lx_setup* setup, const lx_uop* uop) {
  if (uop->marks & LX_MARK_LOAD) return LOAD_TO_USE;
  if (uop->marks & LX_MARK_SERIAL) return P1_TO_ROB;  // its result comes from retirement, not from a pipe
  const unsigned latency = lx_latency_of(setup, uop);
  return latency == 1 ? 1 : latency + 1;
}

static void audit_picks(lx_auditor* auditor, uint64_t now) {
  const lx_setup* setup = auditor->setup;
  const lx_issuer* issuer = auditor->units.issuer;
  for (unsigned i = 0; i < issuer->out.issued.count; ++i) {
    const lx_message message = issuer->out.issued.messages[i];
    entry_record* record =
        &auditor->entries[lx_handle_of(message) * 2 + (lx_kind_of(message) == LX_ISSUED_STORE_DATA)];
    require(auditor, record->picked_at + P1_TO_I2 == now,
            "a micro-op reached I2 other than two cycles after its pick");
    record->issued_id = auditor->uops[lx_handle_of(message)].id + 1;
  }
  require(auditor, issuer->i1.count <= setup->params.core.issue_width, "more picks than the issue width");
  for (unsigned i = 0; i < issuer->i1.count; ++i) {
    const lx_issue_entry* entry = &issuer->queues.entries[issuer->i1.entries[i]];
    const lx_uop* uop = &issuer->tables.uops[entry->handle];
    auditor->entries[entry->handle * 2 + (entry->kind == LX_ISSUED_STORE_DATA)].picked_at = now;
    if (entry->result) auditor->usable_at[entry->result] = now + wakeup_distance(setup, uop);
  }
  for (unsigned i = 0; i < issuer->i1.count; ++i) {
    const lx_issue_entry* entry = &issuer->queues.entries[issuer->i1.entries[i]];
    for (int source = 0; source < 3; ++source) {
      require(auditor, auditor->usable_at[entry->sources[source]] <= now,
              "pick saw a wakeup in its own cycle, or before it");
    }
  }
}

// Returns whether it has passed I2 and left its queue.
static inline bool audit_entry(lx_auditor* auditor, const lx_uop* uop, unsigned id, unsigned* resident) {
  const lx_issuer* issuer = auditor->units.issuer;
  entry_record* record = &auditor->entries[id];
  if (lx_entry_holding(issuer, (lx_handle)(id / 2), id % 2)) {
    record->seen_id = uop->id + 1;
    ++resident[lx_queue_of(issuer->entry_ids[id])];
    return false;
  }
  const bool issued = record->issued_id == uop->id + 1;
  require(auditor, issued || record->seen_id != uop->id + 1, "an issue queue entry was released before I2");
  return issued;
}

static void audit_ready_table(lx_auditor* auditor, const lx_uop* uop, lx_handle handle) {
  const lx_tag result = auditor->units.issuer->tables.renamed[handle].result;
  if (!result) return;
  if (!lx_is_ready(&auditor->units.dispatcher->ready, result) &&
      auditor->units.issuer->tags[result].state != LX_TAG_CONFIRMED)
    return;
  const lx_memory_queues* queues = &auditor->units.lsu->threads[uop->thread].queues;
  const bool confirmed = auditor->entries[handle * 2].issued_id == uop->id + 1;
  const bool has_data = !(uop->marks & LX_MARK_LOAD) || lx_load_at(queues, uop->order.loads - 1)->size;
  require(auditor, confirmed && has_data, "the ready table holds a value that can still be withdrawn");
}

// Returns whether it must be watched further.
static inline bool audit_uop(lx_auditor* auditor, lx_handle handle, unsigned* resident) {
  const lx_uop* uop = &auditor->uops[handle];
  bool issued = audit_entry(auditor, uop, handle * 2U, resident);
  if (uop->marks & LX_MARK_STORE) issued &= audit_entry(auditor, uop, handle * 2U + 1, resident);
  audit_ready_table(auditor, uop, handle);
  if (lx_op_of(uop)->issue_class == LX_CLASS_BOUNDARY) {
    return auditor->entries[handle * 2].seen_id == uop->id + 1 ||
           auditor->units.issuer->tables.renamed[handle].result;
  }
  return !issued || (uop->marks & LX_MARK_LOAD);
}

static void audit_window(lx_auditor* auditor, unsigned index, unsigned* resident) {
  const lx_rid head = auditor->units.rob->threads[index].head, end = auditor->units.issuer->arrived[index];
  watch_list* list = &auditor->watched[index];
  if ((auditor->flush.threads >> index & 1) || lx_before(list->end, head) || lx_before(end, list->end)) {
    list->count = 0;
    list->end = head;
  }
  while (lx_before(list->end, end)) list->rids[list->count++] = list->end++;
  unsigned kept = 0;
  for (unsigned i = 0; i < list->count; ++i) {
    const lx_rid rid = list->rids[i];
    if (!lx_before(rid, head) && audit_uop(auditor, lx_handle_at(auditor->setup, index, rid), resident))
      list->rids[kept++] = rid;
  }
  list->count = kept;
}

static void require_alive(lx_auditor* auditor, lx_handle handle) {
  const lx_uop* uop = &auditor->uops[handle];
  const lx_flush_wire* flush = &auditor->flush;
  if (!(flush->threads >> uop->thread & 1)) return;
  require(auditor, uop->bid <= flush->flush_bid[uop->thread] && !lx_killed(flush, uop),
          "a micro-op has outlived its flush");
}

static void audit_flush(lx_auditor* auditor) {
  const lx_setup* setup = auditor->setup;
  const lx_audited_units* units = &auditor->units;
  const lx_lsu* lsu = units->lsu;
  for (unsigned id = 0; id < LX_QUEUE_COUNT * setup->params.core.iq_entries; ++id) {
    const lx_issue_entry* entry = &units->issuer->queues.entries[id];
    if (entry->state != LX_ENTRY_FREE) require_alive(auditor, entry->handle);
  }
  for (unsigned i = 0; i < units->executor->pending.count; ++i) {
    require_alive(auditor, units->executor->pending.items[i].handle);
  }
  for (unsigned i = 0; i < lsu->finishing.count; ++i) require_alive(auditor, lsu->finishing.items[i].handle);
  for (unsigned i = 0; i < lsu->replay_count; ++i) require_alive(auditor, lsu->replays[i].handle);
  for (unsigned i = 0; i < lsu->e2.count; ++i) require_alive(auditor, lsu->e2.handles[i]);
  for (unsigned i = 0; i < lsu->e3.count; ++i) require_alive(auditor, lsu->e3.handles[i]);
  for (unsigned index = 0; index < setup->params.core.threads; ++index) {
    if (!(auditor->flush.threads >> index & 1)) continue;
    const lx_memory_queues* queues = &lsu->threads[index].queues;
    for (unsigned lid = 0; lid <= queues->load_mask; ++lid) {
      if (queues->loads[lid].size) require_alive(auditor, queues->loads[lid].handle);
    }
    const lx_bisq* blocks = &units->launcher->threads[index].bisq;
    for (uint16_t block = blocks->head; block != blocks->tail; ++block) {
      require(auditor, lx_bisq_at(blocks, block)->bid <= auditor->flush.flush_bid[index],
              "a block with bid > flush_bid has outlived its flush");
    }
  }
}

// Returns how many micro-ops the thread has retired in this cycle.
static unsigned audit_retirement(lx_auditor* auditor, unsigned index) {
  retirement_record* record = &auditor->retired[index];
  const lx_lsu_thread* memory = &auditor->units.lsu->threads[index];
  require(auditor, !lx_before(record->stores, memory->queues.store_head),
          "a store left the STQ before it retired");
  const lx_rid head = auditor->units.rob->threads[index].head;
  const unsigned count = (lx_rid)(head - record->head);
  for (; record->head != head; ++record->head) {
    const lx_handle handle = lx_handle_at(auditor->setup, index, record->head);
    const lx_uop* uop = &auditor->uops[handle];
    require(auditor, uop->id >= record->next_id && uop->rid == record->head, "retirement is out of order");
    require(auditor, auditor->units.rob->tables.entries[handle].status != LX_UOP_EXECUTING,
            "a micro-op retired before it was done");
    require(auditor, !(uop->marks & LX_MARK_FIRST_OF_PAIR) || (lx_rid)(record->head + 1) != head,
            "half an instruction retired");
    record->next_id = uop->id + 1;
    record->stores += (uop->marks & LX_MARK_STORE) != 0;
  }
  return count;
}

const char* lx_audit(lx_auditor* auditor, uint64_t now) {
  const lx_params* params = &auditor->setup->params;
  unsigned resident[LX_QUEUE_COUNT] = {0}, retired = 0;
  audit_picks(auditor, now);
  for (unsigned index = 0; index < params->core.threads; ++index) {
    audit_tags(auditor, index);
    audit_window(auditor, index, resident);
    retired += audit_retirement(auditor, index);
  }
  require(auditor, retired <= params->core.commit_width || retired == LX_MAX_OPS,
          "more retired than the commit width");
  for (int queue = 0; queue < LX_QUEUE_COUNT; ++queue) {
    require(auditor, resident[queue] <= params->core.iq_entries,
            "an issue queue holds more than its entries");
  }
  if (auditor->flush.threads) audit_flush(auditor);
  auditor->flush = auditor->units.rob->flush_out;
  return auditor->broken;
}
