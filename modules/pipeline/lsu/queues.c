#include "modules/pipeline/lsu/queues.h"

#include <stdlib.h>

void lx_memory_queues_init(lx_memory_queues* queues, const lx_params* params) {
  queues->load_mask = lx_power_of_two_at_least(params->lsu.liq_entries) - 1;
  queues->store_mask = lx_power_of_two_at_least(params->lsu.stq_entries) - 1;
  queues->loads = lx_zeroed(queues->load_mask + 1, sizeof *queues->loads);
  queues->stores = lx_zeroed(queues->store_mask + 1, sizeof *queues->stores);
}

void lx_memory_queues_release(lx_memory_queues* queues) {
  free(queues->loads);
  free(queues->stores);
}

void lx_memory_queues_truncate(lx_memory_queues* queues, lx_order_ids kept) {
  while (lx_before(kept.loads, queues->load_end)) {
    lx_load_entry* load = lx_load_at(queues, --queues->load_end);
    queues->missed_loads -= load->missed;
    *load = (lx_load_entry){0};
  }
  while (lx_before(kept.stores, queues->store_end))
    *lx_store_at(queues, --queues->store_end) = (lx_store_entry){0};
}

bool lx_forward_from_stq(const lx_memory_queues* queues, uint16_t older_stores, lx_gather* load,
                         uint16_t* blocker) {
  for (uint16_t sid = older_stores; sid != queues->store_head && load->missing;) {
    const lx_store_entry* store = lx_store_at(queues, --sid);
    if (!store->size || !lx_overlap(store->physical, store->size, load->address, load->size)) continue;
    const int shift = 8 * (int)(int64_t)(store->physical - load->address);
    const uint64_t written = lx_low_bytes(UINT64_MAX, store->size);
    const uint64_t bytes = (shift >= 0 ? written << shift : written >> -shift) & load->missing;
    if (bytes && !store->has_data) {
      *blocker = sid;
      return false;
    }
    load->data |= (shift >= 0 ? store->data << shift : store->data >> -shift) & bytes;
    load->missing &= ~bytes;
  }
  return true;
}

const lx_load_entry* lx_find_conflict(const lx_memory_queues* queues, uint16_t lid, uint64_t physical,
                                      uint64_t size) {
  for (; lx_before(lid, queues->load_end); ++lid) {
    const lx_load_entry* load = lx_load_at(queues, lid);
    if (load->size && lx_overlap(load->physical, load->size, physical, size)) return load;
  }
  return NULL;
}
