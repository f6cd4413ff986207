// The CPU's thread process: it halts, resets, or runs one of the cores, as run control asks.
#pragma once

#include "modules/cpu/coherence/maintenance.hpp"
#include "modules/cpu/run/cycle_mode.hpp"
#include "modules/cpu/run/fast_mode.hpp"

namespace linxsim {

class RunLoop {
 public:
  struct Parts {
    Threads& threads;
    RunControl& run;
    const Pins& pins;
    GuestClock& clock;
    Maintenance& maintenance;
    CommitMonitor& monitor;
    ErrorReporter& errors;
    FastMode& fast_mode;
    CycleMode& cycle_mode;
  };

  explicit RunLoop(const Parts& parts) : parts_(parts) {}

  [[noreturn]] void run();

 private:
  void halt();
  void reset();
  void run_core();

  const Parts parts_;
};

}  // namespace linxsim
