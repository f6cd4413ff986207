// A set-associative cache of translations, tagged by ASID.
#pragma once

#include "modules/isa/system/translation.h"

LX_BEGIN_C

typedef struct lx_tlb lx_tlb;

// `entries` is a power of two.
lx_tlb* lx_tlb_create(unsigned entries);
void lx_tlb_destroy(lx_tlb* tlb);
const lx_translation* lx_tlb_find(lx_tlb* tlb, uint64_t address, uint16_t asid);
void lx_tlb_insert(lx_tlb* tlb, const lx_translation* translation);
void lx_tlb_forget(lx_tlb* tlb, const lx_maintenance* request);

LX_END_C
