#include "modules/pipeline/issue/issue.h"

#include <stdlib.h>

#include "modules/pipeline/issue/pick.h"
#include "modules/pipeline/issue/wakeup.h"

// A load's wakeup from E1 is seen by pick when the load is in E2.
enum { LD_E2 = 1 << 1 };

lx_issuer* lx_issuer_create(lx_machine* machine) {
  const size_t handles = (size_t)machine->params.core.threads << machine->slot_bits;
  lx_issuer* issuer = lx_zeroed(1, sizeof *issuer);
  issuer->machine = machine;
  issuer->entries = lx_zeroed(2 * handles, sizeof *issuer->entries);
  issuer->tags = lx_zeroed(machine->tag_count, sizeof *issuer->tags);
  for (unsigned tag = 0; tag < machine->tag_count; ++tag) issuer->tags[tag].consumers = LX_NO_QTAG;
  issuer->words_per_queue = (unsigned)(handles / 64);
  issuer->pickable = lx_zeroed((size_t)LX_QUEUE_COUNT * issuer->words_per_queue, sizeof *issuer->pickable);
  return issuer;
}

void lx_issuer_destroy(lx_issuer* issuer) {
  free(issuer->entries);
  free(issuer->tags);
  free(issuer->pickable);
  free(issuer);
}

static inline void add_source(lx_issuer* issuer, lx_entry_id id, unsigned source, const lx_uop* uop) {
  lx_issue_entry* entry = &issuer->entries[id];
  const lx_tag tag = entry->sources[source] = uop->source_tags[source];
  if (!tag) return;
  const bool repeated = (source > 0 && entry->sources[0] == tag) || (source > 1 && entry->sources[1] == tag);
  if (repeated) return;
  entry->in_register_file |= (uint8_t)((tag < issuer->machine->threads[uop->thread].tags.t) << source);
  lx_tag_status* status = &issuer->tags[tag];
  if (status->state == LX_TAG_READY) return;
  entry->waiting |= (uint8_t)((status->state == LX_TAG_WAITING) << source);
  entry->unconfirmed |= (uint8_t)(1U << source);
  entry->next_consumer[source] = status->consumers;
  status->consumers = (lx_qtag)(id * 4 + source);
}

static inline void describe_operation(const lx_issuer* issuer, lx_issue_entry* entry, const lx_uop* uop) {
  const unsigned issue_class = lx_op_of(uop)->issue_class;
  entry->result = uop->result_tag;
  if (uop->marks & (LX_MARK_LOAD | LX_MARK_STORE)) {
    entry->saying = LX_SAY_ADDRESS;
  } else if (entry->result && !(uop->marks & LX_MARK_SERIAL)) {
    const unsigned latency = lx_latency_of(issuer->machine, uop);
    entry->wakes = latency == 1 ? LX_WAKES_AT_P1 : latency == 2 ? LX_WAKES_AT_I2 : LX_WAKES_LATER;
  }
  if (issue_class == LX_CLASS_DIVIDE) entry->divider = LX_DIVIDER_INTEGER;
  if (issue_class == LX_CLASS_FSU_DIVIDE) entry->divider = LX_DIVIDER_FLOAT;
}

// S2. The state of a tag includes wakeups that are not yet confirmed, which is what watching them from S1
// on would have shown.
static void write_entry(lx_issuer* issuer, lx_message write) {
  const lx_handle handle = lx_handle_of(write);
  const lx_uop* uop = &issuer->machine->uops[handle];
  const unsigned half = lx_saying_of(write) == LX_SAY_STORE_DATA;
  const bool killed = LX_UNLIKELY(issuer->in.flush->threads) && lx_killed(issuer->in.flush, uop);
  if (killed && lx_saying_of(write) != LX_SAY_DELAYED) ++issuer->out.freed[uop->queues[half]];
  if (killed) return;
  if (uop->result_tag) issuer->tags[uop->result_tag].state = LX_TAG_WAITING;
  if (lx_saying_of(write) == LX_SAY_DELAYED) return;

  const lx_entry_id id = (lx_entry_id)(handle * 2 + half);
  lx_issue_entry* entry = &issuer->entries[id];
  *entry = (lx_issue_entry){.state = LX_ENTRY_RESIDENT,
                            .queue = uop->queues[half],
                            .saying = half ? LX_SAY_STORE_DATA : LX_SAY_OPERATION};
  if (!half) {
    describe_operation(issuer, entry, uop);
    add_source(issuer, id, 0, uop);
    add_source(issuer, id, 1, uop);
  }
  if (half || !(uop->marks & LX_MARK_STORE)) add_source(issuer, id, 2, uop);
  if (!entry->waiting) lx_offer(issuer, id);
  lx_trace_entry(issuer, id, LX_STAGE_S2, issuer->now);
  lx_trace_entry(issuer, id, LX_STAGE_IQ, issuer->now + 1);
}

static void recover(lx_issuer* issuer) {
  const lx_machine* machine = issuer->machine;
  const lx_flush_wire* flush = issuer->in.flush;
  for (unsigned thread = 0; thread < machine->params.core.threads; ++thread) {
    if (!(flush->threads >> thread & 1)) continue;
    // Youngest first, which is the order of the lists of consumers.
    while (lx_before(flush->first_killed[thread], issuer->arrived[thread])) {
      const unsigned first = lx_handle_at(machine, thread, --issuer->arrived[thread]) * 2U;
      if (issuer->entries[first + 1].state) lx_discard_entry(issuer, (lx_entry_id)(first + 1));
      if (issuer->entries[first].state) lx_discard_entry(issuer, (lx_entry_id)first);
    }
  }
}

