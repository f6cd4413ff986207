// VEC: runs a vector block's body, and takes the time that the timing model says.
#pragma once

#include <linxsim/launch.h>

#include "modules/engines/vec/timing.h"

LX_BEGIN_C

// Groups are executed one after another, but overlap in time. So a load's values are taken as it is executed,
// and its read of memory, which gives only its time, starts when it issues.
typedef struct {
  lx_vec_model_params params;
  uint64_t throughput;
  lx_vec_clock clock;  // its context is also that of the calls below
  // Fills the spans with no transaction, and gives the number of a read for the clock. 0 means a fault, or
  // that only a transaction can.
  uint32_t (*preview)(void* context, const lx_span* spans, size_t count);
  // In place of those of lx_engine_host.
  bool (*read)(void* context, const lx_span* spans, size_t count);
  bool (*write)(void* context, const lx_span* spans, size_t count);
  // The block needs the lanes no more.
  void (*leave_lanes)(void* context);
} lx_vec_engine;

// Work is lane operations: a vector instruction counts its group's lanes, and any other one. False is a
// fault, which the result holds, or a cancel.
bool lx_vec_execute(const lx_vec_engine* engine, const lx_launch* launch, const lx_engine_host* host,
                    lx_result* result);

LX_END_C
