// Shows retirements to observers and breakpoints, and has the cores report them only while there are some.
#pragma once

#include "modules/cpu/debug/breakpoints.hpp"
#include "modules/cpu/debug/commit_observers.hpp"
#include "modules/cpu/debug/inspector.hpp"
#include "modules/cpu/run/run_control.hpp"
#include "modules/cpu/run/time_slice.hpp"

namespace linxsim {

class CommitMonitor {
 public:
  // With `config.check`, the pipeline reports every retirement all the same.
  CommitMonitor(const CpuConfig& config, const Inspector& inspector, RunControl& run, TimeSlice& slice,
                lx_rob_control& rob);

  int add_observer(CommitObservers::Observer observer);
  void remove_observer(int key);
  void set_breakpoints(const std::vector<uint64_t>& addresses);
  void set_watchpoints(std::vector<Watchpoint> watchpoints);
  void step(unsigned thread);
  void cancel_steps();
  uint64_t watchpoint_address() const { return breakpoints_.watchpoint_address(); }

  // Whether it must see every retirement.
  bool active() const { return active_; }
  void observe(const Thread& thread, uint64_t cycle, const lx_commit& commit);

 private:
  void update();

  const Inspector& inspector_;
  RunControl& run_;
  TimeSlice& slice_;
  lx_rob_control& rob_;
  const bool checking_;
  CommitObservers observers_;
  Breakpoints breakpoints_;
  bool has_breakpoints_ = false, active_ = false;
};

}  // namespace linxsim
