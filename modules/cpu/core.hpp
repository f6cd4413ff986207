// What a Cpu owns: its parts, and CpuControl, each of whose calls goes to the part that does the work.
#pragma once

#include <map>
#include <utility>

#include "modules/cpu/control.hpp"
#include "modules/cpu/parts.hpp"

namespace linxsim {

class detail::Core final : public CpuControl {
 public:
  Core(Cpu& cpu, const CpuConfig& config) : parts("core", cpu, config) {}
  static Core& of(Cpu& cpu) { return *cpu.core_; }

  uint64_t counter(lx_counter which) override { return parts.counters.read(which); }
  lx_engine_slots slots_waiting_for(unsigned binding) override {
    return parts.pipeline.slots_waiting_for(binding);
  }
  lx_hart& hart(unsigned thread) override { return *parts.threads.at(thread).hart; }
  bool peek(unsigned thread, uint64_t address, void* data, size_t size) override {
    return parts.inspector.peek(hart(thread), address, data, size);
  }
  bool poke(unsigned thread, uint64_t address, const void* data, size_t size) override {
    return parts.inspector.poke(hart(thread), address, data, size);
  }
  void forget_code() override { parts.maintenance.forget_code(); }
  uint64_t time_ns() const override { return parts.slice.time_ns(); }
  void set_clock(uint64_t time_ns) override { parts.clock.set_ns(time_ns); }
  void set_cycle_counter(uint64_t value) override { parts.counters.set_cycle_register(value); }

  void on_system_call(HartHost::CallServer server) override { parts.host.set_call_server(std::move(server)); }
  int add_commit_observer(CommitObserver observer) override {
    return parts.monitor.add_observer(std::move(observer));
  }
  void remove_commit_observer(int key) override { parts.monitor.remove_observer(key); }
  void set_probe(const lx_probe* probe) override { parts.pipeline.set_probe(probe); }
  void trace_signals(sc_core::sc_trace_file* file) override { parts.pipeline.trace_signals(file); }
  void shuffle_units(unsigned seed) override { parts.pipeline.shuffle_units(seed); }

  void set_breakpoints(std::vector<uint64_t> addresses) override { parts.monitor.set_breakpoints(addresses); }
  void set_watchpoints(std::vector<Watchpoint> watchpoints) override {
    parts.monitor.set_watchpoints(std::move(watchpoints));
  }
  void halt_after_step(unsigned thread) override { parts.monitor.step(thread); }
  void hold_threads(unsigned mask) override { parts.rob.held = static_cast<uint8_t>(mask); }
  bool at_instruction_start(unsigned thread) override {
    return parts.inspector.at_instruction_start(hart(thread));
  }
  unsigned halted_thread() const override { return parts.run.halt().thread(); }
  uint64_t watchpoint_address() const override { return parts.monitor.watchpoint_address(); }
  bool idle() const override { return parts.threads.idle(); }

  void set_symbolizer(Inspector::Symbolizer symbolizer) override {
    parts.inspector.set_symbolizer(std::move(symbolizer));
  }
  std::string describe_pipeline() const override { return parts.cycle_mode.describe_pipeline(); }

  CpuParts parts;
  std::map<const Engine*, unsigned> bindings;  // of those that Cpu::attach() has bound
};

}  // namespace linxsim
