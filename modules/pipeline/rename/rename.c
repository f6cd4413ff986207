#include "modules/pipeline/rename/rename.h"

#include <stdlib.h>
#include <string.h>

#include "modules/isa/interpreter/sequence.h"
#include "modules/pipeline/state/trace.h"

static bool is_mapped(unsigned name) { return (name && name < LX_GPR_COUNT) || name == LX_REG_SCRATCH; }

static unsigned step_back(unsigned position, unsigned distance, unsigned size) {
  return position >= distance ? position - distance : position + size - distance;
}

static uint16_t step_on(unsigned position, unsigned size) {
  return (uint16_t)(position + 1 == size ? 0 : position + 1);
}

// Works out from a FIFO's position which tags its four names stand for.
static void name_fifo(lx_tag* names, unsigned base, unsigned position, unsigned size) {
  for (unsigned i = 0; i < LX_QUEUE_DEPTH; ++i) names[i] = (lx_tag)(base + step_back(position, i + 1, size));
}

static void name_fifos(lx_renamer* renamer, unsigned index) {
  const lx_setup* setup = renamer->setup;
  const lx_tag_bases* bases = &setup->tags[index];
  lx_rename_thread* thread = &renamer->threads[index];
  name_fifo(&thread->smap[LX_SRC_T1], bases->t, thread->fifos.t, setup->params.core.t_tags);
  name_fifo(&thread->smap[LX_SRC_U1], bases->u, thread->fifos.u, setup->params.core.u_tags);
}

lx_renamer* lx_renamer_create(const lx_setup* setup, const lx_rename_tables* tables) {
  const lx_params* params = &setup->params;
  lx_renamer* renamer = lx_zeroed(1, sizeof *renamer);
  renamer->setup = setup;
  renamer->tables = *tables;
  renamer->mapq_mask = lx_power_of_two_at_least(params->core.mapq_entries) - 1;
  for (unsigned i = 0; i < params->core.threads; ++i) {
    lx_rename_thread* thread = &renamer->threads[i];
    thread->mapq = lx_zeroed(renamer->mapq_mask + 1, sizeof *thread->mapq);
    thread->free_tags = lx_zeroed(params->core.p_tags, sizeof *thread->free_tags);
    lx_tag tag = setup->tags[i].p;
    for (unsigned name = 0; name < LX_MAP_ENTRIES; ++name) {
      if (is_mapped(name)) thread->smap[name] = thread->cmap[name] = tag++;
    }
    while (tag < setup->tags[i].t) thread->free_tags[thread->free_count++] = tag++;
    name_fifos(renamer, i);
  }
  return renamer;
}

void lx_renamer_destroy(lx_renamer* renamer) {
  for (unsigned i = 0; i < renamer->setup->params.core.threads; ++i) {
    free(renamer->threads[i].mapq);
    free(renamer->threads[i].free_tags);
  }
  free(renamer);
}

// In one word, for the host stalls on a wide read of what it has just written in parts.
static inline lx_tag push_name(lx_tag* names, unsigned tag) {
  uint64_t word = 0;
  _Static_assert(sizeof word == LX_QUEUE_DEPTH * sizeof *names, "a FIFO's names fill a word");
  memcpy(&word, names, sizeof word);
  word = word << 8 * sizeof *names | tag;
  memcpy(names, &word, sizeof word);
  return (lx_tag)tag;
}

static inline void rename_sources(const lx_renamer* renamer, unsigned index, const lx_uop* uop,
                                  lx_renamed_uop* tags) {
  for (int i = 0; i < 3; ++i) tags->sources[i] = renamer->threads[index].smap[lx_op_of(uop)->src[i]];
}

static inline void rename_result(lx_renamer* renamer, unsigned index, const lx_uop* uop,
                                 lx_renamed_uop* tags) {
  const lx_setup* setup = renamer->setup;
  lx_rename_thread* thread = &renamer->threads[index];
  const uint8_t name = lx_op_of(uop)->dst;
  lx_fifo_positions fifos = thread->fifos;
  if (name == LX_REG_ZERO) {
    tags->result = 0;
  } else if (name == LX_DST_T) {
    tags->result = push_name(&thread->smap[LX_SRC_T1], setup->tags[index].t + fifos.t);
    fifos.t = step_on(fifos.t, setup->params.core.t_tags);
  } else if (name == LX_DST_U) {
    tags->result = push_name(&thread->smap[LX_SRC_U1], setup->tags[index].u + fifos.u);
    fifos.u = step_on(fifos.u, setup->params.core.u_tags);
  } else {
    tags->result = thread->smap[name] = thread->free_tags[--thread->free_count];
    thread->mapq[thread->mapq_tail++ & renamer->mapq_mask] = (lx_mapq_entry){uop->rid, name, tags->result};
  }
  tags->fifos = thread->fifos = fifos;
}

