#include "modules/pipeline/bisq/memory_order.h"

#include "modules/engines/builtin.h"

// Its bytes are not there yet, but its size is known.
static uint32_t source_size(const lx_bisq* bisq, const lx_tile_source* source) {
  if (!source->in_flight) return source->committed->size;
  return lx_bisq_at(bisq, source->producer)->block.job.launch.output_sizes[source->output];
}

void lx_predict_accesses(lx_launcher* launcher, unsigned index, lx_bisq_entry* entry) {
  lx_launcher_thread* thread = &launcher->threads[index];
  const lx_job* job = &entry->block.job;
  lx_block_access* access = &entry->access;
  if (!job->shape.reads_memory && !job->shape.writes_memory) return;
  access->is_snooped = launcher->engines.uses_memory_port(launcher->engines.context, entry->engine);
  const uint32_t source_bytes = job->shape.input_count ? source_size(&thread->bisq, &entry->sources[0]) : 0;
  access->is_known = access->is_snooped && lx_tma_footprint(&job->launch, source_bytes, &access->footprint);
  if (!job->shape.reads_memory) return;
  access->awaits_all =
      !access->is_snooped || entry->resumed || lx_use_wait(lx_waits_of(&thread->dependences, job->launch.pc));
  access->awaits_unknown = lx_use_wait(&thread->dependences.any_waits);
}

static bool awaits_block(const lx_bisq_entry* reader, const lx_bisq_entry* older) {
  const lx_block_access *read = &reader->access, *write = &older->access;
  if (!older->block.job.shape.writes_memory) return false;
  // Another engine may reach memory by a way of its own.
  if (!read->is_snooped || !write->is_snooped) return true;
  if (older->state > LX_BISQ_LAUNCHED) return false;
  if (read->awaits_all) return true;
  return read->is_known && write->is_known ? lx_footprints_overlap(&read->footprint, &write->footprint)
                                           : read->awaits_unknown;
}

// Looks at each older block until it no longer holds this one.
static bool blocks_allow(const lx_bisq* bisq, uint16_t block) {
  lx_bisq_entry* entry = lx_bisq_at(bisq, block);
  uint16_t* distance = &entry->access.blocks_passed;
  for (; *distance < (uint16_t)(block - bisq->head); ++*distance) {
    if (awaits_block(entry, lx_bisq_at(bisq, block - 1 - *distance))) return false;
  }
  return true;
}

static bool stores_drained(lx_launcher* launcher, unsigned index, const lx_bisq_entry* entry) {
  if (launcher->in.lsu->stores_drained[index] == entry->older_stores) return true;
  // Cutting short the merging of stores helps only once the last of them has left the STQ.
  if (launcher->in.lsu->stores_freed[index] == entry->older_stores) launcher->out.drain_wanted |= 1U << index;
  return false;
}

static const lx_store_address* store_address(const lx_launcher* launcher, unsigned index, uint16_t sid) {
  return &launcher->tables.store_addresses[lx_store_address_row(launcher->setup, index, sid)];
}

// The IOMMU most likely maps as the CPU's MMU does, or not at all.
static bool awaits_store(const lx_block_access* read, const lx_store_address* store) {
  if (store->is_serial) return true;
  if (!read->is_known) return read->awaits_unknown;
  return lx_footprint_touches(&read->footprint, store->physical, store->size) ||
         lx_footprint_touches(&read->footprint, store->address, store->size);
}

static bool stores_allow(lx_launcher* launcher, unsigned index, lx_bisq_entry* entry) {
  const lx_setup* setup = launcher->setup;
  const uint16_t first = launcher->in.lsu->stores_drained[index];
  const unsigned pending = (uint16_t)(entry->older_stores - first);
  entry->access.first_passed_store = first;
  if (!pending) return true;
  if (lx_before(launcher->in.lsu->stores_resolved[index], entry->older_stores)) return false;
  // Younger stores must not take the rows of these before they have been checked.
  bool waits =
      entry->access.awaits_all || pending + setup->params.lsu.stq_entries > setup->store_address_mask;
  for (uint16_t sid = first; !waits && sid != entry->older_stores; ++sid) {
    waits = awaits_store(&entry->access, store_address(launcher, index, sid));
  }
  return !waits || stores_drained(launcher, index, entry);
}

bool lx_memory_allows_launch(lx_launcher* launcher, unsigned index, uint16_t block) {
  const lx_bisq* bisq = &launcher->threads[index].bisq;
  lx_bisq_entry* entry = lx_bisq_at(bisq, block);
  if (!entry->block.job.shape.reads_memory) return true;
  return blocks_allow(bisq, block) && stores_allow(launcher, index, entry);
}

static void overtake(lx_launcher_thread* thread, lx_bisq_entry* entry, bool by_own_write) {
  entry->overtaken = true;
  if (by_own_write) lx_train_dependence(&thread->dependences, entry->block.job.launch.pc);
}

// A thread's own stores are not snooped as they drain.
void lx_check_passed_stores(lx_launcher* launcher, unsigned index, lx_bisq_entry* entry) {
  const lx_read_set* reads = &entry->block.job.early_reads;
  if (!reads->count || entry->permitted) return;
  for (uint16_t sid = entry->access.first_passed_store; sid != entry->older_stores; ++sid) {
    const lx_store_address* store = store_address(launcher, index, sid);
    if (lx_read_set_touches(reads, store->physical, store->size))
      overtake(&launcher->threads[index], entry, true);
  }
}

void lx_snoop_early_reads(lx_launcher* launcher, unsigned index, const lx_snoop* snoop) {
  lx_launcher_thread* thread = &launcher->threads[index];
  for (uint16_t block = thread->bisq.head; block != thread->bisq.gathering; ++block) {
    lx_bisq_entry* entry = lx_bisq_at(&thread->bisq, block);
    const lx_read_set* reads = &entry->block.job.early_reads;
    if (reads->count && !entry->permitted && lx_read_set_touches(reads, snoop->address, snoop->size)) {
      overtake(thread, entry, !snoop->invalidates_dcache);
    }
  }
}

bool lx_memory_allows_permission(lx_launcher* launcher, unsigned index, const lx_bisq_entry* entry) {
  return stores_drained(launcher, index, entry);
}
