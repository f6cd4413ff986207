#include "modules/pipeline/dispatch/dispatch.h"

#include <stdlib.h>
#include <string.h>

#include "modules/pipeline/state/trace.h"

typedef struct {
  uint8_t first, second;
} route;

// Smaller groups can take every entry as it comes free. After this many, S1 waits for the larger one.
enum { MOST_OVERTAKEN = 1024 };

static const route routes[LX_CLASS_COUNT] = {
    [LX_CLASS_BOUNDARY] = {LX_NO_QUEUE, LX_NO_QUEUE},  [LX_CLASS_ALU] = {LX_ALU_IQ0, LX_SHARED_IQ1},
    [LX_CLASS_MULTIPLY] = {LX_ALU_IQ0, LX_SHARED_IQ1}, [LX_CLASS_DIVIDE] = {LX_ALU_IQ0, LX_SHARED_IQ1},
    [LX_CLASS_BRU] = {LX_BRU_IQ, LX_BRU_IQ},           [LX_CLASS_AGU] = {LX_AGU_IQ0, LX_AGU_IQ1},
    [LX_CLASS_FSU] = {LX_SHARED_IQ1, LX_SHARED_IQ1},   [LX_CLASS_FSU_DIVIDE] = {LX_SHARED_IQ1, LX_SHARED_IQ1},
    [LX_CLASS_SYS] = {LX_SHARED_IQ1, LX_SHARED_IQ1},   [LX_CLASS_CMD] = {LX_CMD_IQ, LX_CMD_IQ},
};
static const route store_data_route = {LX_STD_IQ0, LX_STD_IQ1};

// What a group has asked of the queues so far.
typedef struct {
  uint64_t writes;  // a byte a queue
  unsigned spills;
  bool short_of_ports;
} demand;

lx_dispatcher* lx_dispatcher_create(const lx_setup* setup, const lx_dispatch_tables* tables) {
  lx_dispatcher* dispatcher = lx_zeroed(1, sizeof *dispatcher);
  dispatcher->setup = setup;
  dispatcher->tables = *tables;
  lx_ready_table_init(&dispatcher->ready, setup->tag_count);
  return dispatcher;
}

void lx_dispatcher_destroy(lx_dispatcher* dispatcher) {
  lx_ready_table_release(&dispatcher->ready);
  free(dispatcher);
}

static inline unsigned writes_to(const demand* asked, unsigned queue) {
  return (uint8_t)(asked->writes >> 8 * queue);
}

static inline uint16_t in_use(const lx_dispatcher* dispatcher, unsigned queue) {
  return (uint16_t)(dispatcher->reserved[queue] - dispatcher->in.issue->freed[queue]);
}

static inline bool has_entry(const lx_dispatcher* dispatcher, const demand* asked, unsigned queue) {
  return in_use(dispatcher, queue) + writes_to(asked, queue) < dispatcher->setup->params.core.iq_entries;
}

static inline bool has_port(const lx_dispatcher* dispatcher, const demand* asked, unsigned queue) {
  return writes_to(asked, queue) < dispatcher->setup->params.core.iq_write_ports;
}

static inline bool choose(const lx_dispatcher* dispatcher, demand* asked, route candidates, uint8_t* chosen) {
  unsigned queue = candidates.first;
  const bool fits = has_entry(dispatcher, asked, queue);
  if (!fits || !has_port(dispatcher, asked, queue)) {
    const unsigned other = candidates.second;
    const bool other_fits = has_entry(dispatcher, asked, other);
    if (!fits && !other_fits) return false;
    if (!fits || (other_fits && has_port(dispatcher, asked, other))) queue = other;
    asked->spills += queue != candidates.first;
    asked->short_of_ports |= !has_port(dispatcher, asked, queue);
  }
  asked->writes += 1ULL << 8 * queue;
  *chosen = (uint8_t)queue;
  return true;
}

static unsigned queue_of(const lx_dispatcher* dispatcher, lx_message write) {
  return dispatcher->tables.routed[lx_handle_of(write)].queues[lx_kind_of(write) == LX_WRITE_STORE_DATA];
}

