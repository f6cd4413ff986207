// The lockstep runner: checks the pipeline against a reference at the other end of a socket.
#pragma once

#include <string>

#include "platform/tools/cosim/dut.hpp"

namespace linxsim {

// Those of LinxCore's own runner.
enum RunnerStatus {
  kRunnerAgreed = 0,
  kRunnerUsage = 2,
  kRunnerProtocol = 3,
  kRunnerMismatch = 4,
  kRunnerOtherEnd = 5,
};

struct RunnerOptions {
  std::string socket_path;
  uint64_t boot_sp = 0x20000, boot_ra = 0;  // unless `start` gives them
  DutLimits limits;
  bool accept_max_commits_end = false, force_mismatch = false, verbose = false;
};

// Serves one client, and returns the exit status. Throws Error if it cannot begin.
int serve_lockstep(const SystemConfig& config, const RunnerOptions& options);

}  // namespace linxsim
