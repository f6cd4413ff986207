// TAU as an engine: its arithmetic and its timing model.
#pragma once

#include <linxsim/engine.hpp>

namespace linxsim {

class TauEngine final : public Engine {
 public:
  TauEngine(const sc_core::sc_module_name& name, const EngineConfig& config);

 private:
  void execute(const lx_launch& launch, const lx_engine_host& host, lx_result& result) override;
  void run_block(detail::RunningBlock& block) override;

  const lx_tau_model_params params_;
};

}  // namespace linxsim
