#include <string.h>

#include "modules/cpu/lockstep/checker_host.h"

static lx_pending_store* store_at(const lx_checker* checker, uint64_t index) {
  return &checker->stores[index & checker->store_mask];
}

static void overlay(const lx_pending_store* store, uint64_t address, uint8_t* data, size_t size) {
  if (!lx_overlap(store->address, store->size, address, size)) return;
  for (unsigned i = 0; i < store->size; ++i) {
    const uint64_t offset = store->address + i - address;
    if (offset < size) data[offset] = (uint8_t)(store->data >> 8 * i);
  }
}

// Memory as this thread must see it: under its own stores from number `first` on.
static lx_peek_status view(const lx_checker* checker, uint64_t first, uint64_t address, void* data,
                           size_t size) {
  const lx_memory_port* memory = &checker->memory;
  const lx_peek_status status = memory->peek(memory->context, address, data, size);
  for (uint64_t i = first; i != checker->stores_retired; ++i)
    overlay(store_at(checker, i), address, data, size);
  return status;
}

// Another writer may come after the half that is in memory.
static void drop_first_line(lx_pending_store* store) {
  const unsigned bytes = LX_LINE_BYTES - store->address % LX_LINE_BYTES;
  if (bytes >= store->size) return;
  store->address += bytes;
  store->data >>= 8 * bytes;
  store->size -= (uint8_t)bytes;
}

void lx_checker_check_drained_stores(lx_checker* checker, lx_drain_progress performed) {
  for (; checker->stores_performed < performed.stores && checker->stores_performed != checker->stores_retired;
       ++checker->stores_performed) {
    const uint64_t index = checker->stores_performed;
    const lx_pending_store* store = store_at(checker, index);
    uint64_t with = 0, without = 0;
    if (store->overwritten || view(checker, index, store->address, &with, store->size) != LX_PEEK_OK)
      continue;
    view(checker, index + 1, store->address, &without, store->size);
    lx_checker_expect(checker, "memory after an earlier store has drained", without, with);
  }
  if (performed.half_of_next) drop_first_line(store_at(checker, performed.stores));
}

void lx_checker_snoop(lx_checker* checker, uint64_t address, uint64_t size) {
  for (uint64_t i = checker->stores_performed; i != checker->stores_retired; ++i) {
    lx_pending_store* store = store_at(checker, i);
    store->overwritten |= lx_overlap(store->address, store->size, address, size);
  }
}

static lx_host_call* record(lx_checker* checker, lx_host_call_kind kind, uint64_t value, bool ok) {
  if (checker->call_count < LX_RECORDED_CALLS) ++checker->call_count;
  lx_host_call* call = &checker->calls[checker->call_count - 1];
  call->kind = kind;
  call->value = value;
  call->ok = ok;
  return call;
}

static bool record_access(lx_checker* checker, lx_host_call_kind kind, uint64_t address, const void* data,
                          size_t size, bool ok) {
  lx_host_call* call = record(checker, kind, address, ok);
  call->size = size < LX_RECORDED_BYTES ? size : LX_RECORDED_BYTES;
  memcpy(call->data, data, call->size);
  return ok;
}

static bool recorded_read(void* context, uint64_t address, void* data, size_t size, lx_access access) {
  lx_checker* checker = context;
  const bool ok = checker->real_host->read(checker->real_host->context, address, data, size, access);
  return access == LX_ACCESS_LOAD ? record_access(checker, LX_CALL_READ, address, data, size, ok) : ok;
}

static bool recorded_write(void* context, uint64_t address, const void* data, size_t size) {
  lx_checker* checker = context;
  const bool ok = checker->real_host->write(checker->real_host->context, address, data, size);
  return record_access(checker, LX_CALL_WRITE, address, data, size, ok);
}

static void recorded_lock(void* context, bool locked) {
  lx_checker* checker = context;
  checker->real_host->lock(checker->real_host->context, locked);
  if (locked) record(checker, LX_CALL_LOCK, 0, checker->checked->reservation.valid);
}

static uint64_t recorded_time(void* context) {
  lx_checker* checker = context;
  return record(checker, LX_CALL_CLOCK, checker->real_host->time_ns(checker->real_host->context), true)
      ->value;
}

static uint64_t recorded_cycles(void* context) {
  lx_checker* checker = context;
  return record(checker, LX_CALL_CLOCK, checker->real_host->cycles(checker->real_host->context), true)->value;
}

static bool recorded_call(void* context, lx_hart* hart) {
  lx_checker* checker = context;
  return record(checker, LX_CALL_SERVE, 0, checker->real_host->serve_call(checker->real_host->context, hart))
      ->ok;
}

static void pass_maintenance(void* context, const lx_maintenance* request) {
  const lx_host* host = ((lx_checker*)context)->real_host;
  host->maintain(host->context, request);
}

static bool pass_block(void* context, lx_hart* hart, lx_trap* trap) {
  const lx_host* host = ((lx_checker*)context)->real_host;
  return host->run_block(host->context, hart, trap);
}

