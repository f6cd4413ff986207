// CUBE as an engine: its arithmetic, and a timing model for each instance.
#pragma once

#include <linxsim/engine.hpp>

#include <vector>

#include "modules/engines/cube/timing.h"

namespace linxsim {

class CubeEngine final : public Engine {
 public:
  CubeEngine(const sc_core::sc_module_name& name, const EngineConfig& config);

 private:
  void execute(const lx_launch& launch, const lx_engine_host& host, lx_result& result) override;
  void run_block(detail::RunningBlock& block) override;
  bool keeps_accumulator() const override { return true; }

  std::vector<lx_cube_array> arrays_;
};

}  // namespace linxsim
