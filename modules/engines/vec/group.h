// The state in which one group of lanes runs a body.
#pragma once

#include "modules/engines/vec/body.h"
#include "modules/engines/vec/store_buffer.h"
#include "modules/engines/vec/vec.h"
#include "modules/isa/float/ieee.h"
#include "modules/isa/hart.h"
#include "modules/isa/system/block_format.h"

// The step that last wrote each place, or 0.
typedef struct {
  uint32_t slots[LX_SLOT_COUNT];
  uint32_t mask;
  uint32_t vectors[LX_VEC_HANDS][LX_VEC_HAND_DEPTH];
  uint32_t outputs[LX_LAUNCH_OUTPUTS][LX_LAUNCH_TILE_BYTES];
} lx_vec_producers;

typedef struct {
  const lx_vec_engine* engine;
  const lx_launch* launch;
  const lx_engine_host* host;
  lx_result* result;
  lx_vec_stores stores;
  lx_fp_env float_env;
  uint32_t breakpoints_passed;
  bool has_lock;

  lx_vec_timing timing;
  lx_vec_producers producers;
  uint32_t first_step;  // of this group
  lx_vec_step step;     // the instruction that is being executed

  // GPRs carry over from group to group. The rest starts afresh.
  uint64_t slots[LX_SLOT_COUNT];
  uint32_t known_gprs;
  uint8_t t_pushes, u_pushes;
  unsigned lanes;
  uint64_t mask;  // p
  uint64_t counters[LX_LOOP_LEVELS][LX_VEC_LANES];
  uint64_t vectors[LX_VEC_HANDS][LX_VEC_HAND_DEPTH][LX_VEC_LANES];  // rings
  uint32_t pushes[LX_VEC_HANDS];
} lx_vec_group;

// One instruction's values, lane by lane.
typedef struct {
  unsigned lanes;                                              // 1 for a uniform instruction
  uint64_t active;                                             // the lanes that it computes
  uint64_t a[LX_VEC_LANES], b[LX_VEC_LANES], c[LX_VEC_LANES];  // sources, extended as their types say
  uint64_t out[LX_VEC_LANES];
} lx_vec_values;

// Declares `lane`.
#define LX_FOR_ACTIVE_LANES(values)                       \
  for (unsigned lane = 0; lane < (values)->lanes; ++lane) \
    if (((values)->active >> lane) & 1U)

// A limit of the model, as opposed to a rule of the ISA, ends the block with a format fault of B.TEXT.
static inline bool lx_vec_over_limit(lx_result* result) {
  return lx_fail_block(result, LX_FAULT_FORMAT, LX_DETAIL_LIMIT << 8 | LX_FAMILY_TEXT);
}

static inline void lx_vec_depend_on(lx_vec_group* group, uint32_t producer) {
  if (producer) group->step.producers[group->step.producer_count++] = producer;
}

// lanes.c: every instruction but reductions and memory accesses.
void lx_vec_compute(lx_vec_group* group, const lx_vec_insn* insn, lx_vec_values* values);
// Folds the active lanes of `values->a` into `*start`, or with no start into the operation's identity.
uint64_t lx_vec_reduce(lx_vec_group* group, const lx_vec_insn* insn, const lx_vec_values* values,
                       const uint64_t* start);

// memory.c: loads, stores, atomics and queues; and at the body's end, the buffered stores.
bool lx_vec_access(lx_vec_group* group, const lx_vec_insn* insn, lx_vec_values* values);
bool lx_vec_write_stores(lx_vec_group* group);
