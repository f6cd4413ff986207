#include "modules/isa/system/tlb.h"

#include <stdlib.h>

enum { MAX_WAYS = 4 };

typedef struct {
  lx_translation translation;
  uint64_t last_use;  // 0 while the entry is empty
} tlb_entry;

struct lx_tlb {
  unsigned sets, ways;
  uint64_t clock;
  tlb_entry entries[];
};

lx_tlb* lx_tlb_create(unsigned entries) {
  lx_tlb* tlb = calloc(1, sizeof *tlb + entries * sizeof(tlb_entry));
  if (!tlb) return NULL;
  tlb->ways = entries < MAX_WAYS ? entries : MAX_WAYS;
  tlb->sets = entries / tlb->ways;
  return tlb;
}

void lx_tlb_destroy(lx_tlb* tlb) { free(tlb); }

static tlb_entry* set_of(lx_tlb* tlb, uint64_t address) {
  return &tlb->entries[((address >> LX_PAGE_BITS) & (tlb->sets - 1)) * tlb->ways];
}

static tlb_entry* find_entry(lx_tlb* tlb, uint64_t address, uint16_t asid) {
  tlb_entry* set = set_of(tlb, address);
  for (unsigned way = 0; way < tlb->ways; way++) {
    const lx_translation* held = &set[way].translation;
    if (set[way].last_use && held->virtual_page == lx_page_of(address) &&
        (held->global || held->asid == asid)) {
      return &set[way];
    }
  }
  return NULL;
}

static tlb_entry* least_recently_used(lx_tlb* tlb, uint64_t address) {
  tlb_entry* set = set_of(tlb, address);
  tlb_entry* oldest = set;
  for (unsigned way = 1; way < tlb->ways; way++) {
    if (set[way].last_use < oldest->last_use) oldest = &set[way];
  }
  return oldest;
}

const lx_translation* lx_tlb_find(lx_tlb* tlb, uint64_t address, uint16_t asid) {
  tlb_entry* entry = find_entry(tlb, address, asid);
  if (!entry) return NULL;
  entry->last_use = ++tlb->clock;
  return &entry->translation;
}

void lx_tlb_insert(lx_tlb* tlb, const lx_translation* translation) {
  tlb_entry* entry = find_entry(tlb, translation->virtual_page, translation->asid);
  if (!entry) entry = least_recently_used(tlb, translation->virtual_page);
  entry->translation = *translation;
  entry->last_use = ++tlb->clock;
}

static bool is_named_by(const lx_translation* held, const lx_maintenance* request) {
  if (request->by_address && held->virtual_page != lx_page_of(request->address)) return false;
  if (!request->by_asid) return true;
  return held->global ? request->by_address : held->asid == request->asid;
}

void lx_tlb_forget(lx_tlb* tlb, const lx_maintenance* request) {
  tlb_entry* entries = request->by_address ? set_of(tlb, request->address) : tlb->entries;
  const unsigned count = request->by_address ? tlb->ways : tlb->sets * tlb->ways;
  for (unsigned i = 0; i < count; i++) {
    if (is_named_by(&entries[i].translation, request)) entries[i].last_use = 0;
  }
}
