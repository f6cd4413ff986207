// Fast mode: the threads take turns within the global quantum, one clock period an instruction.
#pragma once

#include "modules/cpu/counters.hpp"
#include "modules/cpu/debug/commit_monitor.hpp"
#include "modules/cpu/debug/error_reporter.hpp"
#include "modules/cpu/run/pins.hpp"
#include "modules/cpu/run/run_control.hpp"
#include "modules/cpu/run/time_slice.hpp"

namespace linxsim {

class FastMode {
 public:
  struct Parts {
    Threads& threads;
    RunControl& run;
    const Pins& pins;
    const lx_rob_control& rob;  // for the threads that a debugger holds
    GuestClock& clock;
    TimeSlice& slice;
    CpuCounters& counters;
    CommitMonitor& monitor;
    ErrorReporter& errors;
  };

  explicit FastMode(const Parts& parts) : parts_(parts) {}

  // From the CPU's thread process. Returns once run control wants it to stop.
  void run();

 private:
  bool run_slice(Thread& thread);
  uint64_t slice_budget(const lx_hart& hart) const;
  void step_through(Thread& thread, uint64_t budget);
  void sleep_until_event();

  const Parts parts_;
  unsigned next_thread_ = 0;
};

}  // namespace linxsim
