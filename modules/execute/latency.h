// How long each class of operation takes: the cycles from its pick to that of a dependent, but for the
// contract's gap, by which latencies above 1 take one more.
#pragma once

#include <linxsim/params.h>

#include "modules/isa/insn.h"

static inline unsigned lx_latency_of(const lx_params* params, unsigned issue_class) {
  switch (issue_class) {
    case LX_CLASS_MULTIPLY: return params->core.multiply_latency;
    case LX_CLASS_DIVIDE: return params->core.divide_latency;
    case LX_CLASS_FSU: return params->core.float_latency;
    case LX_CLASS_FSU_DIVIDE: return params->core.float_divide_latency;
    default: return params->core.alu_latency;
  }
}
