#include "modules/pipeline/mmu/walk_client.h"

static lx_tlb* tlb_of(const lx_walk_client* client, const lx_machine* machine, unsigned thread) {
  return client->for_fetch ? machine->threads[thread].itlb : machine->threads[thread].dtlb;
}

lx_lookup lx_walk_client_lookup(lx_walk_client* client, lx_machine* machine, unsigned thread,
                                uint64_t address, lx_access access, uint64_t* physical) {
  const lx_hart* hart = machine->threads[thread].hart;
  ++machine->counters[client->for_fetch ? LX_COUNT_itlb_lookups : LX_COUNT_dtlb_lookups];
  const lx_translation* found = lx_tlb_find(tlb_of(client, machine, thread), address, lx_current_asid(hart));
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
    ++machine->counters[client->for_fetch ? LX_COUNT_itlb_misses : LX_COUNT_dtlb_misses];
  }
  return LX_LOOKUP_WALKING;
}

void lx_walk_client_accept(lx_walk_client* client, lx_machine* machine, const lx_walk_answer* answer) {
  client->waiting = false;
  if (answer->epoch != machine->translation_epoch) return;
  if (answer->mapped) {
    lx_tlb_insert(tlb_of(client, machine, client->request.thread), &answer->translation);
  } else {
    client->has_unmapped = true;
    client->unmapped_page = lx_page_of(client->request.address);
  }
}
