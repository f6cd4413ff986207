// The side of the table walker that fetch and the LSU each hold: a TLB lookup that asks for a walk on a miss.
#pragma once

#include "modules/pipeline/state/machine.h"

LX_BEGIN_C

typedef struct {
  lx_walk_request request;
  bool waiting;
  bool for_fetch;
  // The last page that a walk found unmapped.
  bool has_unmapped;
  uint64_t unmapped_page;
} lx_walk_client;

typedef enum {
  LX_LOOKUP_OK,
  LX_LOOKUP_WALKING,  // ask again once lx_walk_client_poll() says so
  LX_LOOKUP_REFUSED,  // a fault or a device: only the oldest instruction may find out which
} lx_lookup;

lx_lookup lx_walk_client_lookup(lx_walk_client* client, lx_machine* machine, unsigned thread,
                                uint64_t address, lx_access access, uint64_t* physical);
void lx_walk_client_accept(lx_walk_client* client, lx_machine* machine, const lx_walk_answer* answer);

// Whether a walk has just ended.
static inline bool lx_walk_client_poll(lx_walk_client* client, lx_machine* machine,
                                       const lx_walk_answer* answer) {
  if (LX_LIKELY(!client->waiting) || answer->number != client->request.number) return false;
  lx_walk_client_accept(client, machine, answer);
  return true;
}

LX_END_C