// Gives each queue's ports to its oldest writes, and keeps the rest for the next cycle.
static void grant_ports(lx_dispatcher* dispatcher, const lx_bundle* wanted, bool announce) {
  const lx_setup* setup = dispatcher->setup;
  uint8_t used[LX_QUEUE_COUNT] = {0};
  lx_bundle portless = {0};
  lx_bundle* writes = &dispatcher->out.writes;
  for (unsigned i = 0; i < wanted->count; ++i) {
    const lx_message write = wanted->messages[i];
    if (lx_kind_of(write) == LX_WRITE_DELAYED ||
        used[queue_of(dispatcher, write)]++ < setup->params.core.iq_write_ports) {
      writes->messages[writes->count++] = write;
      continue;
    }
    portless.messages[portless.count++] = write;
    if (announce && lx_kind_of(write) == LX_WRITE_OPERATION)
      lx_send(writes, LX_WRITE_DELAYED, lx_handle_of(write));
  }
  dispatcher->portless = portless;
}

// For the writes of a group that goes on, in program order.
static inline void query_readiness(lx_dispatcher* dispatcher) {
  const lx_bundle* writes = &dispatcher->out.writes;
  for (unsigned i = 0; i < writes->count; ++i) {
    if (lx_kind_of(writes->messages[i]) == LX_WRITE_STORE_DATA) continue;
    const lx_handle handle = lx_handle_of(writes->messages[i]);
    lx_routed_uop* routed = &dispatcher->tables.routed[handle];
    routed->ready_sources =
        (uint8_t)lx_ready_table_enter(&dispatcher->ready, &dispatcher->tables.renamed[handle]);
    routed->age = dispatcher->next_age++;
  }
}

// `kinds` has a bit for each kind of message that says that a result can no longer be withdrawn.
static inline void take_wakeups(lx_dispatcher* dispatcher, const lx_bundle* bundle, unsigned kinds) {
  for (unsigned i = 0; i < bundle->count; ++i) {
    const lx_message message = bundle->messages[i];
    if (!(kinds >> lx_kind_of(message) & 1)) continue;
    lx_set_ready(&dispatcher->ready, dispatcher->tables.renamed[lx_handle_of(message)].result);
  }
}

static void update_ready_tables(lx_dispatcher* dispatcher) {
  const lx_dispatch_inputs* in = &dispatcher->in;
  const unsigned wakes = 1U << LX_RESULT_WAKE | 1U << LX_RESULT_DONE_AND_WAKE;
  take_wakeups(dispatcher, &in->issue->issued, 1U << LX_ISSUED_AND_WOKEN);
  take_wakeups(dispatcher, &in->execute->results, wakes);
  take_wakeups(dispatcher, &in->lsu->results, wakes);
  lx_set_ready(&dispatcher->ready, in->retire->serial_wakeup);
}

// The group goes only if every micro-op of it has an entry.
static bool dispatch_group(lx_dispatcher* dispatcher, unsigned index, uint64_t now) {
  const lx_setup* setup = dispatcher->setup;
  demand asked = {0};
  lx_bundle* writes = &dispatcher->out.writes;
  lx_rid rid = dispatcher->out.dispatched[index];
  const lx_uop* uop = NULL;
  do {
    const lx_handle handle = lx_handle_at(setup, index, rid++);
    uop = &dispatcher->tables.uops[handle];
    const route candidates = routes[lx_op_of(uop)->issue_class];
    if (candidates.first == LX_NO_QUEUE) {
      if (LX_UNLIKELY(uop->marks & LX_MARK_RESULT)) lx_send(writes, LX_WRITE_DELAYED, handle);
      continue;
    }
    uint8_t* queues = dispatcher->tables.routed[handle].queues;
    const bool is_store = uop->marks & LX_MARK_STORE;
    if (!choose(dispatcher, &asked, candidates, &queues[0]) ||
        (is_store && !choose(dispatcher, &asked, store_data_route, &queues[1]))) {
      writes->count = 0;
      return false;
    }
    lx_send(writes, LX_WRITE_OPERATION, handle);
    if (is_store) lx_send(writes, LX_WRITE_STORE_DATA, handle);
  } while (!uop->ends_group);

  query_readiness(dispatcher);
  uint8_t added[LX_QUEUE_COUNT];
  memcpy(added, &asked.writes, sizeof added);
  for (int queue = 0; queue < LX_QUEUE_COUNT; ++queue) dispatcher->reserved[queue] += added[queue];
  if (asked.short_of_ports) {
    const lx_bundle wanted = *writes;
    writes->count = 0;
    grant_ports(dispatcher, &wanted, true);
  }
  LX_COUNT(dispatcher, issue_spills) += asked.spills;
  for (lx_rid traced = dispatcher->out.dispatched[index]; setup->probe && traced != rid; ++traced) {
    lx_trace_stage(setup, &dispatcher->tables.uops[lx_handle_at(setup, index, traced)], LX_STAGE_S1, now);
  }
  dispatcher->out.dispatched[index] = rid;
  return true;
}

