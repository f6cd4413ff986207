#include "modules/engines/cube/cube_engine.hpp"

#include "modules/engines/builtin.h"
#include "tlm/running_block.hpp"

namespace linxsim {

CubeEngine::CubeEngine(const sc_core::sc_module_name& name, const EngineConfig& config)
    : Engine(name, config.cube, config.clock_period),
      arrays_(config.cube.instances, {config.cube.throughput, config.cube_model, 0}) {}

void CubeEngine::execute(const lx_launch& launch, const lx_engine_host& /*host*/, lx_result& result) {
  lx_cube_execute(&launch, &result);
}

void CubeEngine::run_block(detail::RunningBlock& block) {
  if (!block.take_instance()) return;
  const lx_launch& launch = block.launch();
  execute(launch, block.host(), block.result());
  if (block.result().fault != LX_FAULT_NONE) return;
  lx_cube_array& array = arrays_[block.instance()];
  const bool is_product = launch.selector != LX_CUBE_ACCCVT;
  const lx_pass pass =
      is_product ? lx_cube_time_product(&array, block.now(), launch.data_type, lx_cube_product_shape(&launch))
                 : lx_cube_time_conversion(&array, block.now(), block.result().work);
  block.set_peak_cycles(pass.peak_cycles);
  if (!block.sleep_until(pass.issued_at) && is_product) lx_cube_abandon_product(&array, block.now());
  block.leave_instance();
  block.sleep_until(pass.drained_at);
}

}  // namespace linxsim
