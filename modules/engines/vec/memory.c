// A body's accesses to its tiles and, through the store buffer, to memory.
#include <stdlib.h>
#include <string.h>

#include "modules/engines/operands.h"
#include "modules/engines/vec/group.h"
#include "modules/isa/interpreter/compute.h"

// A queue in memory is a ring of words after these three.
enum { QUEUE_HEAD = 0, QUEUE_TAIL = 4, QUEUE_CAPACITY = 8, QUEUE_ENTRIES = 16, QUEUE_WORD = 4 };

static uint64_t address_of(const lx_vec_group* group, const lx_vec_insn* insn, const lx_vec_values* values,
                           unsigned lane) {
  const lx_op* op = &insn->insn.ops[0];
  if (insn->kind == LX_VEC_ATOMIC) return values->a[lane];
  const uint64_t lane_term = insn->adds_lane ? group->counters[0][lane] * op->size : 0;
  return lx_address(op, values->a[lane] + lane_term, values->b[lane]);
}

// A port moves one aligned line of `port_bytes` a cycle, which neighbouring lanes share.
static uint16_t port_cycles(const lx_vec_group* group, const lx_vec_insn* insn, const lx_vec_values* values) {
  const uint64_t line_bytes = group->engine->params.port_bytes, size = insn->insn.ops[0].size;
  uint16_t cycles = 0;
  uint64_t line = 0;  // the address of the last one moved
  LX_FOR_ACTIVE_LANES(values) {
    const uint64_t address = address_of(group, insn, values, lane);
    if (!cycles || address - line >= line_bytes) {
      line = address - address % line_bytes;
      ++cycles;
    }
    for (; address + size - line > line_bytes; line += line_bytes) ++cycles;
  }
  return cycles;
}

static bool access_tile(lx_vec_group* group, const lx_vec_insn* insn, lx_vec_values* values,
                        lx_vec_writers* writers) {
  const lx_op* op = &insn->insn.ops[0];
  const unsigned index = insn->sources[0].index;
  const bool is_input = index < LX_VEC_INPUT_TILES;
  lx_tile_value* output = &group->result->outputs[is_input ? 0 : index - LX_VEC_INPUT_TILES];
  uint32_t* producers = group->producers.outputs[output - group->result->outputs];
  const lx_tile_value* tile = is_input ? &group->launch->inputs[index] : output;
  const uint32_t size = is_input ? lx_source_size(group->launch, index) : output->size;
  LX_FOR_ACTIVE_LANES(values) {
    const uint64_t offset = address_of(group, insn, values, lane);
    if (offset >= size || op->size > size - offset) {
      return lx_fail_block(group->result, LX_FAULT_ILLEGAL, insn->pc);
    }
    if (insn->kind == LX_VEC_LOAD) {
      uint64_t raw = 0;
      memcpy(&raw, tile->bytes + offset, op->size);
      values->out[lane] = lx_load_extend(op, raw);
      for (unsigned i = 0; !is_input && i < op->size; ++i) lx_vec_note_writer(writers, producers[offset + i]);
    } else {
      memcpy(output->bytes + offset, &values->c[lane], op->size);
      for (unsigned i = 0; i < op->size; ++i) producers[offset + i] = group->timing.next_step;
    }
  }
  return true;
}

static bool forward(lx_vec_group* group, uint64_t address, unsigned size, uint64_t* value,
                    lx_vec_writers* writers) {
  return lx_vec_stores_forward(&group->stores, address, size, value, writers) ||
         lx_vec_over_limit(group->result);
}

static bool store(lx_vec_group* group, uint64_t address, unsigned size, uint64_t value) {
  const lx_buffered_store buffered = {address, value, group->timing.next_step, (uint8_t)size};
  return lx_vec_stores_add(&group->stores, &buffered) || lx_vec_over_limit(group->result);
}

// It overlaps nothing, so a device sees it in order.
static bool read_in_turn(lx_vec_group* group, const lx_span* spans, size_t count) {
  return lx_vec_timing_drain(&group->timing) &&
         group->engine->read(group->engine->clock.context, spans, count);
}

static bool read_ahead(lx_vec_group* group, const lx_span* spans, size_t count) {
  if (!lx_vec_timing_catch_up(&group->timing)) return false;
  group->step.read = group->engine->preview(group->engine->clock.context, spans, count);
  return group->step.read || (group->result->fault == LX_FAULT_NONE && read_in_turn(group, spans, count));
}

