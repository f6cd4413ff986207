// What is behind Cpu: the harts, both cores, and the thread process that runs one or the other.
#pragma once

#include <map>
#include <memory>
#include <set>

#include "modules/cpu/control.hpp"
#include "modules/cpu/guest_clock.hpp"
#include "modules/cpu/lockstep/checker.h"
#include "modules/cpu/report.h"
#include "modules/engines/link/engine_link.hpp"
#include "modules/fast/fast.h"
#include "modules/isa/system/tlb.h"
#include "modules/pipeline/pipeline.hpp"
#include "modules/support/owned.hpp"
#include "tlm/bus_port.hpp"

namespace linxsim {

using detail::Core;

class detail::Core : public sc_core::sc_module, public CpuControl, private BusPort::Listener {
 public:
  Core(const sc_core::sc_module_name& name, Cpu& cpu, CpuConfig config);
  static Core& of(Cpu& cpu) { return *cpu.core_; }

  // What Cpu passes on.
  EngineLink& engines() { return engines_; }
  unsigned bind_engine(Engine& engine);  // returns its binding; it is bound only once
  const CpuConfig& config() const { return config_; }
  void boot(unsigned thread, uint64_t pc, const std::vector<uint64_t>& registers);
  void set_mode(Mode mode);
  void request_halt(Halt reason, unsigned thread = 0);
  void halt_at(uint64_t instructions);
  void resume();
  Mode mode() const { return halted_ == Halt::kNone && running_ ? mode_ : wanted_mode_; }
  Halt halted() const { return halted_; }
  const sc_core::sc_event& halt_event() const { return halt_event_; }
  const std::string& halt_report() const { return report_; }
  uint64_t instructions() const;
  uint64_t cycles();
  std::vector<Counter> counters();

  uint64_t counter(lx_counter which) override;
  lx_hart& hart(unsigned thread) override { return *threads_.at(thread).hart; }
  bool peek(unsigned thread, uint64_t address, void* data, size_t size) override;
  bool poke(unsigned thread, uint64_t address, const void* data, size_t size) override;
  void forget_code() override;
  uint64_t time_ns() const override { return clock_.ns(unsettled_cycles()); }
  void set_clock(uint64_t time_ns) override { clock_.set_ns(time_ns); }
  void set_cycle_counter(uint64_t value) override { cycle_counter_base_ = value - cycles(); }
  void on_system_call(std::function<void(unsigned, lx_hart&)> server) override {
    server_ = std::move(server);
  }
  int add_commit_observer(CommitObserver observer) override;
  void remove_commit_observer(int key) override;
  void set_probe(const lx_probe* probe) override { pipeline_.set_probe(probe); }
  void trace_signals(sc_core::sc_trace_file* file) override { pipeline_.trace_signals(file); }
  void shuffle_units(unsigned seed) override { pipeline_.shuffle_units(seed); }
  void set_breakpoints(std::vector<uint64_t> addresses) override;
  void set_watchpoints(std::vector<Watchpoint> watchpoints) override;
  void halt_after_step(unsigned thread) override;
  void hold_threads(unsigned mask) override { control_.held = static_cast<uint8_t>(mask); }
  bool at_instruction_start(unsigned thread) override;
  unsigned halted_thread() const override { return halted_thread_; }
  uint64_t watchpoint_address() const override { return watchpoint_address_; }
  bool idle() const override;
  void set_symbolizer(std::function<std::string(uint64_t)> symbolizer) override {
    symbolizer_ = std::move(symbolizer);
  }
  std::string describe_pipeline() const override;

 private:
  using SC_CURRENT_USER_MODULE = Core;

  struct Thread {
    Core* core = nullptr;
    unsigned index = 0;
    Owned<lx_hart> hart{nullptr, nullptr};
    Owned<lx_tlb> dtlb{nullptr, lx_tlb_destroy};
    lx_host host{};
    Owned<lx_fast> fast{nullptr, lx_fast_destroy};
    Owned<lx_checker> checker{nullptr, lx_checker_destroy};
    Owned<lx_job> job{nullptr, nullptr};  // of a block that run_block() has run
    bool ran_block = false;
    lx_serial_step* step = nullptr;  // that the ROB has asked for
    uint64_t boot_pc = 0;
    std::vector<uint64_t> boot_registers;
    bool stepping = false, stepped = false, hit_watchpoint = false;
  };

  // What the CPUs of a coherence domain tell each other.
  struct Message {
    const Thread* sender;
    const lx_maintenance* request;  // null: pages that were mapped for writing may now be watched
  };