// The second half of an instruction reads what the first half reads, but for the scratch register.
static void rename_pair(lx_renamer* renamer, unsigned index, lx_handle first, lx_handle second) {
  const lx_uop* uops = renamer->tables.uops;
  lx_renamed_uop* tags = renamer->tables.renamed;
  rename_sources(renamer, index, &uops[second], &tags[second]);
  rename_result(renamer, index, &uops[first], &tags[first]);
  for (int i = 0; i < 3; ++i) {
    if (lx_op_of(&uops[second])->src[i] == LX_REG_SCRATCH) {
      tags[second].sources[i] = renamer->threads[index].smap[LX_REG_SCRATCH];
    }
  }
}

static void commit(lx_renamer* renamer, unsigned index) {
  lx_rename_thread* thread = &renamer->threads[index];
  thread->head = renamer->in.retire->head[index];
  thread->retired_fifos =
      renamer->tables.renamed[lx_handle_at(renamer->setup, index, thread->head - 1)].fifos;
  for (; thread->mapq_head != thread->mapq_tail; ++thread->mapq_head) {
    const lx_mapq_entry* entry = &thread->mapq[thread->mapq_head & renamer->mapq_mask];
    if (!lx_before(entry->rid, thread->head)) break;
    thread->free_tags[thread->free_count++] = thread->cmap[entry->name];
    thread->cmap[entry->name] = entry->tag;
  }
}

static void reload_registers(const lx_renamer* renamer, unsigned index) {
  for (unsigned name = 1; name < LX_MAP_ENTRIES; ++name) {
    renamer->tables.registers[renamer->threads[index].smap[name]] =
        lx_read_register(renamer->tables.harts[index], name);
  }
}

// Execution resumes inside a block with what its retired SETCs said, and nothing of the flushed ones.
static void reload_carg(const lx_renamer* renamer, unsigned index, uint64_t bid) {
  const lx_block* block = &renamer->tables.harts[index]->block;
  const lx_carg carg = {
      .target = block->target, .condition = block->condition, .has_target = block->has_target};
  lx_carg_write(&renamer->tables.cargs[index], bid, carg, renamer->youngest_ids[index] + 1);
}

static void recover(lx_renamer* renamer, unsigned index) {
  const lx_flush_wire* flush = renamer->in.flush;
  lx_rename_thread* thread = &renamer->threads[index];
  thread->taken = flush->first_killed[index];
  memcpy(thread->smap, thread->cmap, sizeof thread->smap);
  uint16_t kept = thread->mapq_head;
  for (uint16_t i = thread->mapq_head; i != thread->mapq_tail; ++i) {
    const lx_mapq_entry* entry = &thread->mapq[i & renamer->mapq_mask];
    if (lx_before(entry->rid, thread->taken)) {
      thread->smap[entry->name] = entry->tag;
      ++kept;
    } else {
      thread->free_tags[thread->free_count++] = entry->tag;
    }
  }
  thread->mapq_tail = kept;
  const bool keeps_older = flush->kind[index] == LX_FLUSH_YOUNGER;
  const lx_renamed_uop* last_kept =
      &renamer->tables.renamed[lx_handle_at(renamer->setup, index, thread->taken - 1)];
  thread->fifos = keeps_older ? last_kept->fifos : thread->retired_fifos;
  name_fifos(renamer, index);
  if (keeps_older) return;
  reload_carg(renamer, index, flush->flush_bid[index]);
  if (flush->kind[index] == LX_FLUSH_RELOAD) reload_registers(renamer, index);
}

// An entry of a FIFO is free once the fourth younger push has retired.
static bool group_fits(const lx_renamer* renamer, unsigned index) {
  const lx_setup* setup = renamer->setup;
  const lx_params* params = &setup->params;
  const lx_rename_thread* thread = &renamer->threads[index];
  const unsigned t_room = params->core.t_tags - LX_QUEUE_DEPTH -
                          step_back(thread->fifos.t, thread->retired_fifos.t, params->core.t_tags);
  const unsigned u_room = params->core.u_tags - LX_QUEUE_DEPTH -
                          step_back(thread->fifos.u, thread->retired_fifos.u, params->core.u_tags);
  const unsigned mapq_room = params->core.mapq_entries - (uint16_t)(thread->mapq_tail - thread->mapq_head);
  const unsigned p_room = mapq_room < thread->free_count ? mapq_room : thread->free_count;
  if (p_room >= LX_MAX_WIDTH && t_room >= LX_MAX_WIDTH && u_room >= LX_MAX_WIDTH) return true;
  unsigned p = 0, t = 0, u = 0;
  for (lx_rid rid = thread->taken;; ++rid) {
    const lx_uop* uop = &renamer->tables.uops[lx_handle_at(setup, index, rid)];
    const unsigned name = lx_op_of(uop)->dst;
    p += is_mapped(name);
    t += name == LX_DST_T;
    u += name == LX_DST_U;
    if (uop->ends_group) return p <= p_room && t <= t_room && u <= u_room;
  }
}

