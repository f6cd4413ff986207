#include "modules/engines/tau/timing.h"

lx_pass lx_tau_time(const lx_tau_model_params* params, uint32_t throughput, uint64_t now, lx_tau_class unit,
                    uint64_t elements) {
  const struct {
    uint32_t percent, stages;
  } units[] = {
      [LX_TAU_CLASS_ALU] = {params->alu_rate, params->alu_latency},
      [LX_TAU_CLASS_MULTIPLY] = {params->multiply_rate, params->multiply_latency},
      [LX_TAU_CLASS_CONVERT] = {params->convert_rate, params->convert_latency},
      [LX_TAU_CLASS_DIVIDE] = {params->divide_rate, params->divide_latency},
      [LX_TAU_CLASS_TRANSCENDENTAL] = {params->transcendental_rate, params->transcendental_latency},
      [LX_TAU_CLASS_REDUCE] = {params->reduce_rate, params->reduce_latency},
      [LX_TAU_CLASS_PERMUTE] = {params->permute_rate, params->permute_latency},
      [LX_TAU_CLASS_GATHER] = {params->gather_rate, params->gather_latency},
  };
  return lx_pass_through(now, elements, throughput, units[unit].percent, units[unit].stages);
}
