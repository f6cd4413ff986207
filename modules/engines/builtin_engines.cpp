// The four built-in engines and their configuration.
#include <linxsim/engine.hpp>

#include "modules/engines/cube/cube_engine.hpp"
#include "modules/engines/tau/tau_engine.hpp"
#include "modules/engines/tma/tma_engine.hpp"
#include "modules/engines/vec/vec_engine.hpp"
#include "tlm/parameter_check.hpp"

namespace linxsim {
namespace {

#define SET_DEFAULTS(member, LIST) \
  {                                \
    auto& group = params.member;   \
    LIST(LX_SET_DEFAULT)           \
  }

lx_engine_params default_params() {
  lx_engine_params params{};
  LX_ENGINE_PARAM_GROUPS(SET_DEFAULTS)
  return params;
}

#define SET_MODEL_DEFAULTS(engine, LIST) SET_DEFAULTS(engine##_model, LIST)

lx_engine_model_params default_model_params() {
  lx_engine_model_params params{};
  LX_ENGINE_MODEL_PARAM_GROUPS(SET_MODEL_DEFAULTS)
  return params;
}

}  // namespace

EngineConfig::EngineConfig()
    : lx_engine_params(default_params()), lx_engine_model_params(default_model_params()) {}

std::string EngineConfig::problem() const {
#define GROUP(group, LIST)                                                     \
  if (const std::string found = EngineTiming(group).problem(); !found.empty()) \
    return "engine." #group "." + found;
  LX_ENGINE_PARAM_GROUPS(GROUP)
#undef GROUP
#define GROUP(engine, LIST)                           \
  {                                                   \
    const auto& group = engine##_model;               \
    const std::string prefix = "engine." #engine "."; \
    LIST(LX_RETURN_PROBLEM)                           \
  }
  LX_ENGINE_MODEL_PARAM_GROUPS(GROUP)
#undef GROUP
  return clock_period == sc_core::SC_ZERO_TIME ? "the engines' clock period is 0" : "";
}

BuiltinEngines::BuiltinEngines(const sc_core::sc_module_name& name, const EngineConfig& config)
    : sc_module(name) {
  const std::shared_ptr<lx_iotlb> iotlb = make_iotlb(config.tma_model.iotlb_entries);
  tma_ = std::make_unique<TmaEngine>("tma", config, iotlb);
  cube_ = std::make_unique<CubeEngine>("cube", config);
  tau_ = std::make_unique<TauEngine>("tau", config);
  vec_ = std::make_unique<VecEngine>("vec", config, iotlb);
}

BuiltinEngines::~BuiltinEngines() = default;

void BuiltinEngines::attach_to(Cpu& cpu) {
  cpu.attach(*tma_, EngineRoute::of(LX_LAUNCH_TMA));
  cpu.attach(*cube_, EngineRoute::of(LX_LAUNCH_CUBE));
  cpu.attach(*tau_, EngineRoute::of(LX_LAUNCH_TEPL));
  cpu.attach(*vec_, EngineRoute::vector_blocks());
}

Engine& BuiltinEngines::tma() { return *tma_; }
Engine& BuiltinEngines::cube() { return *cube_; }
Engine& BuiltinEngines::tau() { return *tau_; }
Engine& BuiltinEngines::vec() { return *vec_; }

std::vector<Engine*> BuiltinEngines::all() const { return {tma_.get(), cube_.get(), tau_.get(), vec_.get()}; }

std::vector<Counter> BuiltinEngines::counters() const {
  std::vector<Counter> counters;
  for (const Engine* engine : all()) {
    for (Counter& counter : engine->counters()) counters.push_back(std::move(counter));
  }
  return counters;
}

}  // namespace linxsim