static inline void take_wakeups(lx_issuer* issuer, const lx_bundle* results) {
  for (unsigned i = 0; i < results->count; ++i) {
    const lx_saying saying = lx_saying_of(results->messages[i]);
    if (saying == LX_SAY_DONE || saying > LX_SAY_WITHDRAW) continue;
    const lx_uop* uop = &issuer->machine->uops[lx_handle_of(results->messages[i])];
    if (!uop->result_tag || lx_killed(issuer->in.flush, uop)) continue;
    if (saying == LX_SAY_SPECULATIVE_WAKE) {
      lx_wake(issuer, uop->result_tag, issuer->now, LD_E2, uop);
    } else if (saying == LX_SAY_WITHDRAW) {
      lx_withdraw(issuer, uop->result_tag);
    } else {
      lx_wake_for_good(issuer, uop->result_tag, issuer->now, uop);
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
    lx_issue_entry* entry = &issuer->entries[id];
    // With no data here, a source's miss is known only at E5, whose withdrawal will cancel this attempt.
    if (!still_inflight(issuer, entry, 2) || entry->unconfirmed) continue;
    entry->state = LX_ENTRY_FREE;
    ++issuer->out.freed[entry->queue];
    lx_say(&issuer->out.issued, entry->saying, id >> 1);
    lx_trace_entry(issuer, id, LX_STAGE_I2, issuer->now);
    if (entry->wakes == LX_WAKES_AT_P1) lx_confirm(issuer, entry->result);
    if (entry->wakes == LX_WAKES_AT_I2) wakers->entries[wakers->count++] = id;
  }
  LX_COUNT(issuer->machine, uops_issued) += issuer->out.issued.count;
}

// The latch is in order of age, so the oldest get the ports.
static inline void run_i1(lx_issuer* issuer) {
  lx_issue_latch* winners = &issuer->i2;
  winners->count = 0;
  unsigned ports = issuer->machine->params.core.read_ports;
  for (unsigned i = 0; i < issuer->i1.count; ++i) {
    const lx_entry_id id = issuer->i1.entries[i];
    const lx_issue_entry* entry = &issuer->entries[id];
    if (!still_inflight(issuer, entry, 1)) continue;
    lx_trace_entry(issuer, id, LX_STAGE_I1, issuer->now);
    if (entry->ports <= ports) {
      ports -= entry->ports;
      winners->entries[winners->count++] = id;
    } else {
      ++LX_COUNT(issuer->machine, issue_port_losses);
      lx_cancel_attempt(issuer, id);
      lx_offer(issuer, id);
    }
  }
}

// Whatever wakes, cancels or enters a queue in this cycle comes after pick, which sees it only in the next.
uint64_t lx_issuer_step(lx_issuer* issuer, uint64_t now) {
  const lx_machine* machine = issuer->machine;
  const lx_issue_inputs* in = &issuer->in;
  issuer->now = now;
  issuer->out.issued.count = 0;
  if (LX_UNLIKELY(in->flush->threads)) recover(issuer);
  take_wakeups(issuer, &in->execute->results);
  take_wakeups(issuer, &in->lsu->results);
  if (LX_UNLIKELY(in->retire->serial_wakeup)) lx_wake_for_good(issuer, in->retire->serial_wakeup, now, NULL);
  const bool had_work = issuer->i1.count || issuer->i2.count || in->dispatch->writes.count;
  lx_issue_latch picked, wakers;
  picked.count = wakers.count = 0;
  run_i2(issuer, &wakers);
  const uint64_t retry_at = issuer->pickable_queues ? lx_issue_pick(issuer, &picked) : LX_NEVER;
  run_i1(issuer);
  issuer->i1.count = picked.count;
  for (unsigned i = 0; i < picked.count; ++i) {
    issuer->i1.entries[i] = picked.entries[i];
    const lx_issue_entry* entry = &issuer->entries[picked.entries[i]];
    if (entry->wakes != LX_WAKES_AT_P1 || entry->state != LX_ENTRY_INFLIGHT) continue;
    lx_wake(issuer, entry->result, now + 1, lx_ld_gen_vec(issuer, entry) << 1,
            lx_uop_of_entry(issuer, picked.entries[i]));
  }
  for (unsigned i = 0; i < wakers.count; ++i) {
    const lx_entry_id id = wakers.entries[i];
    lx_wake_for_good(issuer, issuer->entries[id].result, now + 1, lx_uop_of_entry(issuer, id));
  }

  for (unsigned i = 0; i < in->dispatch->writes.count; ++i)
    write_entry(issuer, in->dispatch->writes.messages[i]);
  for (unsigned thread = 0; thread < machine->params.core.threads; ++thread) {
    issuer->arrived[thread] = lx_clamp(in->flush, thread, in->dispatch->dispatched[thread]);
  }
  return had_work ? now + 1 : retry_at;
}

void lx_issuer_describe(const lx_issuer* issuer, lx_text* text) {
  unsigned ready = 0;
  for (int queue = 0; queue < LX_QUEUE_COUNT; ++queue) ready += issuer->pickable_count[queue];
  lx_text_add(text, "issue     %u ready to pick, %u at I1, %u at I2\n", ready, issuer->i1.count,
              issuer->i2.count);
}
