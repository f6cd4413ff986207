// TAU's timing: a pipelined unit for each class of operation, which one block at a time feeds.
// docs/reference/tau.md works an example.
#pragma once

#include <linxsim/engine_params.h>

#include "modules/engines/pass.h"
#include "modules/engines/tau/tau.h"

LX_BEGIN_C

lx_pass lx_tau_time(const lx_tau_model_params* params, uint32_t throughput, uint64_t now, lx_tau_class unit,
                    uint64_t elements);

LX_END_C
