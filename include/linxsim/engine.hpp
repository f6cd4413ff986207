// Engines as TLM-2.0 targets: the protocol, a base class that speaks it, and the four built-in engines.
// docs/integrators/engines.md is the manual.
#pragma once

#include <linxsim/engine_params.h>
#include <linxsim/launch.h>
#include <tlm_utils/multi_passthrough_target_socket.h>

#include <linxsim/cpu.hpp>

#include <cstdint>
#include <memory>
#include <string>
#include <systemc>
#include <tlm>
#include <vector>

namespace linxsim {

// Which blocks go to an engine.
struct EngineRoute {
  static constexpr unsigned kLastSelector = 1023;

  uint32_t types = 0;  // bit lx_launch_type
  unsigned first_selector = 0, last_selector = kLastSelector;

  static EngineRoute of(lx_launch_type type) { return {1U << type, 0, kLastSelector}; }
  static EngineRoute of(lx_launch_type type, unsigned selector) { return {1U << type, selector, selector}; }
  static EngineRoute vector_blocks() {
    return {1U << LX_LAUNCH_MPAR | 1U << LX_LAUNCH_MSEQ | 1U << LX_LAUNCH_VPAR | 1U << LX_LAUNCH_VSEQ};
  }

  bool matches(unsigned type, unsigned selector) const {
    return ((types >> type) & 1U) && selector >= first_selector && selector <= last_selector;
  }
};

// The protocol. A block is one transaction of the non-blocking interface, with an EngineExtension:
//   BEGIN_REQ      the launch. Withholding END_REQ is back-pressure.
//   ENGINE_PERMIT  the block is the oldest, and may have side effects.
//   ENGINE_CANCEL  the block was flushed. The engine may cut its work short.
//   BEGIN_RESP     the response: exactly one a launch, also after a cancel, in any order.
// The two extended phases may come at any time between launch and response, and are answered TLM_ACCEPTED.
TLM_DECLARE_EXTENDED_PHASE(ENGINE_PERMIT);
TLM_DECLARE_EXTENDED_PHASE(ENGINE_CANCEL);

// The CPU behind a launch, to be called from a thread process. The calls are those of lx_engine_host, but
// none waits for permission: it does nothing and says that it needs it. Only linxsim implements it.
class BlockAccess {
 public:
  enum class Status { kDone, kFailed, kNeedsPermission };

  virtual Status fetch(uint64_t pc, uint64_t& bits) = 0;
  virtual Status read(const lx_span* spans, size_t count) = 0;
  virtual Status write(const lx_span* spans, size_t count) = 0;
  virtual Status read_register(unsigned index, uint64_t& value) = 0;
  virtual Status lock_memory() = 0;
  // From the process that locked, before the response. It does nothing if there is no lock.
  virtual void unlock_memory() = 0;

 protected:
  ~BlockAccess() = default;
};

// The CPU owns it, and keeps it until the response.
struct EngineExtension : tlm::tlm_extension<EngineExtension> {
  lx_launch launch{};
  BlockAccess* access = nullptr;
  // The engine fills these.
  lx_result result{};
  sc_core::sc_time started;  // when work began, for traces

  tlm::tlm_extension_base* clone() const override { return new EngineExtension(*this); }
  void copy_from(const tlm::tlm_extension_base& other) override {
    *this = static_cast<const EngineExtension&>(other);
  }
};

// Starts as one instance with no latency that handles one unit of work a cycle.
struct EngineTiming : lx_engine_timing {
  EngineTiming();
  EngineTiming(const lx_engine_timing& timing) : lx_engine_timing(timing) {}

  // Why an engine cannot be built like this, or an empty string.
  std::string problem() const;
};

namespace detail {
class RunningBlock;
}

// Queueing, timing, permission and cancelling, for any number of CPUs. Errors are reported through SC_REPORT
// with the message type "/linxsim/engine".
class Engine : public sc_core::sc_module {
 public:
  tlm_utils::multi_passthrough_target_socket<Engine, 32, tlm::tlm_base_protocol_types, 0,
                                             sc_core::SC_ZERO_OR_MORE_BOUND>
      socket{"socket"};

  explicit Engine(const sc_core::sc_module_name& name, const EngineTiming& timing = {},
                  const sc_core::sc_time& clock_period = {1, sc_core::SC_NS});
  ~Engine() override;

  const EngineTiming& timing() const;
  std::vector<Counter> counters() const;  // named engine.BASENAME.*
  // Adds one of the engine's own to counters(). `value` must last as long as the engine, and only grow.
  void add_counter(const std::string& name, const std::string& description, const uint64_t& value);

 protected:
  // The block's result. It runs in a thread process of its own, and perhaps for a block on a wrong path.
  virtual void execute(const lx_launch& launch, const lx_engine_host& host, lx_result& result) = 0;
  // The block's time: the cycles for which it occupies an instance. By default, result.work / throughput.
  virtual uint64_t busy_cycles(const lx_launch& launch, const lx_result& result) const;

 private:
  class Scheduler;
  // These two are for the built-in engines, whose blocks overlap inside them.
  virtual void run_block(detail::RunningBlock& block);
  virtual bool keeps_accumulator() const { return false; }

  tlm::tlm_sync_enum receive(int cpu, tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                             sc_core::sc_time& delay);
  std::unique_ptr<Scheduler> scheduler_;
};

// Starts at the defaults of engine_params.h, whose groups are members: config.cube.latency = 100, and for a
// parameter that only CUBE has, config.cube_model.fp8_rate = 400.
struct EngineConfig : lx_engine_params, lx_engine_model_params {
  EngineConfig();

  sc_core::sc_time clock_period{1, sc_core::SC_NS};

  std::string problem() const;
};

// TMA, CUBE, TAU and VEC:  linxsim::BuiltinEngines engines{"engines"};  engines.attach_to(cpu);
class BuiltinEngines : public sc_core::sc_module {
 public:
  explicit BuiltinEngines(const sc_core::sc_module_name& name, const EngineConfig& config = {});
  ~BuiltinEngines() override;

  // Attaches all four, in the order below, with their default routes. Several CPUs may share them.
  void attach_to(Cpu& cpu);

  Engine& tma();
  Engine& cube();
  Engine& tau();
  Engine& vec();
  std::vector<Engine*> all() const;  // in the order in which they are attached
  std::vector<Counter> counters() const;

 private:
  std::unique_ptr<Engine> tma_, cube_, tau_, vec_;
};

}  // namespace linxsim
