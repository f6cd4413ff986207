#include "modules/pipeline/bisq/memory_order.h"

static bool stores_drained(lx_launcher* launcher, unsigned index, const lx_bisq_entry* entry) {
  if (launcher->in.lsu->stores_drained[index] == entry->older_stores) return true;
  // Cutting short the merging of stores helps only once the last of them has left the STQ.
  if (launcher->in.lsu->stores_freed[index] == entry->older_stores) launcher->out.drain_wanted |= 1U << index;
  return false;
}

bool lx_memory_allows_launch(lx_launcher* launcher, unsigned index, uint16_t block) {
  const lx_bisq* bisq = &launcher->threads[index].bisq;
  const lx_bisq_entry* entry = lx_bisq_at(bisq, block);
  if (!entry->block.job.shape.reads_memory) return true;
  for (uint16_t older = bisq->head; older != block; ++older) {
    if (lx_bisq_at(bisq, older)->block.job.shape.writes_memory) return false;
  }
  return stores_drained(launcher, index, entry);
}

bool lx_memory_allows_permission(lx_launcher* launcher, unsigned index, const lx_bisq_entry* entry) {
  return stores_drained(launcher, index, entry);
}
