#include "modules/pipeline/mmu/walker.h"

#include <stdlib.h>
#include <string.h>

lx_walker* lx_walker_create(const lx_hart* const* harts, const lx_memory_port* memory) {
  lx_walker* walker = lx_zeroed(1, sizeof *walker);
  walker->harts = harts;
  walker->memory = *memory;
  return walker;
}

void lx_walker_destroy(lx_walker* walker) { free(walker); }

static void answer(lx_walker_lane* lane, bool mapped) {
  lane->walking = false;
  lane->out.translation = lane->walk.result;
  lane->out.epoch = lane->epoch;
  lane->out.mapped = mapped;
  lane->out.number = lane->in->number;
}

// A walk may be on a wrong path, so it never reads a device.
static void proceed(const lx_memory_port* memory, lx_walker_lane* lane, lx_walk_status status) {
  const uint64_t address = lane->walk.descriptor_address;
  if (status != LX_WALK_READ || memory->is_device(memory->context, address, 8)) {
    answer(lane, status == LX_WALK_DONE);
    return;
  }
  lane->walking = true;
  lane->read.address = address;
  lane->read.size = sizeof(uint64_t);
  lane->read.priority = LX_PRIORITY_WALK;
  lx_start_request(memory, &lane->read);
}

uint64_t lx_walker_step(lx_walker* walker, uint64_t now) {
  uint64_t wake = LX_NEVER;
  for (int i = 0; i < LX_WALK_CLIENTS; ++i) {
    lx_walker_lane* lane = &walker->lanes[i];
    if (!lane->walking && lane->in->number != lane->out.number) {
      lane->epoch = *walker->translation_epoch;
      proceed(&walker->memory, lane,
              lx_walk_begin(walker->harts[lane->in->thread], lane->in->address, &lane->walk));
    } else if (lane->walking && lane->read.done_at <= now) {
      uint64_t descriptor = 0;
      memcpy(&descriptor, lane->read.data, sizeof descriptor);
      proceed(&walker->memory, lane, lane->read.ok ? lx_walk_feed(&lane->walk, descriptor) : LX_WALK_FAULT);
    }
    if (lane->walking) wake = lx_earlier(wake, lane->read.done_at);
  }
  return wake;
}

bool lx_walker_idle(const lx_walker* walker) {
  return !walker->lanes[LX_WALK_FOR_FETCH].walking && !walker->lanes[LX_WALK_FOR_DATA].walking;
}
