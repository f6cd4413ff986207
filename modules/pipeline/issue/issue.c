#include "modules/pipeline/issue/issue.h"

#include <stdlib.h>

#include "modules/pipeline/issue/pick.h"
#include "modules/pipeline/issue/wakeup.h"

// A load's wakeup from E1 is seen by pick when the load is in E2.
enum { LD_E2 = 1 << 1 };

lx_issuer* lx_issuer_create(const lx_setup* setup, const lx_issue_tables* tables,
                            const lx_pick_order_policy* pick_order) {
  lx_issuer* issuer = lx_zeroed(1, sizeof *issuer);
  issuer->setup = setup;
  issuer->tables = *tables;
  issuer->pick_order = pick_order;
  lx_issue_queues_init(&issuer->queues, setup->params.core.iq_entries);
  issuer->entry_ids = lx_zeroed(2 * lx_handle_count(setup), sizeof *issuer->entry_ids);
  issuer->tags = lx_zeroed(setup->tag_count, sizeof *issuer->tags);
  for (unsigned tag = 0; tag < setup->tag_count; ++tag) issuer->tags[tag].consumers = LX_NO_QTAG;
  return issuer;
}

void lx_issuer_destroy(lx_issuer* issuer) {
  lx_issue_queues_release(&issuer->queues);
  free(issuer->entry_ids);
  free(issuer->tags);
  free(issuer);
}

// A source that S1 found not ready may have been woken since, and would lose that wakeup if nobody watched.
static inline void watch_source(lx_issuer* issuer, lx_issue_entry* entry, lx_entry_id id, unsigned source) {
  lx_tag_status* status = &issuer->tags[entry->sources[source]];
  if (status->state == LX_TAG_CONFIRMED) return;
  entry->waiting |= (uint8_t)((status->state == LX_TAG_WAITING) << source);
  entry->unconfirmed |= (uint8_t)(1U << source);
  entry->next_consumer[source] = status->consumers;
  status->consumers = (lx_qtag)(id * 4 + source);
}

static inline void add_source(lx_issuer* issuer, lx_issue_entry* entry, lx_entry_id id, unsigned source,
                              const lx_renamed_uop* tags, unsigned ready_sources) {
  const lx_tag tag = entry->sources[source] = tags->sources[source];
  if (!tag) return;
  const bool repeated = (source > 0 && entry->sources[0] == tag) || (source > 1 && entry->sources[1] == tag);
  if (repeated) return;
  entry->in_register_file |= (uint8_t)((tag < issuer->setup->tags[entry->thread].t) << source);
  if (!(ready_sources >> source & 1)) watch_source(issuer, entry, id, source);
}

static inline void describe_operation(const lx_setup* setup, lx_issue_entry* entry, const lx_uop* uop) {
  const unsigned issue_class = lx_op_of(uop)->issue_class;
  if (uop->marks & (LX_MARK_LOAD | LX_MARK_STORE)) {
    entry->kind = LX_ISSUED_ADDRESS;
  } else if (entry->result && !(uop->marks & LX_MARK_SERIAL) && lx_latency_of(setup, uop) <= 2) {
    entry->kind = LX_ISSUED_AND_WOKEN;
    entry->wakes = lx_latency_of(setup, uop) == 1 ? LX_WAKES_AT_P1 : LX_WAKES_AT_I2;
  }
  if (issue_class == LX_CLASS_DIVIDE) entry->divider = LX_DIVIDER_INTEGER;
  if (issue_class == LX_CLASS_FSU_DIVIDE) entry->divider = LX_DIVIDER_FLOAT;
}

static inline uint64_t rank_of(const lx_issuer* issuer, const lx_uop* uop, uint64_t age, lx_entry_id id) {
  const lx_pick_entry entry = {.age = age,
                               .index = (uint16_t)lx_index_in_queue(id),
                               .thread = uop->thread,
                               .issue_class = lx_op_of(uop)->issue_class};
  return lx_pick_rank(issuer->pick_order, entry);
}

