#include "modules/engines/vec/timing.h"

#include <stdlib.h>
#include <string.h>

#include "modules/support/allocate.h"

enum { FIRST_CAPACITY = 64 };

typedef struct lx_vec_entry {
  lx_vec_step step;
  uint64_t ready_at;      // LX_NEVER until it has issued and the end of its read is known
  uint64_t unit_done_at;  // what `ready_at` would be with no read
  uint32_t next_open;     // its group's next step with an open read, or 0
} entry;

typedef struct lx_vec_group_slot {
  uint32_t head, end;   // its steps that have yet to issue
  uint32_t first_open;  // a list of its steps with open reads
  bool is_whole;        // it gets no more steps
  uint64_t issues_from, done_at;
} group_slot;

static uint64_t later(uint64_t a, uint64_t b) { return a > b ? a : b; }
static uint64_t earlier(uint64_t a, uint64_t b) { return a < b ? a : b; }
static uint64_t divide_up(uint64_t a, uint64_t b) { return (a + b - 1) / b; }
static uint64_t clock_now(const lx_vec_timing* timing) { return timing->clock.now(timing->clock.context); }

static entry* entry_of(const lx_vec_timing* timing, uint32_t step) {
  return &timing->entries[step & (timing->capacity - 1)];
}

static void occupy(lx_vec_pipe* pipe, uint64_t cycle, uint64_t slots) {
  if (cycle > pipe->cycle) *pipe = (lx_vec_pipe){pipe->rate, cycle, 0};
  pipe->used += slots;
  if (pipe->used < pipe->rate) return;
  pipe->cycle += pipe->used / pipe->rate;
  pipe->used %= pipe->rate;
}

static uint64_t idle_from(const lx_vec_pipe* pipe) { return pipe->cycle + (pipe->used != 0); }

static unsigned first_free(const uint64_t* ports, unsigned count) {
  unsigned first = 0;
  for (unsigned port = 1; port < count; ++port) {
    if (ports[port] < ports[first]) first = port;
  }
  return first;
}

// An access's time is that of its port.
static uint64_t latency_of(const lx_vec_model_params* params, unsigned latency_class) {
  switch (latency_class) {
    case LX_VEC_CLASS_ALU: return params->alu_latency;
    case LX_VEC_CLASS_CONVERT: return params->convert_latency;
    case LX_VEC_CLASS_FMA: return params->fma_latency;
    case LX_VEC_CLASS_DIVIDE: return params->divide_latency;
    default: return 1;
  }
}

void lx_vec_timing_init(lx_vec_timing* timing, const lx_vec_model_params* params, uint64_t throughput,
                        bool is_sequential, const lx_vec_clock* clock) {
  *timing = (lx_vec_timing){.clock = *clock,
                            .params = *params,
                            .most_groups = is_sequential ? 1 : params->groups_in_flight,
                            .cycle = clock->now(clock->context),
                            .capacity = FIRST_CAPACITY,
                            .oldest = 1,
                            .next_step = 1,
                            .lanes.rate = throughput,
                            .scalar_unit.rate = divide_up(throughput, LX_VEC_LANES)};
  timing->entries = lx_zeroed(timing->capacity, sizeof(entry));
  timing->groups = lx_zeroed(timing->most_groups, sizeof(group_slot));
}

void lx_vec_timing_free(lx_vec_timing* timing) {
  free(timing->entries);
  free(timing->groups);
}

// The first cycle in which the group's next step has its operands and its units, as far as is known.
static uint64_t can_issue_at(const lx_vec_timing* timing, const group_slot* group) {
  const lx_vec_step* step = &entry_of(timing, group->head)->step;
  uint64_t cycle = later(group->issues_from, timing->lanes.cycle);
  for (unsigned i = 0; i < step->producer_count; ++i) {
    const uint32_t producer = step->producers[i];
    if (producer >= timing->oldest) cycle = later(cycle, entry_of(timing, producer)->ready_at);
  }
  if (!step->is_vector) cycle = later(cycle, timing->scalar_unit.cycle);
  if (step->load_cycles)
    cycle = later(cycle, timing->load_ports[first_free(timing->load_ports, timing->params.load_ports)]);
  if (step->store_cycles)
    cycle = later(cycle, timing->store_ports[first_free(timing->store_ports, timing->params.store_ports)]);
  return cycle;
}

static void set_ready(lx_vec_timing* timing, group_slot* group, entry* issued, uint64_t cycle) {
  issued->ready_at = cycle;
  group->done_at = later(group->done_at, cycle);
  timing->results_ready_at = later(timing->results_ready_at, cycle);
}

static void issue(lx_vec_timing* timing, group_slot* group) {
  const uint32_t number = group->head++;
  entry* issued = entry_of(timing, number);
  const lx_vec_step* step = &issued->step;
  const uint64_t now = timing->cycle, rate = timing->lanes.rate;
  // Lanes that a small group leaves idle are of no use to another.
  occupy(&timing->lanes, now, step->is_vector ? later(step->work, earlier(rate, LX_VEC_LANES)) : step->work);
  if (!step->is_vector) occupy(&timing->scalar_unit, now, 1);
  if (step->load_cycles)
    timing->load_ports[first_free(timing->load_ports, timing->params.load_ports)] = now + step->load_cycles;
  if (step->store_cycles)
    timing->store_ports[first_free(timing->store_ports, timing->params.store_ports)] =
        now + step->store_cycles;

  const uint64_t last_beat = step->work > rate ? now + (step->work - 1U) / rate : now;
  const uint64_t done_at = later(last_beat + step->passes * latency_of(&timing->params, step->latency_class),
                                 now + later(step->load_cycles, step->store_cycles));
  group->issues_from = step->is_branch ? done_at : last_beat + 1;
  if (step->read) {
    issued->unit_done_at = done_at;
    issued->next_open = group->first_open;
    group->first_open = number;
    ++timing->open_reads;
    timing->clock.start_read(timing->clock.context, step->read);
  } else {
    set_ready(timing, group, issued, done_at);
  }
}

