// F0 to F2, and recovery of the whole front end.
#include "modules/pipeline/fetch/fetch.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "modules/isa/interpreter/sequence.h"

lx_fetch* lx_fetch_create(lx_machine* machine) {
  const lx_params* params = &machine->params;
  lx_fetch* fetch = lx_zeroed(1, sizeof *fetch);
  fetch->machine = machine;
  fetch->walker.for_fetch = true;
  fetch->decoded = lx_zeroed(LX_DECODE_CACHE_ENTRIES, sizeof *fetch->decoded);
  lx_cache_init(&fetch->icache, params->icache.size, params->icache.ways, params->icache.line_bytes);
  for (unsigned i = 0; i < params->core.threads; ++i) lx_predictor_init(&fetch->threads[i].predictor, params);
  return fetch;
}

void lx_fetch_destroy(lx_fetch* fetch) {
  for (unsigned i = 0; i < fetch->machine->params.core.threads; ++i) {
    lx_predictor_release(&fetch->threads[i].predictor);
  }
  lx_cache_release(&fetch->icache);
  free(fetch->decoded);
  free(fetch);
}

void lx_fetch_forget(lx_fetch* fetch, const lx_maintenance* request) {
  const bool code = request->kind == LX_FORGET_CODE;
  if (code && request->by_address) lx_cache_invalidate(&fetch->icache, request->address, 1);
  if (code && !request->by_address) lx_cache_clear(&fetch->icache);
  for (unsigned i = 0; i < fetch->machine->params.core.threads; ++i) {
    if (code) fetch->threads[i].line_buffered = false;
    if (request->kind == LX_FORGET_PREDICTIONS) lx_predictor_forget(&fetch->threads[i].predictor);
  }
}

void lx_fetch_steer(const lx_fetch* fetch, lx_fetch_thread* thread, uint64_t pc) {
  thread->pc = pc;
  thread->next_bundle = thread->staged_end = pc & ~(uint64_t)(fetch->machine->params.icache.bundle_bytes - 1);
  thread->f1.state = thread->f2.state = LX_BUNDLE_NONE;
  thread->end_state = pc & 1 ? LX_BUNDLE_FAULT : LX_BUNDLE_NONE;
  thread->selecting = !(pc & 1);
  thread->assembling = true;
}

static void stop(lx_fetch_thread* thread) {
  thread->selecting = thread->assembling = false;
  thread->f1.state = thread->f2.state = LX_BUNDLE_NONE;
}

static void restart_from_hart(const lx_fetch* fetch, lx_fetch_thread* thread, const lx_hart* hart) {
  thread->block = (lx_fetch_block){.pc = hart->block.pc,
                                   .target = hart->block.target,
                                   .return_address = hart->slots[LX_REG_RA],
                                   .phase = hart->block.phase,
                                   .exit_kind = hart->block.exit_kind,
                                   .engine = lx_in_engine_header(&hart->block)};
  thread->oldest = true;
  lx_fetch_steer(fetch, thread, hart->pc);
}

static void recover(lx_fetch* fetch, unsigned index, uint64_t now) {
  const lx_machine* machine = fetch->machine;
  const lx_flush_wire* flush = fetch->in.flush;
  lx_fetch_thread* thread = &fetch->threads[index];
  if (LX_UNLIKELY(machine->probe) && thread->tail != flush->first_killed[index]) {
    lx_report_event(machine, LX_EVENT_FLUSH, lx_uop_at(machine, index, flush->first_killed[index]),
                    LX_STAGE_ROB, now, 0);
  }
  thread->tail = flush->first_killed[index];
  thread->ctu.active = false;
  fetch->walker.has_unmapped = false;
  if (flush->ecc_scrubbed) fetch->poisoned = false;
  if (machine->params.branch.dynamic) {
    lx_predictor_rewind(&thread->predictor);
    for (lx_rid rid = thread->trained; rid != thread->tail; ++rid) {
      const lx_uop* kept = lx_uop_at(machine, index, rid);
      if (kept->marks & LX_MARK_END_OF_BLOCK) lx_predictor_replay(&thread->predictor, kept);
    }
  }
  if (flush->kind[index] == LX_FLUSH_PARK) {
    stop(thread);
  } else if (flush->kind[index] == LX_FLUSH_YOUNGER) {
    const lx_uop* boundary = lx_uop_at(machine, index, thread->tail - 1);
    thread->block.phase = boundary->actual_taken ? LX_PHASE_JUMPED : LX_PHASE_FALLEN;
    thread->block.engine = thread->oldest = false;
    lx_fetch_steer(fetch, thread, boundary->actual_next);
  } else {
    restart_from_hart(fetch, thread, machine->threads[index].hart);
  }
}

