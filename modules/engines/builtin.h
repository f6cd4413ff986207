// What TMA, CUBE and TAU compute. Each checks its own operands, fills the outputs and sets
// `result->work`. False is a fault, which the result holds. None keeps state between blocks.
#pragma once

#include <linxsim/launch.h>

#include "modules/engines/memory_port/footprint.h"
#include "modules/isa/c_api.h"

LX_BEGIN_C

// Work is bytes moved.
bool lx_tma_execute(const lx_launch* launch, const lx_engine_host* host, lx_result* result);
// The memory that a TLOAD or TSTORE names, from its header and the size of its source tile. False for any
// other block, and for some that will fault.
bool lx_tma_footprint(const lx_launch* launch, uint32_t source_bytes, lx_footprint* footprint);
// Work is multiply-accumulates, and for ACCCVT elements converted.
bool lx_cube_execute(const lx_launch* launch, lx_result* result);
// Work is elements processed.
bool lx_tau_execute(const lx_launch* launch, lx_result* result);

LX_END_C
