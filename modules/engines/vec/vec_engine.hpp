// VEC: lx_vec_execute() and its timing model, as an engine.
#pragma once

#include "modules/engines/memory_port/block_memory.hpp"

namespace linxsim {

class VecEngine final : public MemoryEngine {
 public:
  VecEngine(const sc_core::sc_module_name& name, const EngineConfig& config, std::shared_ptr<lx_iotlb> iotlb);

 private:
  void execute(const lx_launch& launch, const lx_engine_host& host, lx_result& result) override;
  void run_block(detail::RunningBlock& block) override;

  const lx_vec_model_params params_;
};

}  // namespace linxsim