static void train(lx_fetch* fetch, unsigned index) {
  lx_fetch_thread* thread = &fetch->threads[index];
  for (; thread->trained != fetch->in.retire->head[index]; ++thread->trained) {
    const lx_uop* uop = lx_uop_at(fetch->machine, index, thread->trained);
    if (uop->marks & LX_MARK_END_OF_BLOCK) lx_predictor_train(&thread->predictor, uop);
  }
}

static bool holds_line(const lx_fetch_thread* thread, uint64_t physical) {
  return thread->line_buffered && physical - thread->refill.address < thread->refill.size;
}

static void start_refill(lx_fetch* fetch, lx_fetch_thread* thread, uint64_t physical) {
  const unsigned line_bytes = fetch->machine->params.icache.line_bytes;
  thread->refill.address = physical & ~(uint64_t)(line_bytes - 1);
  thread->refill.size = line_bytes;
  thread->refill.priority = LX_PRIORITY_FETCH;
  thread->refilling = true;
  thread->line_buffered = false;
  ++LX_COUNT(fetch->machine, icache_misses);
  lx_start_request(fetch->machine, &thread->refill);
}

static void finish_refill(lx_fetch* fetch, lx_fetch_thread* thread) {
  thread->refilling = false;
  thread->line_buffered = true;
  if (thread->refill.ok) lx_cache_fill(&fetch->icache, thread->refill.address);
}

// Returns whether the bundle could leave F2.
static bool stage(lx_fetch* fetch, lx_fetch_thread* thread) {
  const lx_machine* machine = fetch->machine;
  const lx_fetch_latch* latch = &thread->f2;
  const unsigned size = machine->params.icache.bundle_bytes;
  if (latch->state != LX_BUNDLE_GOOD) {
    thread->end_state = latch->state;
    thread->selecting = false;
    thread->f1.state = LX_BUNDLE_NONE;
    return true;
  }
  const unsigned offset = latch->address % LX_STITCH_BYTES;
  uint8_t* bytes = &thread->stitch[offset];
  if (LX_UNLIKELY(machine->memory.peek(machine->memory.context, latch->physical, bytes, size) !=
                  LX_PEEK_OK)) {
    // Without DMI or debug transport only the line that was last read by a transaction is at hand.
    if (!holds_line(thread, latch->physical)) {
      if (!thread->refilling) start_refill(fetch, thread, latch->physical);
      return false;
    }
    if (!thread->refill.ok) {
      thread->f2.state = LX_BUNDLE_FAULT;
      return stage(fetch, thread);
    }
    memcpy(bytes, &thread->refill.data[latch->physical - thread->refill.address], size);
  }
  if (offset == 0) memcpy(&thread->stitch[LX_STITCH_BYTES], bytes, 8);
  if (LX_UNLIKELY(machine->probe)) thread->staged[offset / size] = *latch;
  thread->staged_end += size;
  return true;
}

static lx_bundle_state check_ecc(lx_fetch* fetch, uint64_t physical) {
  if (++fetch->hits == fetch->machine->params.icache.ecc_error_lookup) {
    fetch->poisoned = true;
    fetch->poisoned_bundle = physical;
  }
  return fetch->poisoned && fetch->poisoned_bundle == physical ? LX_BUNDLE_ECC : LX_BUNDLE_GOOD;
}

// What F1 makes of a bundle; LX_BUNDLE_NONE while it misses.
static lx_bundle_state look_up(lx_fetch* fetch, unsigned index) {
  lx_machine* machine = fetch->machine;
  lx_fetch_thread* thread = &fetch->threads[index];
  uint64_t physical = thread->f1.address;
  if (machine->threads[index].hart->system.translating) {
    const lx_lookup found =
        lx_walk_client_lookup(&fetch->walker, machine, index, thread->f1.address, LX_ACCESS_FETCH, &physical);
    if (found != LX_LOOKUP_OK) return found == LX_LOOKUP_WALKING ? LX_BUNDLE_NONE : LX_BUNDLE_FAULT;
  }
  thread->f1.physical = physical;
  ++LX_COUNT(machine, icache_lookups);
  if (lx_cache_lookup(&fetch->icache, physical)) return check_ecc(fetch, physical);
  // The refilled line serves its thread even if another thread has evicted it since.
  if (holds_line(thread, physical)) return thread->refill.ok ? LX_BUNDLE_GOOD : LX_BUNDLE_FAULT;
  const unsigned line_bytes = machine->params.icache.line_bytes;
  if (machine->memory.is_device(machine->memory.context, physical & ~(uint64_t)(line_bytes - 1),
                                line_bytes)) {
    return LX_BUNDLE_FAULT;
  }
  if (!thread->refilling) start_refill(fetch, thread, physical);
  return LX_BUNDLE_NONE;
}

