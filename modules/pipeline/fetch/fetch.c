// F0, the order of the stages, and recovery of the whole front end.
#include "modules/pipeline/fetch/fetch.h"

#include <inttypes.h>
#include <stdlib.h>

#include "modules/isa/interpreter/sequence.h"
#include "modules/pipeline/fetch/assemble.h"
#include "modules/pipeline/fetch/lookup.h"
#include "modules/pipeline/fetch/steer.h"

lx_fetch* lx_fetch_create(const lx_setup* setup, const lx_fetch_tables* tables, const lx_memory_port* memory,
                          const lx_policies* policies) {
  const lx_params* params = &setup->params;
  lx_fetch* fetch = lx_zeroed(1, sizeof *fetch);
  fetch->setup = setup;
  fetch->tables = *tables;
  fetch->memory = *memory;
  fetch->next_id = 1;
  fetch->walker.lookups = LX_COUNT_itlb_lookups;
  fetch->walker.misses = LX_COUNT_itlb_misses;
  fetch->predecoded = lx_zeroed(1, sizeof *fetch->predecoded);
  lx_cache_tags_init(&fetch->icache, params->icache.size, params->icache.ways, params->icache.line_bytes,
                     policies->icache_replacement);
  for (unsigned i = 0; i < params->core.threads; ++i) {
    lx_fetch_thread* thread = &fetch->threads[i];
    lx_predictor_init(&thread->predictor, policies->predictor, params);
    thread->templates = lx_zeroed(1, sizeof *thread->templates);
    fetch->walker.tlbs[i] = lx_tlb_create(params->mmu.itlb_entries);
    if (!fetch->walker.tlbs[i]) abort();
  }
  return fetch;
}

void lx_fetch_destroy(lx_fetch* fetch) {
  for (unsigned i = 0; i < fetch->setup->params.core.threads; ++i) {
    lx_predictor_release(&fetch->threads[i].predictor);
    lx_tlb_destroy(fetch->walker.tlbs[i]);
    free(fetch->threads[i].templates);
  }
  lx_cache_tags_release(&fetch->icache);
  free(fetch->predecoded);
  free(fetch);
}

void lx_fetch_maintain(lx_fetch* fetch, const lx_maintenance_order* order) {
  const lx_maintenance* request = &order->request;
  if (lx_concerns_translations(request)) lx_tlb_forget(fetch->walker.tlbs[order->thread], request);
  const bool code = request->kind == LX_FORGET_CODE;
  if (code && request->by_address) lx_cache_tags_invalidate(&fetch->icache, request->address, 1);
  if (code && !request->by_address) lx_cache_tags_clear(&fetch->icache);
  for (unsigned i = 0; i < fetch->setup->params.core.threads; ++i) {
    if (code) fetch->threads[i].line_buffered = false;
    if (request->kind == LX_FORGET_PREDICTIONS) lx_predictor_forget(&fetch->threads[i].predictor);
  }
}

static void stop(lx_fetch_thread* thread) {
  thread->selecting = thread->assembling = false;
  thread->f1.state = thread->f2.state = LX_BUNDLE_NONE;
}

static void train(lx_fetch* fetch, unsigned index) {
  lx_fetch_thread* thread = &fetch->threads[index];
  for (; thread->trained != fetch->in.retire->head[index]; ++thread->trained) {
    const lx_handle handle = lx_handle_at(fetch->setup, index, thread->trained);
    const lx_uop* uop = &fetch->tables.uops[handle];
    const lx_rob_entry* outcome = &fetch->tables.rob_entries[handle];
    if (!(uop->marks & LX_MARK_END_OF_BLOCK)) continue;
    lx_predictor_train(&thread->predictor, &uop->exit, outcome->actual_taken, outcome->actual_next);
  }
}

static void rewind_predictor(lx_fetch* fetch, unsigned index) {
  lx_fetch_thread* thread = &fetch->threads[index];
  lx_predictor_rewind(&thread->predictor);
  for (lx_rid rid = thread->trained; rid != fetch->in.flush->first_killed[index]; ++rid) {
    const lx_handle handle = lx_handle_at(fetch->setup, index, rid);
    const lx_uop* kept = &fetch->tables.uops[handle];
    if (!(kept->marks & LX_MARK_END_OF_BLOCK)) continue;
    lx_predictor_replay(&thread->predictor, &kept->exit, fetch->tables.rob_entries[handle].actual_taken);
  }
}

static lx_fetch_block block_of(const lx_hart* hart) {
  return (lx_fetch_block){.pc = hart->block.pc,
                          .target = hart->block.target,
                          .return_address = hart->slots[LX_REG_RA],
                          .phase = hart->block.phase,
                          .exit_kind = hart->block.exit_kind,
                          .engine = lx_in_engine_header(&hart->block)};
}