// Reads for all lanes at once. An atomic then updates lane by lane, so that each sees those before it.
static bool load(lx_vec_group* group, const lx_vec_insn* insn, lx_vec_values* values,
                 lx_vec_writers* writers) {
  const lx_op* op = &insn->insn.ops[0];
  lx_span spans[LX_VEC_LANES];
  size_t count = 0;
  LX_FOR_ACTIVE_LANES(values) {
    values->out[lane] = 0;
    spans[count++] = (lx_span){address_of(group, insn, values, lane), &values->out[lane], op->size};
  }
  if (count && !read_ahead(group, spans, count)) return false;
  LX_FOR_ACTIVE_LANES(values) {
    const uint64_t address = address_of(group, insn, values, lane);
    if (!forward(group, address, op->size, &values->out[lane], writers)) return false;
    values->out[lane] = lx_load_extend(op, values->out[lane]);
    if (insn->kind != LX_VEC_ATOMIC) continue;
    const uint64_t updated = lx_compute(op, values->out[lane], lx_load_extend(op, values->b[lane]), 0);
    if (!store(group, address, op->size, updated)) return false;
  }
  return true;
}

static bool load_word(lx_vec_group* group, uint64_t address, uint64_t* value) {
  *value = 0;
  const lx_span span = {address, value, QUEUE_WORD};
  lx_vec_writers finished = {0};
  return read_in_turn(group, &span, 1) && forward(group, address, QUEUE_WORD, value, &finished);
}

// A push gives 1 and a pop the entry. Both give 0, and change nothing, if they cannot proceed.
static bool use_queue(lx_vec_group* group, bool is_push, uint64_t queue, uint64_t entry, uint64_t* out) {
  uint64_t head, tail, capacity;
  if (!load_word(group, queue + QUEUE_HEAD, &head) || !load_word(group, queue + QUEUE_TAIL, &tail) ||
      !load_word(group, queue + QUEUE_CAPACITY, &capacity)) {
    return false;
  }
  *out = 0;
  if (!capacity || (tail + is_push) % capacity == head % capacity) return true;
  const uint64_t position = is_push ? tail : head;
  const uint64_t address = queue + QUEUE_ENTRIES + position % capacity * QUEUE_WORD;
  *out = 1;
  return (is_push ? store(group, address, QUEUE_WORD, entry) : load_word(group, address, out)) &&
         store(group, queue + (is_push ? QUEUE_TAIL : QUEUE_HEAD), QUEUE_WORD, (position + 1) % capacity);
}

static bool lock_memory(lx_vec_group* group) {
  if (!group->has_lock)
    group->has_lock = lx_vec_timing_drain(&group->timing) && group->host->lock_memory(group->host->context);
  return group->has_lock;
}

static bool perform(lx_vec_group* group, const lx_vec_insn* insn, lx_vec_values* values,
                    lx_vec_writers* writers) {
  if (insn->is_local) return access_tile(group, insn, values, writers);
  if (insn->kind == LX_VEC_LOAD) return load(group, insn, values, writers);
  if (insn->kind != LX_VEC_STORE && !lock_memory(group)) return false;
  if (insn->kind == LX_VEC_ATOMIC) return load(group, insn, values, writers);
  LX_FOR_ACTIVE_LANES(values) {
    const bool done =
        insn->kind == LX_VEC_STORE
            ? store(group, address_of(group, insn, values, lane), insn->insn.ops[0].size, values->c[lane])
            : use_queue(group, insn->kind == LX_VEC_QUEUE_PUSH, values->a[lane], values->b[lane],
                        &values->out[lane]);
    if (!done) return false;
  }
  return true;
}

bool lx_vec_access(lx_vec_group* group, const lx_vec_insn* insn, lx_vec_values* values) {
  lx_vec_step* step = &group->step;
  if (insn->kind == LX_VEC_LOAD) {
    step->load_cycles = port_cycles(group, insn, values);
  } else if (insn->kind == LX_VEC_STORE) {
    step->store_cycles = port_cycles(group, insn, values);
  } else {  // lane by lane, since each may need what the one before it wrote
    LX_FOR_ACTIVE_LANES(values) step->load_cycles = ++step->store_cycles;
  }
  lx_vec_writers writers = {.first_own_step = group->first_step};
  if (!perform(group, insn, values, &writers)) return false;
  if (writers.own != group->timing.next_step) lx_vec_depend_on(group, writers.own);  // an atomic's own lanes
  lx_vec_depend_on(group, writers.earlier);
  return true;
}

bool lx_vec_write_stores(lx_vec_group* group) {
  const size_t count = group->stores.count;
  if (!count) return true;
  lx_span* spans = malloc(count * sizeof *spans);
  if (!spans) return lx_vec_over_limit(group->result);
  for (size_t i = 0; i < count; ++i) {
    lx_buffered_store* buffered = &group->stores.stores[i];
    spans[i] = (lx_span){buffered->address, &buffered->value, buffered->size};
  }
  const bool written = group->engine->write(group->engine->clock.context, spans, count);
  free(spans);
  return written;
}