static bool wants_lookup(const lx_fetch* fetch, const lx_fetch_thread* thread) {
  const uint64_t window = (uint64_t)LX_STITCH_BUNDLES * fetch->machine->params.icache.bundle_bytes;
  return thread->f1.state == LX_BUNDLE_GOOD && thread->f2.state == LX_BUNDLE_NONE &&
         (int64_t)(thread->f1.address - thread->pc) < (int64_t)window;
}

// The I-cache has one port, so F1 serves one thread a cycle.
static bool run_f1(lx_fetch* fetch, uint64_t now, unsigned count) {
  unsigned index = fetch->last_served;
  for (unsigned tried = 0; tried < count; ++tried) {
    index = lx_next_thread(index, count);
    lx_fetch_thread* thread = &fetch->threads[index];
    if (!wants_lookup(fetch, thread)) continue;
    fetch->last_served = index;
    const lx_bundle_state state = look_up(fetch, index);
    if (state == LX_BUNDLE_NONE) {
      thread->f1.state = LX_BUNDLE_MISSED;
    } else {
      thread->f2 = thread->f1;
      thread->f2.state = (uint8_t)state;
      thread->f2.looked_up_at = now;
      thread->f1.state = LX_BUNDLE_NONE;
    }
    return true;
  }
  return false;
}

static bool run_f0(const lx_fetch* fetch, lx_fetch_thread* thread, uint64_t now) {
  if (!thread->selecting || thread->f1.state != LX_BUNDLE_NONE) return false;
  thread->f1.address = thread->next_bundle;
  thread->f1.selected_at = now;
  thread->f1.state = LX_BUNDLE_GOOD;
  thread->next_bundle += fetch->machine->params.icache.bundle_bytes;
  return true;
}

// Stages run from last to first, so that each takes what the one before it latched a cycle ago.
static uint64_t step(lx_fetch* fetch, uint64_t now, unsigned count) {
  lx_machine* machine = fetch->machine;
  const bool walked = lx_walk_client_poll(&fetch->walker, machine, fetch->in.walk);
  // The thread that asked goes first: another's walk would wipe out the news of an unmapped page.
  if (walked) fetch->last_served = (fetch->walker.request.thread + count - 1) % count;
  bool busy = false;
  unsigned frozen = fetch->in.retire->nuke_pending;
  for (unsigned index = 0; index < count; ++index) {
    lx_fetch_thread* thread = &fetch->threads[index];
    if (machine->params.branch.dynamic) train(fetch, index);
    if (fetch->in.flush->threads >> index & 1) recover(fetch, index, now);
    fetch->out.delivered[index] = thread->tail;
    const bool refilled = thread->refilling && thread->refill.done_at <= now;
    if (refilled) finish_refill(fetch, thread);
    if ((refilled || walked) && thread->f1.state == LX_BUNDLE_MISSED) thread->f1.state = LX_BUNDLE_GOOD;
    if (thread->assembling && !(frozen >> index & 1) && lx_run_f3(fetch, index, now)) {
      busy = true;
      if (!thread->assembling) stop(thread);
      // F3's redirect is a candidate for the next cycle's F0.
      if (thread->steered_at == now) frozen |= 1U << index;
    }
    if (thread->f2.state != LX_BUNDLE_NONE && stage(fetch, thread)) {
      thread->f2.state = LX_BUNDLE_NONE;
      busy = true;
    }
  }
  busy |= run_f1(fetch, now, count);
  uint64_t wake = LX_NEVER;
  for (unsigned index = 0; index < count; ++index) {
    lx_fetch_thread* thread = &fetch->threads[index];
    if (!(frozen >> index & 1)) busy |= run_f0(fetch, thread, now);
    if (thread->refilling) wake = lx_earlier(wake, thread->refill.done_at);
  }
  return busy ? now + 1 : wake;
}

LX_FLATTEN uint64_t lx_fetch_step(lx_fetch* fetch, uint64_t now) {
  return LX_CALL_WITH_THREADS(step, fetch, now);
}

void lx_fetch_describe(const lx_fetch* fetch, lx_text* text) {
  for (unsigned i = 0; i < fetch->machine->params.core.threads; ++i) {
    const lx_fetch_thread* thread = &fetch->threads[i];
    lx_text_add(text, "fetch     thread %u: F3 at 0x%" PRIx64 "%s%s%s%s, IB holds %u\n", i, thread->pc,
                thread->assembling ? "" : ", waiting for a redirect",
                thread->ctu.active ? ", in a template" : "",
                thread->refilling ? ", I-cache refill under way" : "",
                fetch->walker.waiting ? ", table walk under way" : "",
                (lx_rid)(thread->tail - fetch->in.decode->decoded[i]));
  }
}
