// Halts the CPU for an error, with a report of the cause, the place and the state.
#pragma once

#include <string>

#include "modules/cpu/debug/inspector.hpp"
#include "modules/cpu/run/run_control.hpp"
#include "modules/cpu/threads.hpp"
#include "modules/pipeline/pipeline.hpp"

namespace linxsim {

class ErrorReporter {
 public:
  ErrorReporter(RunControl& run, const Inspector& inspector, const Pipeline& pipeline)
      : run_(run), inspector_(inspector), pipeline_(pipeline) {}

  // Only the first error is reported. `appendix` follows the thread's state.
  void fail(Halt error, const Thread& thread, const std::string& cause, const std::string& appendix = {});
  void halt_if_faulted(const Thread& thread) {
    if (thread.hart->run_state == LX_HART_FAULTED) report_trap(thread);
  }

 private:
  void report_trap(const Thread& thread);

  RunControl& run_;
  const Inspector& inspector_;
  const Pipeline& pipeline_;
};

}  // namespace linxsim