static void close_reads(lx_vec_timing* timing, group_slot* group) {
  for (uint32_t* link = &group->first_open; *link;) {
    entry* load = entry_of(timing, *link);
    const uint64_t ends_at = timing->clock.read_ends_at(timing->clock.context, load->step.read);
    if (ends_at == LX_NEVER) {
      link = &load->next_open;
    } else {
      *link = load->next_open;
      --timing->open_reads;
      timing->reads_end_at = later(timing->reads_end_at, ends_at);
      set_ready(timing, group, load, later(load->unit_done_at, ends_at));
    }
  }
}

bool lx_vec_timing_catch_up(lx_vec_timing* timing) {
  while (clock_now(timing) < timing->cycle) {
    if (!timing->clock.wait(timing->clock.context, timing->cycle, false)) return false;
  }
  return true;
}

// With no read under way nothing outside can change the schedule, and the clock is left behind.
static bool pass_time(lx_vec_timing* timing, uint64_t until) {
  if (!timing->open_reads && timing->reads_end_at <= timing->cycle) {
    timing->cycle = until;
    return true;
  }
  const bool is_idle = idle_from(&timing->lanes) <= timing->cycle;
  if (!is_idle) until = earlier(until, idle_from(&timing->lanes));
  if (!timing->open_reads) until = earlier(until, timing->reads_end_at);
  return timing->clock.wait(timing->clock.context, until, is_idle);
}

// Does one thing: closes reads, frees a group's slot, issues a step of the oldest group that can, or else
// lets time pass, at most until `limit`.
static bool advance(lx_vec_timing* timing, uint64_t limit) {
  timing->cycle = later(timing->cycle, clock_now(timing));
  group_slot* const end = timing->groups + timing->group_count;
  const uint32_t were_open = timing->open_reads;
  for (group_slot* group = timing->groups; timing->open_reads && group != end; ++group)
    close_reads(timing, group);
  if (timing->open_reads != were_open || limit <= timing->cycle) return true;

  for (group_slot* group = timing->groups; group != end; ++group) {
    const bool has_steps = group->head != group->end;
    if (!has_steps && (!group->is_whole || group->first_open)) continue;
    const uint64_t cycle = has_steps ? can_issue_at(timing, group) : group->done_at;
    if (cycle > timing->cycle) {
      limit = earlier(limit, cycle);
    } else if (has_steps) {
      if (entry_of(timing, group->head)->step.read && !lx_vec_timing_catch_up(timing)) return false;
      issue(timing, group);
      return true;
    } else {
      memmove(group, group + 1, (size_t)(end - group - 1) * sizeof *group);
      --timing->group_count;
      return true;
    }
  }
  return pass_time(timing, limit);
}

bool lx_vec_timing_begin_group(lx_vec_timing* timing) {
  if (timing->group_count) timing->groups[timing->group_count - 1].is_whole = true;
  while (timing->group_count == timing->most_groups) {
    if (!advance(timing, LX_NEVER)) return false;
  }
  timing->groups[timing->group_count++] = (group_slot){.head = timing->next_step, .end = timing->next_step};
  return true;
}

static void grow(lx_vec_timing* timing) {
  const uint32_t capacity = 2 * timing->capacity;
  entry* entries = lx_zeroed(capacity, sizeof *entries);
  for (uint32_t step = timing->oldest; step != timing->next_step; ++step)
    entries[step & (capacity - 1)] = *entry_of(timing, step);
  free(timing->entries);
  timing->entries = entries;
  timing->capacity = capacity;
}

bool lx_vec_timing_add(lx_vec_timing* timing, const lx_vec_step* step) {
  while (timing->next_step - timing->oldest == timing->capacity) {
    const uint64_t oldest_ready_at = entry_of(timing, timing->oldest)->ready_at;
    if (oldest_ready_at <= timing->cycle) {
      ++timing->oldest;
    } else if (timing->capacity < LX_VEC_LOOKAHEAD) {
      grow(timing);
    } else if (!advance(timing, oldest_ready_at)) {
      return false;
    }
  }
  *entry_of(timing, timing->next_step) = (entry){.step = *step, .ready_at = LX_NEVER};
  timing->groups[timing->group_count - 1].end = ++timing->next_step;
  return true;
}

static bool all_issued(const lx_vec_timing* timing) {
  for (unsigned i = 0; i < timing->group_count; ++i) {
    if (timing->groups[i].head != timing->groups[i].end) return false;
  }
  return true;
}

static bool run_until(lx_vec_timing* timing, uint64_t cycle) {
  while (timing->cycle < cycle) {
    if (!advance(timing, cycle)) return false;
  }
  return lx_vec_timing_catch_up(timing);
}

bool lx_vec_timing_issue_all(lx_vec_timing* timing) {
  while (timing->open_reads || !all_issued(timing)) {
    if (!advance(timing, LX_NEVER)) return false;
  }
  return run_until(timing, later(idle_from(&timing->lanes), timing->reads_end_at));
}

bool lx_vec_timing_drain(lx_vec_timing* timing) {
  return lx_vec_timing_issue_all(timing) && run_until(timing, timing->results_ready_at);
}
