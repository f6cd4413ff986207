#include "modules/engines/tau/tau_engine.hpp"

#include "modules/engines/builtin.h"
#include "modules/engines/tau/timing.h"
#include "tlm/running_block.hpp"

namespace linxsim {

TauEngine::TauEngine(const sc_core::sc_module_name& name, const EngineConfig& config)
    : Engine(name, config.tau, config.clock_period), params_(config.tau_model) {}

void TauEngine::execute(const lx_launch& launch, const lx_engine_host& /*host*/, lx_result& result) {
  lx_tau_execute(&launch, &result);
}

void TauEngine::run_block(detail::RunningBlock& block) {
  if (!block.take_instance()) return;
  execute(block.launch(), block.host(), block.result());
  if (block.result().fault != LX_FAULT_NONE) return;
  const lx_pass pass = lx_tau_time(&params_, timing().throughput, block.now(),
                                   lx_tau_class_of(block.launch().selector), block.result().work);
  block.set_peak_cycles(pass.peak_cycles);
  block.sleep_until(pass.issued_at);
  block.leave_instance();
  block.sleep_until(pass.drained_at);
}

}  // namespace linxsim
