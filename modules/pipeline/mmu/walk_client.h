// The side of the table walker that fetch and the LSU each hold: a TLB lookup that asks for a walk on a miss.
#pragma once

#include "modules/isa/system/tlb.h"
#include "modules/pipeline/state/meter.h"
#include "modules/pipeline/wires/wires.h"

LX_BEGIN_C

typedef struct {
  lx_walk_request request;
  bool waiting;
  // The last page that a walk found unmapped.
  bool has_unmapped;
  uint64_t unmapped_page;
  lx_counter lookups, misses;
  lx_tlb* tlbs[LX_MAX_THREADS];
} lx_walk_client;

typedef enum {
  LX_LOOKUP_OK,
  LX_LOOKUP_WALKING,  // ask again once lx_walk_client_poll() says so
  LX_LOOKUP_REFUSED,  // a fault or a device: only the oldest instruction may find out which
} lx_lookup;

lx_lookup lx_walk_client_lookup(lx_walk_client* client, lx_counters* counters, const lx_hart* hart,
                                unsigned thread, uint64_t address, lx_access access, uint64_t* physical);
void lx_walk_client_accept(lx_walk_client* client, const lx_walk_answer* answer, uint64_t epoch);

// Whether a walk has just ended. One that began in an earlier translation epoch fills no TLB.
static inline bool lx_walk_client_poll(lx_walk_client* client, const lx_walk_answer* answer,
                                       const uint64_t* epoch) {
  if (LX_LIKELY(!client->waiting) || answer->number != client->request.number) return false;
  lx_walk_client_accept(client, answer, *epoch);
  return true;
}

static inline bool lx_concerns_translations(const lx_maintenance* request) {
  return request->kind == LX_FORGET_TRANSLATIONS || request->kind == LX_FORGET_CONTEXT;
}

LX_END_C
