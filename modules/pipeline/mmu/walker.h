// The table walker: one walk for fetch and one for the LSU at a time, each level a bus transaction.
#pragma once

#include "modules/pipeline/ports/memory_port.h"
#include "modules/pipeline/state/setup.h"
#include "modules/pipeline/wires/wires.h"

LX_BEGIN_C

enum { LX_WALK_FOR_FETCH, LX_WALK_FOR_DATA, LX_WALK_CLIENTS };

typedef struct {
  const lx_walk_request* in;
  lx_walk_answer out;
  bool walking;
  uint64_t epoch;
  lx_walk walk;
  lx_bus_request read;
} lx_walker_lane;

typedef struct {
  lx_memory_port memory;
  const uint64_t* translation_epoch;  // an input, like each lane's `in`
  const lx_hart* const* harts;
  lx_walker_lane lanes[LX_WALK_CLIENTS];
} lx_walker;

lx_walker* lx_walker_create(const lx_hart* const* harts, const lx_memory_port* memory);
void lx_walker_destroy(lx_walker* walker);
uint64_t lx_walker_step(lx_walker* walker, uint64_t now);
bool lx_walker_idle(const lx_walker* walker);

LX_END_C
