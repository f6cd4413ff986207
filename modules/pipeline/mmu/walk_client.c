#include "modules/pipeline/mmu/walk_client.h"

lx_lookup lx_walk_client_lookup(lx_walk_client* client, lx_counters* counters, const lx_hart* hart,
                                unsigned thread, uint64_t address, lx_access access, uint64_t* physical) {
  ++counters->of[client->lookups];
  const lx_translation* found = lx_tlb_find(client->tlbs[thread], address, lx_current_asid(hart));
  if (found) {
    *physical = found->physical_page | lx_page_offset(address);
    return !found->device && lx_permits(hart, found, access) ? LX_LOOKUP_OK : LX_LOOKUP_REFUSED;
  }
  if (client->has_unmapped && client->request.thread == thread &&
      client->unmapped_page == lx_page_of(address)) {
    return LX_LOOKUP_REFUSED;
  }
  if (!client->waiting) {
    client->request = (lx_walk_request){address, thread, client->request.number + 1};
    client->waiting = true;
    client->has_unmapped = false;
    ++counters->of[client->misses];
  }
  return LX_LOOKUP_WALKING;
}

void lx_walk_client_accept(lx_walk_client* client, const lx_walk_answer* answer, uint64_t epoch) {
  client->waiting = false;
  if (answer->epoch != epoch) return;
  if (answer->mapped) {
    lx_tlb_insert(client->tlbs[client->request.thread], &answer->translation);
  } else {
    client->has_unmapped = true;
    client->unmapped_page = lx_page_of(client->request.address);
  }
}
