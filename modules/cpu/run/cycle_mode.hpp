// Cycle mode: the pipeline runs on its own, and the CPU's thread process does for the ROB what may have to
// wait.
#pragma once

#include <string>
#include <vector>

#include "modules/cpu/counters.hpp"
#include "modules/cpu/debug/commit_monitor.hpp"
#include "modules/cpu/debug/error_reporter.hpp"
#include "modules/cpu/host/block_runner.hpp"
#include "modules/cpu/lockstep/lockstep.hpp"
#include "modules/cpu/run/run_control.hpp"
#include "modules/pipeline/pipeline.hpp"

namespace linxsim {

class CycleMode {
 public:
  struct Parts {
    Threads& threads;
    RunControl& run;
    Pipeline& pipeline;
    BusPort& bus;
    GuestClock& clock;
    BlockRunner& blocks;
    Lockstep& lockstep;
    const CpuCounters& counters;
    CommitMonitor& monitor;
    ErrorReporter& errors;
  };

  // Sets the functions of `rob`.
  CycleMode(const CpuConfig& config, const Parts& parts, lx_rob_control& rob);
  CycleMode(const CycleMode&) = delete;
  CycleMode& operator=(const CycleMode&) = delete;

  // From the CPU's thread process. Returns once the pipeline has stopped.
  void run();
  // Before the other core runs, and the pipeline's record of the last instructions goes stale.
  void clear_history();
  // The pipeline as it is, or as it was just before it was emptied.
  std::string describe_pipeline() const;

 private:
  void connect(lx_rob_control& rob);
  void perform_serial_step(Thread& thread);
  void observe(const Thread& thread, const lx_commit& commit, const lx_finished_block* finished);
  void check(const Thread& thread, const lx_commit& commit, const lx_finished_block* finished);
  void abandon(Halt error, unsigned thread, const std::string& cause);

  const Parts parts_;
  const uint64_t watchdog_cycles_;
  std::vector<lx_serial_step*> serial_steps_;  // by thread: the one that the ROB waits for, or null
  std::string last_description_;
};

}  // namespace linxsim