static void recover(lx_fetch* fetch, unsigned index, uint64_t now) {
  const lx_flush_wire* flush = fetch->in.flush;
  const lx_probe* probe = fetch->setup->probe;
  const lx_handle last_kept = lx_handle_at(fetch->setup, index, flush->first_killed[index] - 1);
  lx_fetch_thread* thread = &fetch->threads[index];
  if (LX_UNLIKELY(probe)) {
    const lx_event event = {
        LX_EVENT_FLUSH, LX_STAGE_ROB, index, now, fetch->tables.uops[last_kept].id + 1, 0, 0, 0};
    probe->report(probe->context, &event);
  }
  thread->ib_tail = 0;
  thread->ctu.active = false;
  thread->results.named = thread->results.due = 0;
  thread->results.registers = 0;
  fetch->walker.has_unmapped = false;
  if (flush->ecc_scrubbed) fetch->poisoned = false;
  if (lx_predictor_learns(&thread->predictor)) rewind_predictor(fetch, index);
  if (flush->kind[index] == LX_FLUSH_PARK) {
    stop(thread);
    return;
  }
  thread->oldest = flush->kind[index] != LX_FLUSH_YOUNGER;
  if (thread->oldest) {
    thread->block = block_of(fetch->tables.harts[index]);
  } else {
    thread->block.phase =
        fetch->tables.rob_entries[last_kept].actual_taken ? LX_PHASE_JUMPED : LX_PHASE_FALLEN;
    thread->block.engine = false;
  }
  lx_fetch_steer(fetch, thread, flush->redirect_pc[index]);
}

static bool wants_lookup(const lx_fetch* fetch, const lx_fetch_thread* thread) {
  const uint64_t window = (uint64_t)LX_STITCH_BUNDLES * fetch->setup->params.icache.bundle_bytes;
  return thread->f1.state == LX_BUNDLE_GOOD && thread->f2.state == LX_BUNDLE_NONE &&
         ((int64_t)(thread->f1.address - thread->pc) < (int64_t)window || thread->f1.guessed);
}

// The I-cache has one port, so F1 serves one thread a cycle.
static bool run_f1(lx_fetch* fetch, uint64_t now, unsigned count) {
  unsigned index = fetch->last_served;
  for (unsigned tried = 0; tried < count; ++tried) {
    index = lx_next_thread(index, count);
    lx_fetch_thread* thread = &fetch->threads[index];
    if (!wants_lookup(fetch, thread)) continue;
    fetch->last_served = index;
    const lx_bundle_state state = lx_look_up_bundle(fetch, index);
    if (state == LX_BUNDLE_NONE) {
      thread->f1.state = LX_BUNDLE_MISSED;
    } else {
      // Field by field: the host stalls on a wide read of what it has just written in parts.
      thread->f2.address = thread->f1.address;
      thread->f2.physical = thread->f1.physical;
      thread->f2.selected_at = thread->f1.selected_at;
      thread->f2.from_array = thread->f1.from_array;
      thread->f2.guessed = thread->f1.guessed;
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
  thread->f1.guessed = thread->next_is_guessed;
  thread->f1.selected_at = now;
  thread->f1.state = LX_BUNDLE_GOOD;
  const uint64_t guess = lx_predict_next_bundle(&thread->predictor, thread->next_bundle);
  thread->next_is_guessed = guess != LX_NO_PREDICTION;
  thread->next_bundle = thread->next_is_guessed
                            ? lx_bundle_of(fetch, guess)
                            : thread->next_bundle + fetch->setup->params.icache.bundle_bytes;
  return true;
}

// Stages run from last to first, so that each takes what the one before it latched a cycle ago.
static uint64_t step(lx_fetch* fetch, uint64_t now, unsigned count) {
  const bool walked = lx_walk_client_poll(&fetch->walker, fetch->in.walk, fetch->in.translation_epoch);
  // The thread that asked goes first: another's walk would wipe out the news of an unmapped page.
  if (walked) fetch->last_served = (fetch->walker.request.thread + count - 1) % count;
  bool busy = false;
  unsigned frozen = fetch->in.retire->nuke_pending;
  for (unsigned index = 0; index < count; ++index) {
    lx_fetch_thread* thread = &fetch->threads[index];
    if (lx_predictor_learns(&thread->predictor)) train(fetch, index);
    if (lx_is_flushed(fetch->in.flush, index)) recover(fetch, index, now);
    fetch->out.delivered[index] = thread->ib_tail;
    const bool refilled = thread->refilling && thread->refill.done_at <= now;
    if (refilled) lx_finish_icache_refill(fetch, thread);
    if ((refilled || walked) && thread->f1.state == LX_BUNDLE_MISSED) thread->f1.state = LX_BUNDLE_GOOD;
    if (thread->assembling && !(frozen >> index & 1) && lx_run_f3(fetch, index, now)) {
      busy = true;
      if (!thread->assembling) stop(thread);
      // F3's redirect is a candidate for the next cycle's F0.
      if (thread->steered_at == now) frozen |= 1U << index;
    }
    if (thread->f2.state != LX_BUNDLE_NONE && lx_stage_bundle(fetch, thread)) {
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
  for (unsigned i = 0; i < fetch->setup->params.core.threads; ++i) {
    const lx_fetch_thread* thread = &fetch->threads[i];
    lx_text_add(text, "fetch     thread %u: F3 at 0x%" PRIx64 "%s%s%s%s, IB holds %u\n", i, thread->pc,
                thread->assembling ? "" : ", waiting for a redirect",
                thread->ctu.active ? ", in a template" : "",
                thread->refilling ? ", I-cache refill under way" : "",
                fetch->walker.waiting ? ", table walk under way" : "",
                (uint16_t)(thread->ib_tail - fetch->in.decode->taken[i]));
  }
}
