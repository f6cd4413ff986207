// Checks on a launch that CUBE and TAU share. Each returns false after refusing the block.
#pragma once

#include <linxsim/launch.h>

static inline bool lx_need(const lx_launch* launch, lx_family family, lx_result* result) {
  return lx_launch_has(launch, family) || lx_refuse_block(result, family, LX_DETAIL_MISSING);
}

// Exactly this many named source tiles, and one destination.
static inline bool lx_need_tiles(const lx_launch* launch, unsigned sources, lx_result* result) {
  const unsigned named = launch->input_count - launch->reads_accumulator;
  if (named < sources || launch->output_count == 0)
    return lx_refuse_block(result, LX_FAMILY_IOT, LX_DETAIL_MISSING);
  return named == sources || lx_refuse_block(result, LX_FAMILY_IOT, LX_DETAIL_CONFLICT);
}

// The bytes that a source offers. One that was never written reads as zeros, unless the launch is strict.
static inline uint32_t lx_source_size(const lx_launch* launch, unsigned input) {
  const uint32_t size = launch->inputs[input].size;
  return size != 0 || launch->strict ? size : (uint32_t)LX_LAUNCH_TILE_BYTES;
}

static inline bool lx_need_room(uint64_t elements, unsigned type, uint32_t size, lx_result* result) {
  return elements * lx_data_bits(type) <= 8 * (uint64_t)size ||
         lx_refuse_block(result, LX_FAMILY_IOT, LX_DETAIL_INVALID);
}

// No tile has more elements than this, so products of such dimensions cannot wrap.
enum { LX_MAX_ELEMENTS = 2 * LX_LAUNCH_TILE_BYTES };

static inline bool lx_need_sane_dimensions(const lx_launch* launch, lx_result* result) {
  for (int i = 0; i < 3; i++) {
    if (launch->dimensions[i] > LX_MAX_ELEMENTS)
      return lx_refuse_block(result, LX_FAMILY_DIM, LX_DETAIL_INVALID);
  }
  return true;
}