static void recover(lx_dispatcher* dispatcher) {
  const lx_setup* setup = dispatcher->setup;
  const lx_flush_wire* flush = dispatcher->in.flush;
  lx_bundle* portless = &dispatcher->portless;
  unsigned kept = 0;
  for (unsigned i = 0; i < portless->count; ++i) {
    const lx_message write = portless->messages[i];
    if (lx_killed(flush, &dispatcher->tables.uops[lx_handle_of(write)])) {
      --dispatcher->reserved[queue_of(dispatcher, write)];
    } else {
      portless->messages[kept++] = write;
    }
  }
  portless->count = (uint16_t)kept;
  for (unsigned index = 0; index < setup->params.core.threads; ++index) {
    dispatcher->out.dispatched[index] = lx_clamp(flush, index, dispatcher->out.dispatched[index]);
  }
}

static unsigned entries_in_use(const lx_dispatcher* dispatcher) {
  uint16_t total = 0;
  for (unsigned queue = 0; queue < LX_QUEUE_COUNT; ++queue) total += in_use(dispatcher, queue);
  return total;
}

// Returns whether a group went on; `stalled` says that none did for want of entries.
static bool serve_a_thread(lx_dispatcher* dispatcher, uint64_t now, unsigned count, bool* stalled) {
  unsigned passed_over = 0;
  for (unsigned tried = 0, index = dispatcher->last_served; tried < count; ++tried) {
    index = lx_next_thread(index, count);
    if (lx_is_flushed(dispatcher->in.flush, index) ||
        dispatcher->out.dispatched[index] == dispatcher->in.rename->renamed[index]) {
      continue;
    }
    if (dispatch_group(dispatcher, index, now)) {
      dispatcher->last_served = index;
      dispatcher->overtaken[index] = 0;
      for (; passed_over; passed_over &= passed_over - 1) ++dispatcher->overtaken[__builtin_ctz(passed_over)];
      return true;
    }
    passed_over |= 1U << index;
    if (dispatcher->overtaken[index] >= MOST_OVERTAKEN) break;
  }
  *stalled = passed_over;
  return false;
}

static uint64_t step(lx_dispatcher* dispatcher, uint64_t now, unsigned count) {
  const lx_flush_wire* flush = dispatcher->in.flush;
  dispatcher->out.writes.count = 0;
  update_ready_tables(dispatcher);
  if (LX_UNLIKELY(flush->threads)) recover(dispatcher);
  bool busy = dispatcher->portless.count, stalled = false;
  if (busy) {
    grant_ports(dispatcher, &dispatcher->portless, false);
  } else {
    busy = serve_a_thread(dispatcher, now, count, &stalled);
  }
  lx_meter(&dispatcher->counters, &dispatcher->stall, LX_COUNT_stall_iq_full, stalled, now);
  lx_meter(&dispatcher->counters, &dispatcher->occupancy, LX_COUNT_occupancy_iq, entries_in_use(dispatcher),
           now);
  return busy ? now + 1 : LX_NEVER;
}

LX_FLATTEN uint64_t lx_dispatcher_step(lx_dispatcher* restrict dispatcher, uint64_t now) {
  return LX_CALL_WITH_THREADS(step, dispatcher, now);
}

void lx_dispatcher_describe(const lx_dispatcher* dispatcher, lx_text* text) {
  static const char* const names[LX_QUEUE_COUNT] = {"alu_iq0", "shared_iq1", "bru_iq",  "agu_iq0",
                                                    "agu_iq1", "std_iq0",    "std_iq1", "cmd_iq"};
  lx_text_add(text, "dispatch  entries in use:");
  for (unsigned queue = 0; queue < LX_QUEUE_COUNT; ++queue) {
    lx_text_add(text, " %s %u", names[queue], in_use(dispatcher, queue));
  }
  lx_text_add(text, "; %u wait for a write port\n", dispatcher->portless.count);
}
