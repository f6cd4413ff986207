// The whole linxsim command line, on a SoC with your own engines, devices or memory model. Link
// linxsim::tools; docs/integrators/simulator.md is the manual.
//
//   int sc_main(int argc, char* argv[]) {
//     linxsim::Simulator simulator("explore");
//     simulator.add_engine<Sorter>("sorter", linxsim::EngineRoute::of(LX_LAUNCH_TEPL, 0x40));
//     return simulator.main(argc, argv);
//   }
#pragma once

#include <linxsim/parameter.hpp>
#include <linxsim/soc.hpp>

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace linxsim {

// What a component's constructor is given; it lasts only as long as that call. Only linxsim implements it.
class ComponentSetup {
 public:
  // The value of one of the component's own parameters, by its name without the component's key.
  virtual uint64_t number(std::string_view parameter) const = 0;
  virtual bool flag(std::string_view parameter) const = 0;
  virtual std::string choice(std::string_view parameter) const = 0;
  // An engine's timing parameters, and the core that this copy of it serves.
  virtual EngineTiming timing() const = 0;
  virtual unsigned core() const = 0;

  virtual sc_core::sc_time clock_period() const = 0;
  // For a device to map itself, connect as a master and drive an interrupt line. It outlives the component.
  virtual Soc& soc() = 0;

  // Publishes `value`, which must last as long as the component and only grow.
  virtual void add_counter(const std::string& name, const std::string& description,
                           const uint64_t& value) = 0;

  // A checkpoint is refused unless every component has called one of these two.
  virtual void declare_stateless() = 0;
  // `save` runs once the CPUs have halted, and `restore` before the simulation starts. Either may refuse by
  // throwing a std::exception.
  virtual void declare_state(std::function<std::string()> save,
                             std::function<void(std::string_view bytes)> restore) = 0;

 protected:
  ~ComponentSetup() = default;
};

namespace detail {

struct ComponentType {
  enum class Role { kEngine, kDevice, kMemory };
  struct Instance {
    std::unique_ptr<sc_core::sc_module> module;
    tlm::tlm_base_target_socket_b<>* socket = nullptr;  // a memory model's
  };

  Role role;
  std::string name;
  std::vector<ParameterSpec> parameters;
  std::function<Instance(const char* name, ComponentSetup& setup)> build;
  EngineRoute route{};
  EngineTiming timing{};
};

}  // namespace detail

// Each component is an sc_module with a constructor (const sc_module_name&, ComponentSetup&). It is built
// only by the commands that simulate, once its parameters are known.
class Simulator {
 public:
  // The name is what the help and the messages call the program.
  explicit Simulator(std::string name) : name_(std::move(name)) {}

  // Gives each core an engine of this class for the blocks that `route` matches. Its key is engine.NAME, and
  // besides `parameters` it has those of EngineTiming, whose defaults are `timing`.
  template <class EngineClass>
  void add_engine(std::string name, const EngineRoute& route, std::vector<ParameterSpec> parameters = {},
                  const EngineTiming& timing = {}) {
    const auto build = [](const char* module_name, ComponentSetup& setup) {
      return Type::Instance{std::unique_ptr<Engine>(std::make_unique<EngineClass>(module_name, setup))};
    };
    components_.push_back(
        {Type::Role::kEngine, std::move(name), std::move(parameters), build, route, timing});
  }

  // One for the whole SoC, which wires itself in through ComponentSetup::soc(). Its key is device.NAME.
  template <class DeviceClass>
  void add_device(std::string name, std::vector<ParameterSpec> parameters = {}) {
    const auto build = [](const char* module_name, ComponentSetup& setup) {
      return Type::Instance{std::make_unique<DeviceClass>(module_name, setup)};
    };
    components_.push_back({Type::Role::kDevice, std::move(name), std::move(parameters), build});
  }

  // Its member `socket` takes every transaction that is bound for RAM, and decides how long it lasts. The SoC
  // keeps the bytes, so loading, GDB and checkpoints need nothing of it. Its key is memory.NAME.
  template <class MemoryClass>
  void replace_ram(std::string name, std::vector<ParameterSpec> parameters = {}) {
    const auto build = [](const char* module_name, ComponentSetup& setup) {
      auto model = std::make_unique<MemoryClass>(module_name, setup);
      tlm::tlm_base_target_socket_b<>* socket = &model->socket;
      return Type::Instance{std::move(model), socket};
    };
    components_.push_back({Type::Role::kMemory, std::move(name), std::move(parameters), build});
  }

  // Runs the command and returns the exit status. Pass on sc_main's own arguments: a sweep starts this
  // executable again for each point.
  int main(int argc, char* argv[]) const;

 private:
  using Type = detail::ComponentType;

  std::string name_;
  std::vector<Type> components_;
};

}  // namespace linxsim