  // core.cpp: construction, and running and halting.
  static std::vector<Thread> make_threads(const CpuConfig& config);
  lx_memory_port make_memory_port();
  Pipeline::Connections pipeline_connections();
  lx_engine_port make_engine_port();
  void connect_rob();
  void end_of_elaboration() override;
  void run();
  bool leaving() const;
  void leave();
  void stand_halted();
  void hold_in_reset();
  void reset_thread(Thread& thread);
  void follow_pins();
  uint32_t interrupt_lines() const;
  void halt_if_faulted(const Thread& thread);
  void fail(Halt reason, unsigned thread, const std::string& cause, const std::string& more = {});

  // fast_mode.cpp
  void run_fast();
  bool run_slice(Thread& thread);
  uint64_t slice_budget(const lx_hart& hart) const;
  void step_through(Thread& thread, uint64_t budget);
  void sleep_until_event();
  void begin_quantum();
  uint64_t unsettled_cycles() const {
    return active_ ? active_->hart->instructions - settled_instructions_ : 0;
  }
  void settle();
  void end_slice();

  // cycle_mode.cpp
  void run_pipeline();
  void abandon_pipeline(Halt reason, unsigned thread, const std::string& cause);
  void perform_serial_step(Thread& thread);
  void check_commit(Thread& thread, const lx_commit& commit, const lx_finished_block* block);

  // host.cpp: the harts' outside world.
  void connect_host(Thread& thread);
  bool read(uint64_t address, void* data, size_t size, lx_access access);
  bool write(Thread& thread, uint64_t address, const void* data, size_t size);
  void prepare_transaction(uint64_t address, size_t size);
  void lock(Thread& thread, bool locked);
  void maintain(Thread& thread, const lx_maintenance& request);
  void forget_translations(Thread& thread, const lx_maintenance& request);
  bool run_block(Thread& thread, lx_trap& trap);
  void snoop(uint64_t address, uint64_t size, unsigned writer, bool own_port) override;
  void snoop_pipeline(const Thread& thread, uint64_t address, uint64_t size);
  void dmi_invalidated() override;
  void request_progressed(uint64_t cycle) override;
  void receive(const void* message) override;
  bool watches(uint64_t page) const override;
  void drop_write_pointers() override;

  // debug.cpp: observers, breakpoints and debug accesses.
  bool watched() const { return watched_; }
  void drop_removed_observers();
  void update_observing();
  void observe(Thread& thread, uint64_t cycle, const lx_commit& commit);
  void check_watchpoints(Thread& thread, const lx_commit& commit);
  bool translate_for_debug(const lx_hart& hart, uint64_t address, uint64_t& physical);
  template <class Access>
  bool for_each_page(unsigned thread, uint64_t address, size_t size, Access access);
  static lx_report_sources report_sources(Thread& thread);

  Cpu& cpu_;
  const CpuConfig config_;
  GuestClock clock_;
  std::vector<Thread> threads_;
  BusPort bus_;
  EngineLink engines_;
  std::map<const Engine*, unsigned> bindings_;
  lx_rob_control control_{};
  Pipeline pipeline_;

  sc_core::sc_event attention_, halt_event_;
  sc_core::sc_event_or_list pin_events_;
  uint32_t lines_ = 0;
  Mode mode_, wanted_mode_;
  bool started_ = false, running_ = false, reset_pending_ = false;
  Halt halted_ = Halt::kNone, wanted_halt_ = Halt::kNone;
  unsigned halted_thread_ = 0;
  uint64_t instruction_limit_ = LX_NEVER, cycle_counter_base_ = 0;
  std::string report_, last_pipeline_state_;

  Thread* active_ = nullptr;  // in fast mode, whose slice it is
  uint64_t settled_instructions_ = 0, quantum_end_ = 0;
  uint64_t fast_cycles_ = 0, fast_since_ = 0, fast_interrupts_ = 0;
  unsigned next_thread_ = 0;
  bool slice_over_ = false;

  std::function<void(unsigned, lx_hart&)> server_;
  std::function<std::string(uint64_t)> symbolizer_;
  std::map<int, CommitObserver> observers_;
  int next_observer_ = 0;
  std::vector<int> removed_observers_;
  bool watched_ = false, observing_now_ = false;
  std::set<uint64_t> breakpoints_;
  std::vector<Watchpoint> watchpoints_;
  uint64_t watchpoint_address_ = 0;
};

}  // namespace linxsim