// S2.
static inline void write_entry(lx_issuer* issuer, lx_message write) {
  const lx_handle handle = lx_handle_of(write);
  const lx_uop* uop = &issuer->tables.uops[handle];
  const lx_renamed_uop* tags = &issuer->tables.renamed[handle];
  const lx_routed_uop* route = &issuer->tables.routed[handle];
  const unsigned half = lx_kind_of(write) == LX_WRITE_STORE_DATA;
  const bool delayed = lx_kind_of(write) == LX_WRITE_DELAYED;
  if (lx_killed(issuer->in.flush, uop)) {
    issuer->out.freed[route->queues[half]] += !delayed;
    return;
  }
  if (tags->result) issuer->tags[tags->result].state = LX_TAG_WAITING;
  if (LX_UNLIKELY(delayed)) return;

  const lx_entry_id id = lx_take_entry(&issuer->queues, route->queues[half]);
  lx_issue_entry* entry = &issuer->queues.entries[id];
  issuer->entry_ids[handle * 2 + half] = id;
  *entry = (lx_issue_entry){.order = lx_order_of(rank_of(issuer, uop, route->age * 2 + half, id), id),
                            .handle = handle,
                            .thread = uop->thread,
                            .state = LX_ENTRY_RESIDENT,
                            .kind = half ? LX_ISSUED_STORE_DATA : LX_ISSUED_OPERATION};
  if (!half) {
    entry->result = tags->result;
    describe_operation(issuer->setup, entry, uop);
    add_source(issuer, entry, id, 0, tags, route->ready_sources);
    add_source(issuer, entry, id, 1, tags, route->ready_sources);
  }
  if (half || !(uop->marks & LX_MARK_STORE)) add_source(issuer, entry, id, 2, tags, route->ready_sources);
  if (!entry->waiting) lx_add_ready(&issuer->queues, id);
  lx_trace_entry(issuer, entry, LX_STAGE_S2, issuer->now);
  lx_trace_entry(issuer, entry, LX_STAGE_IQ, issuer->now + 1);
}

static void recover(lx_issuer* issuer) {
  const lx_flush_wire* flush = issuer->in.flush;
  for (unsigned thread = 0; thread < issuer->setup->params.core.threads; ++thread) {
    if (!lx_is_flushed(flush, thread)) continue;
    // Youngest first, which is the order of the lists of consumers.
    while (lx_before(flush->first_killed[thread], issuer->arrived[thread])) {
      const lx_handle handle = lx_handle_at(issuer->setup, thread, --issuer->arrived[thread]);
      for (unsigned half = 2; half--;) {
        if (lx_entry_holding(issuer, handle, half))
          lx_discard_entry(issuer, issuer->entry_ids[handle * 2 + half]);
      }
    }
  }
}

static inline void take_wakeups(lx_issuer* issuer, const lx_bundle* results) {
  for (unsigned i = 0; i < results->count; ++i) {
    const unsigned kind = lx_kind_of(results->messages[i]);
    if (kind == LX_RESULT_DONE || kind > LX_RESULT_WITHDRAW) continue;
    const lx_handle handle = lx_handle_of(results->messages[i]);
    const lx_uop* uop = &issuer->tables.uops[handle];
    const lx_tag tag = issuer->tables.renamed[handle].result;
    if (!tag || lx_killed(issuer->in.flush, uop)) continue;
    if (kind == LX_RESULT_SPECULATIVE_WAKE) {
      lx_wake(issuer, tag, issuer->now, LD_E2, uop);
    } else if (kind == LX_RESULT_WITHDRAW) {
      lx_withdraw(issuer, tag);
    } else {
      lx_wake_and_confirm(issuer, tag, issuer->now, uop);
    }
  }
}

static inline bool still_inflight(const lx_issuer* issuer, const lx_issue_entry* entry,
                                  unsigned stages_since) {
  return entry->state == LX_ENTRY_INFLIGHT && entry->picked_at == (uint32_t)issuer->now - stages_since;
}

// `wakers` are those that wake their dependents from here.
static inline void run_i2(lx_issuer* issuer, lx_issue_latch* wakers) {
  const lx_issue_latch* latch = &issuer->i2;
  for (unsigned i = 0; i < latch->count; ++i) {
    const lx_entry_id id = latch->entries[i];
    const lx_issue_entry* entry = &issuer->queues.entries[id];
    // With no data here, a source's miss is known only at E5, whose withdrawal will cancel this attempt.
    if (!still_inflight(issuer, entry, 2) || entry->unconfirmed) continue;
    lx_free_entry(&issuer->queues, id);
    ++issuer->out.freed[lx_queue_of(id)];
    lx_send(&issuer->out.issued, entry->kind, entry->handle);
    lx_trace_entry(issuer, entry, LX_STAGE_I2, issuer->now);
    if (entry->wakes == LX_WAKES_AT_P1) lx_confirm(issuer, entry->result);
    if (entry->wakes == LX_WAKES_AT_I2) wakers->entries[wakers->count++] = id;
  }
  LX_COUNT(issuer, uops_issued) += issuer->out.issued.count;
}

