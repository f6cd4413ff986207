#include "platform/system/system.hpp"

#include <algorithm>
#include <set>

#include "platform/soc/parts.hpp"
#include "platform/support/error.hpp"

namespace linxsim {
namespace {

using Role = ComponentType::Role;

class Setup final : public ComponentSetup {
 public:
  Setup(const SystemConfig& config, Soc& soc, const ComponentType& type, BuiltComponent& built)
      : config_(config), soc_(soc), type_(type), built_(built) {}

  uint64_t number(std::string_view name) const override {
    const Parameter& parameter = find(name);
    if (parameter.kind == ParameterKind::kChoice) refuse("{} is a choice, not a number", parameter.key);
    return config_.get(parameter);
  }

  bool flag(std::string_view name) const override {
    return config_.get(find(name, ParameterKind::kFlag, "flag"));
  }

  std::string choice(std::string_view name) const override {
    const Parameter& parameter = find(name, ParameterKind::kChoice, "choice");
    return parameter.spell(config_.get(parameter));
  }

  EngineTiming timing() const override {
    if (type_.role != Role::kEngine) refuse("only an engine has timing()");
    EngineTiming timing;
#define LX_READ(name, ...) timing.name = static_cast<uint32_t>(number(#name));
    LX_ENGINE_PARAMS(LX_READ, 0, "", 1, "", "")
#undef LX_READ
    return timing;
  }

  unsigned core() const override { return built_.core; }
  sc_core::sc_time clock_period() const override { return soc_.config().cpu.clock_period; }
  Soc& soc() override { return soc_; }

  void add_counter(const std::string& name, const std::string& description, const uint64_t& value) override {
    check_name("a counter", name);
    counters.push_back({name, description, &value});
  }

  void declare_stateless() override { built_.is_stateless = true; }

  void declare_state(std::function<std::string()> save,
                     std::function<void(std::string_view)> restore) override {
    if (!save || !restore) refuse("declare_state() needs both of its functions");
    built_.save = std::move(save);
    built_.restore = std::move(restore);
  }

  std::vector<PublishedCounter> counters;

 private:
  const Parameter& find(std::string_view name) const {
    return config_.catalog().find(fmt::format("{}.{}", built_.key, name));
  }

  const Parameter& find(std::string_view name, ParameterKind kind, const char* kind_name) const {
    const Parameter& parameter = find(name);
    if (parameter.kind != kind) refuse("{} is not a {}", parameter.key, kind_name);
    return parameter;
  }

  const SystemConfig& config_;
  Soc& soc_;
  const ComponentType& type_;
  BuiltComponent& built_;
};

// A level of SystemC's hierarchy, so that every copy of a component has the name that the user gave it.
struct Scope final : sc_core::sc_module {
  Scope(const sc_core::sc_module_name& name, const std::function<void()>& build) : sc_module(name) {
    build();
  }
};

void check_counters(const std::vector<Counter>& counters, std::set<std::string> taken) {
  for (const Counter& counter : counters) {
    if (!taken.insert(counter.name).second) refuse("the counter {} is declared twice", counter.name);
  }
}

void wire_engine(Soc& soc, const ComponentType& type, const BuiltComponent& built, const Setup& setup) {
  auto& engine = static_cast<Engine&>(*built.module);
  for (const auto& [name, description, value] : setup.counters) engine.add_counter(name, description, *value);
  check_counters(engine.counters(), {built.key + ".lost_slots", built.key + ".own_slots"});
  // Counters are summed over the cores by their position.
  if (built.core > 0) {
    const std::vector<Counter>
        first = parts_of(soc).engines[0][parts_of(soc).engines[built.core].size()]->counters(),
        own = engine.counters();
    const auto same_name = [](const Counter& a, const Counter& b) { return a.name == b.name; };
    if (!std::equal(first.begin(), first.end(), own.begin(), own.end(), same_name)) {
      refuse("it must have the same counters on every core");
    }
  }
  parts_of(soc).attach(built.core, engine, type.route);
}

BuiltComponent build(const SystemConfig& config, Soc& soc, const ComponentType& type, unsigned core) {
  BuiltComponent built;
  built.key = key_of(type);
  built.core = core;
  Setup setup(config, soc, type, built);
  ComponentType::Instance instance = type.build(type.name.c_str(), setup);
  built.module = std::move(instance.module);
  if (built.module->basename() != type.name)
    refuse("its constructor must pass its name on to its base class");
  if (type.role == Role::kEngine) {
    wire_engine(soc, type, built, setup);
    return built;
  }
  if (instance.socket) parts_of(soc).bind_memory_model(*instance.socket);
  for (const auto& [name, description, value] : setup.counters) {
    parts_of(soc).added_counters.push_back({built.key + "." + name, description, value});
  }
  check_counters(soc.counters(), {});
  return built;
}

}  // namespace

System::System(const SystemConfig& config) : soc_("soc", config) {
  const auto add_scope = [&](const std::string& name, Role role, unsigned core) {
    const auto build_all = [&] {
      for (const ComponentType& type : config.catalog().components()) {
        try {
          if (type.role == role) components_.push_back(build(config, soc_, type, core));
        } catch (const std::exception& error) {
          refuse("{}: {}", key_of(type), error.what());
        }
      }
    };
    scopes_.push_back(std::make_unique<Scope>(name.c_str(), build_all));
  };
  for (unsigned core = 0; core < soc_.cores(); ++core)
    add_scope(fmt::format("engines{}", core), Role::kEngine, core);
  add_scope("devices", Role::kDevice, 0);
  add_scope("memory", Role::kMemory, 0);
}

}  // namespace linxsim
