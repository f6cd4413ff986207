#include "modules/pipeline/lsu/store_buffer.h"

#include <stdlib.h>

void lx_store_buffer_init(lx_store_buffer* buffer, const lx_params* params) {
  buffer->mask = lx_power_of_two_at_least(params->lsu.store_lines) - 1;
  buffer->capacity = params->lsu.store_lines;
  buffer->merge_cycles = params->lsu.store_merge_cycles;
  buffer->lines = lx_zeroed(buffer->mask + 1, sizeof *buffer->lines);
}

void lx_store_buffer_release(lx_store_buffer* buffer) { free(buffer->lines); }

// Only the youngest line takes more stores, or they would reach memory out of order.
static bool merges(const lx_store_buffer* buffer, uint64_t address) {
  const lx_store_line* youngest = lx_store_line_at(buffer, buffer->tail - 1);
  return buffer->unsent != buffer->tail && youngest->write.address == lx_line_of(address) &&
         youngest->stores < LX_MAX_STORES_IN_LINE;
}

static lx_store_line* open_line(lx_store_buffer* buffer, uint64_t address, uint16_t sid, bool continues,
                                uint64_t now) {
  lx_store_line* line = lx_store_line_at(buffer, buffer->tail++);
  line->write.address = lx_line_of(address);
  line->write.write_mask = 0;
  line->write.ordered_at = line->write.done_at = LX_NEVER;
  line->opened_at = now;
  line->stores_before = buffer->stores;
  line->first_sid = sid;
  line->continues = continues;
  line->stores = 0;
  return line;
}

LX_HOT bool lx_store_buffer_accept(lx_store_buffer* buffer, lx_counters* counters, uint64_t address,
                                   unsigned size, uint64_t data, uint16_t sid, uint64_t now) {
  const bool merged = merges(buffer, address);
  const unsigned new_lines = !merged + (address % LX_LINE_BYTES + size > LX_LINE_BYTES);
  if (buffer->tail - buffer->head + new_lines > buffer->capacity) return false;
  lx_store_line* line =
      merged ? lx_store_line_at(buffer, buffer->tail - 1) : open_line(buffer, address, sid, false, now);
  ++line->stores;
  for (unsigned i = 0; i < size; ++i, data >>= 8) {
    const unsigned offset = (address + i) % LX_LINE_BYTES;
    if (i && !offset) line = open_line(buffer, address + i, sid, true, now);
    line->write.data[offset] = (uint8_t)data;
    line->write.write_mask |= 1ULL << offset;
  }
  ++buffer->stores;
  counters->of[LX_COUNT_lsu_merges] += merged;
  return true;
}

LX_HOT uint64_t lx_store_buffer_drain(lx_store_buffer* buffer, const lx_memory_port* memory,
                                      lx_cache_tags* dcache, lx_counters* counters, unsigned thread,
                                      bool urgent, uint64_t now) {
  uint64_t wake = LX_NEVER;
  for (; buffer->head != buffer->unsent; ++buffer->head) {
    const lx_bus_request* write = &lx_store_line_at(buffer, buffer->head)->write;
    if (write->done_at > now) {
      wake = write->done_at;
      break;
    }
    if (!write->ok) {
      const uint64_t address = write->address + (unsigned)__builtin_ctzll(write->write_mask);
      memory->drain_failed(memory->context, thread, address);
    }
  }
  if (buffer->unsent == buffer->tail) return wake;
  lx_store_line* line = lx_store_line_at(buffer, buffer->unsent);
  const uint64_t due = line->opened_at + buffer->merge_cycles;
  if (buffer->unsent + 1 == buffer->tail && !urgent && now < due) return lx_earlier(wake, due);
  ++buffer->unsent;
  line->write.size = LX_LINE_BYTES;
  line->write.is_write = true;
  line->write.for_dcache = true;
  line->write.priority = LX_PRIORITY_DRAIN;
  line->write.thread = (uint8_t)thread;
  lx_start_request(memory, &line->write);
  // Write-through: a line that is not there is allocated only when no refill would be needed.
  if (!lx_cache_tags_lookup(dcache, line->write.address) && line->write.write_mask == UINT64_MAX) {
    lx_cache_tags_fill(dcache, line->write.address);
  }
  ++counters->of[LX_COUNT_lsu_drains];
  counters->of[LX_COUNT_dcache_bytes_written] += (unsigned)__builtin_popcountll(line->write.write_mask);
  return now + 1;
}

// A line that has reached memory forwards nothing: another writer may have come after it.
void lx_forward_from_lines(const lx_store_buffer* buffer, lx_gather* load) {
  for (unsigned index = buffer->tail; index != buffer->head && load->missing;) {
    const lx_bus_request* write = &lx_store_line_at(buffer, --index)->write;
    if (write->ordered_at != LX_NEVER) return;
    if (load->address + load->size - 1 - write->address >= LX_LINE_BYTES + load->size - 1) continue;
    for (unsigned i = 0; i < load->size; ++i) {
      const uint64_t offset = load->address + i - write->address;
      if (offset >= LX_LINE_BYTES || !(write->write_mask >> offset & 1)) continue;
      load->data |= (uint64_t)write->data[offset] << 8 * i & load->missing;
      load->missing &= ~(0xFFULL << 8 * i);
    }
  }
}

lx_drain_progress lx_store_buffer_performed(const lx_store_buffer* buffer) {
  for (unsigned index = buffer->head; index != buffer->tail; ++index) {
    const lx_store_line* line = lx_store_line_at(buffer, index);
    if (line->write.ordered_at == LX_NEVER) return (lx_drain_progress){line->stores_before, line->continues};
  }
  return (lx_drain_progress){buffer->stores, false};
}