// The latch is in order of ROB age, so the oldest get the ports.
static inline void run_i1(lx_issuer* issuer) {
  lx_issue_latch* winners = &issuer->i2;
  winners->count = 0;
  unsigned ports = issuer->setup->params.core.read_ports;
  for (unsigned i = 0; i < issuer->i1.count; ++i) {
    const lx_entry_id id = issuer->i1.entries[i];
    const lx_issue_entry* entry = &issuer->queues.entries[id];
    if (!still_inflight(issuer, entry, 1)) continue;
    lx_trace_entry(issuer, entry, LX_STAGE_I1, issuer->now);
    if (entry->ports <= ports) {
      ports -= entry->ports;
      winners->entries[winners->count++] = id;
    } else {
      ++LX_COUNT(issuer, issue_port_losses);
      lx_cancel_attempt(issuer, id);
      lx_add_ready(&issuer->queues, id);
    }
  }
}

static inline void wake_from_p1_and_i2(lx_issuer* issuer, const lx_issue_latch* i2_wakers) {
  const uint64_t visible_at = issuer->now + 1;
  for (unsigned i = 0; i < issuer->i1.count; ++i) {
    const lx_issue_entry* entry = &issuer->queues.entries[issuer->i1.entries[i]];
    if (entry->wakes != LX_WAKES_AT_P1 || entry->state != LX_ENTRY_INFLIGHT) continue;
    lx_wake(issuer, entry->result, visible_at, lx_ld_gen_vec(issuer, entry) << 1,
            lx_uop_of_entry(issuer, entry));
  }
  for (unsigned i = 0; i < i2_wakers->count; ++i) {
    const lx_issue_entry* entry = &issuer->queues.entries[i2_wakers->entries[i]];
    lx_wake_and_confirm(issuer, entry->result, visible_at, lx_uop_of_entry(issuer, entry));
  }
}

// Whatever wakes, cancels or enters a queue in this cycle comes after pick, which sees it only in the next.
LX_FLATTEN uint64_t lx_issuer_step(lx_issuer* restrict issuer, uint64_t now) {
  const lx_issue_inputs* in = &issuer->in;
  issuer->now = now;
  issuer->out.issued.count = 0;
  if (LX_UNLIKELY(in->flush->threads)) recover(issuer);
  take_wakeups(issuer, &in->execute->results);
  take_wakeups(issuer, &in->lsu->results);
  if (LX_UNLIKELY(in->retire->serial_wakeup))
    lx_wake_and_confirm(issuer, in->retire->serial_wakeup, now, NULL);
  const bool had_work = issuer->i1.count || issuer->i2.count || in->dispatch->writes.count;
  lx_issue_latch picked, wakers;
  picked.count = wakers.count = 0;
  run_i2(issuer, &wakers);
  const uint64_t retry_at = issuer->queues.ready_queues ? lx_issue_pick(issuer, &picked) : LX_NEVER;
  run_i1(issuer);
  issuer->i1.count = picked.count;
  for (unsigned i = 0; i < picked.count; ++i) issuer->i1.entries[i] = picked.entries[i];
  wake_from_p1_and_i2(issuer, &wakers);

  for (unsigned i = 0; i < in->dispatch->writes.count; ++i)
    write_entry(issuer, in->dispatch->writes.messages[i]);
  for (unsigned thread = 0; thread < issuer->setup->params.core.threads; ++thread) {
    issuer->arrived[thread] = lx_clamp(in->flush, thread, in->dispatch->dispatched[thread]);
  }
  return had_work ? now + 1 : retry_at;
}

void lx_issuer_describe(const lx_issuer* issuer, lx_text* text) {
  unsigned ready = 0;
  for (int queue = 0; queue < LX_QUEUE_COUNT; ++queue) ready += issuer->queues.queues[queue].ready_count;
  lx_text_add(text, "issue     %u ready to pick, %u at I1, %u at I2\n", ready, issuer->i1.count,
              issuer->i2.count);
}