static void rename_group(lx_renamer* renamer, unsigned index, uint64_t now) {
  const lx_setup* setup = renamer->setup;
  lx_rename_thread* thread = &renamer->threads[index];
  const lx_uop* uop = NULL;
  do {
    const lx_handle handle = lx_handle_at(setup, index, thread->taken++);
    lx_renamed_uop* tags = &renamer->tables.renamed[handle];
    uop = &renamer->tables.uops[handle];
    if (uop->marks & LX_MARK_START_OF_BLOCK) renamer->d3_starts[renamer->d3_start_count++] = uop;
    if (LX_LIKELY(!(uop->marks & LX_MARK_SECOND_OF_PAIR))) rename_sources(renamer, index, uop, tags);
    if (LX_UNLIKELY(uop->marks & LX_MARK_FIRST_OF_PAIR)) {
      rename_pair(renamer, index, handle, lx_handle_at(setup, index, thread->taken));
    } else {
      rename_result(renamer, index, uop, tags);
    }
    lx_trace_stage(setup, uop, LX_STAGE_D2, now);
    lx_trace_stage(setup, uop, LX_STAGE_D3, now + 1);
  } while (!uop->ends_group);
  renamer->youngest_ids[index] = uop->id;
}

static void run_d3(lx_renamer* renamer) {
  for (unsigned i = 0; i < renamer->d3_start_count; ++i) {
    const lx_uop* start = renamer->d3_starts[i];
    if (lx_killed(renamer->in.flush, start)) continue;
    const lx_carg carg = {.target = (uint64_t)lx_op_of(start)->imm};
    lx_carg_write(&renamer->tables.cargs[start->thread], start->bid, carg, start->id);
  }
  renamer->d3_start_count = 0;
}

static uint64_t step(lx_renamer* renamer, uint64_t now, unsigned count) {
  const lx_setup* setup = renamer->setup;
  const lx_flush_wire* flush = renamer->in.flush;
  run_d3(renamer);
  for (unsigned index = 0; index < count; ++index) {
    if (renamer->threads[index].head != renamer->in.retire->head[index]) commit(renamer, index);
    if (lx_is_flushed(flush, index)) recover(renamer, index);
    renamer->out.taken[index] = renamer->out.renamed[index] = renamer->threads[index].taken;
  }
  bool renamed = false, stalled = false;
  for (unsigned tried = 0, index = renamer->last_served; tried < count && !renamed; ++tried) {
    index = lx_next_thread(index, count);
    const lx_rid taken = renamer->threads[index].taken;
    const lx_rid latched = taken - renamer->in.dispatch->dispatched[index];
    if (lx_is_flushed(flush, index) || taken == renamer->in.decode->decoded[index] ||
        latched > 2 * setup->params.core.dispatch_width) {
      continue;
    }
    renamed = group_fits(renamer, index);
    stalled = !renamed;
    if (stalled) continue;
    rename_group(renamer, index, now);
    renamer->out.taken[index] = renamer->threads[index].taken;
    renamer->last_served = index;
  }
  lx_meter(&renamer->counters, &renamer->stall, LX_COUNT_stall_rename_full, stalled, now);
  return renamed ? now + 1 : LX_NEVER;
}

LX_FLATTEN uint64_t lx_renamer_step(lx_renamer* restrict renamer, uint64_t now) {
  return LX_CALL_WITH_THREADS(step, renamer, now);
}

void lx_renamer_describe(const lx_renamer* renamer, lx_text* text) {
  const lx_params* params = &renamer->setup->params;
  for (unsigned i = 0; i < params->core.threads; ++i) {
    const lx_rename_thread* thread = &renamer->threads[i];
    lx_text_add(text, "rename    thread %u: %u P tags free, MapQ %u/%u, %u T and %u U pushes in flight\n", i,
                thread->free_count, (uint16_t)(thread->mapq_tail - thread->mapq_head),
                params->core.mapq_entries,
                step_back(thread->fifos.t, thread->retired_fifos.t, params->core.t_tags),
                step_back(thread->fifos.u, thread->retired_fifos.u, params->core.u_tags));
  }
}
