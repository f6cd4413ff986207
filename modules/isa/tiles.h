// The architectural tile registers: four hands of eight, addressed as queues, and the accumulator.
#pragma once

#include <stdint.h>

#include "modules/isa/c_api.h"

LX_BEGIN_C

enum {
  LX_HAND_COUNT = 4,
  LX_HAND_DEPTH = 8,
  LX_HAND_ACCUMULATOR = 4,                              // as a destination
  LX_TILE_ACCUMULATOR = LX_HAND_COUNT * LX_HAND_DEPTH,  // as a source
  LX_TILE_CAPACITY = 4096,
};

typedef struct {
  uint32_t size;  // 0 until first written
  // The matrix that an accumulator or a tile of fractals holds
  uint16_t rows, columns;
  uint32_t data_type;
  uint32_t order;  // lx_tile_order
  uint8_t bytes[LX_TILE_CAPACITY];
} lx_tile;

typedef struct {
  lx_tile hands[LX_HAND_COUNT][LX_HAND_DEPTH];
  lx_tile accumulator;
  uint8_t pushes[LX_HAND_COUNT];
} lx_tile_file;

// `id` is 8 * hand + depth, where depth 0 is the newest, or LX_TILE_ACCUMULATOR. This is the register that
// it names once the hands have had `pushes`.
static inline const lx_tile* lx_tile_after(const lx_tile_file* file, const uint8_t pushes[LX_HAND_COUNT],
                                           unsigned id) {
  if (id == LX_TILE_ACCUMULATOR) return &file->accumulator;
  const unsigned hand = id / LX_HAND_DEPTH;
  return &file->hands[hand][(pushes[hand] - 1U - id) % LX_HAND_DEPTH];
}

static inline lx_tile* lx_tile_at(lx_tile_file* file, unsigned id) {
  return (lx_tile*)lx_tile_after(file, file->pushes, id);
}

// The tile that becomes the hand's newest, for the caller to fill.
static inline lx_tile* lx_tile_push(lx_tile_file* file, unsigned hand) {
  if (hand == LX_HAND_ACCUMULATOR) return &file->accumulator;
  return &file->hands[hand][file->pushes[hand]++ % LX_HAND_DEPTH];
}

LX_END_C