// The call that the pipeline's side made at this point, or an empty one after a difference.
static const lx_host_call* replay(lx_checker* checker, lx_host_call_kind kind) {
  static const lx_host_call none;
  const lx_host_call* call = &checker->calls[checker->calls_replayed];
  const bool left = checker->replaying && checker->calls_replayed < checker->call_count;
  if (!lx_checker_expect(checker, "whether the step reaches outside the core", left, true) ||
      !lx_checker_expect(checker, "how the step reaches outside the core", call->kind, kind)) {
    return &none;
  }
  ++checker->calls_replayed;
  return call;
}

static bool reference_read(void* context, uint64_t address, void* data, size_t size, lx_access access) {
  lx_checker* checker = context;
  if (!checker->replaying || access != LX_ACCESS_LOAD) {
    const lx_peek_status status = view(checker, checker->stores_performed, address, data, size);
    checker->read_failed |= status != LX_PEEK_OK;
    // A load that retires during a write has those bytes from this thread's own stores, as the view does.
    return status == LX_PEEK_OK || (status == LX_PEEK_BUSY && access != LX_ACCESS_FETCH);
  }
  const lx_host_call* call = replay(checker, LX_CALL_READ);
  lx_checker_expect(checker, "address read", call->value, address);
  memcpy(data, call->data, size < call->size ? size : call->size);
  return call->ok;
}

static bool reference_write(void* context, uint64_t address, const void* data, size_t size) {
  lx_checker* checker = context;
  if (!checker->replaying && size <= sizeof(uint64_t)) {
    lx_pending_store* store = store_at(checker, checker->stores_retired);
    // A store across a page boundary comes in two parts.
    if (checker->part_missing) {
      store = store_at(checker, checker->stores_retired - 1);
    } else {
      *store = (lx_pending_store){.address = address};
      ++checker->stores_retired;
    }
    memcpy((uint8_t*)&store->data + store->size, data, size);
    store->size += (uint8_t)size;
    checker->part_missing = store->size < checker->store_size;
    return true;
  }
  const lx_host_call* call = replay(checker, LX_CALL_WRITE);
  lx_checker_expect(checker, "address written", call->value, address);
  lx_checker_expect(checker, "whether the bytes written differ",
                    memcmp(data, call->data, size < call->size ? size : call->size) != 0, false);
  return call->ok;
}

static uint8_t* map_nothing(void* context, uint64_t page, lx_access access) {
  (void)context, (void)page, (void)access;
  return NULL;
}

// Another writer may have broken the reservation.
static void reference_lock(void* context, bool locked) {
  lx_checker* checker = context;
  if (locked && !replay(checker, LX_CALL_LOCK)->ok) checker->reference.reservation.valid = false;
}

static uint64_t reference_clock(void* context) { return replay(context, LX_CALL_CLOCK)->value; }

static void reference_maintain(void* context, const lx_maintenance* request) { (void)context, (void)request; }

static bool reference_call(void* context, lx_hart* hart) {
  lx_checker* checker = context;
  const bool served = replay(checker, LX_CALL_SERVE)->ok;
  if (served) memcpy(hart->slots, checker->checked->slots, sizeof hart->slots);
  return served;
}

static bool same_tile(const lx_tile* a, const lx_tile* b) {
  return a->size == b->size && a->order == b->order && !memcmp(a->bytes, b->bytes, a->size);
}

// An engine may have state of its own, so it runs once: the check is of what it was given.
static bool reference_block(void* context, lx_hart* hart, lx_trap* trap) {
  lx_checker* checker = context;
  lx_job* own = &checker->own_job;
  if (!lx_job_form(&hart->header, checker->strict_tiles, own, trap)) return false;
  if (!checker->job) return !lx_checker_expect(checker, "whether an engine block ended", false, true);
  lx_checker_expect(checker, "the header's block start", checker->header->raw, hart->header.raw);
  lx_checker_expect(checker, "the header's descriptors", checker->header->count, hart->header.count);
  for (unsigned i = 0; i < hart->header.count; ++i) {
    const lx_descriptor *sent = &checker->header->descriptors[i], *right = &hart->header.descriptors[i];
    lx_checker_expect(checker, "a descriptor", sent->raw, right->raw);
    for (int k = 0; k < 3; ++k)
      lx_checker_expect(checker, "a descriptor's operand", sent->sources[k], right->sources[k]);
  }
  for (unsigned i = 0; own->shape.needs_engine && i < own->shape.input_count; ++i) {
    const bool same = same_tile(&checker->job->inputs[i], lx_tile_at(&hart->tiles, own->shape.input_ids[i]));
    lx_checker_expect(checker, "whether an input tile differs", !same, false);
  }
  if (checker->job->faulted) {
    *trap = checker->job->trap;
    return false;
  }
  lx_job_commit(checker->job, hart);
  return true;
}

void lx_checker_init_hosts(lx_checker* checker) {
  checker->recorder =
      (lx_host){checker,       recorded_read,   recorded_write,   map_nothing,   recorded_lock,
                recorded_time, recorded_cycles, pass_maintenance, recorded_call, pass_block};
  checker->reference_host =
      (lx_host){checker,         reference_read,  reference_write,    map_nothing,    reference_lock,
                reference_clock, reference_clock, reference_maintain, reference_call, reference_block};
}
