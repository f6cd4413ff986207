// Runs tasks on this machine.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "platform/tools/sweep/task.hpp"

namespace linxsim {

struct Batch {
  std::vector<Task> tasks;
  uint64_t timeout_seconds = 0;  // for each; 0 is none
};

using OnOutcome = std::function<void(const Task& task, const Outcome& outcome)>;

// Runs `jobs` at a time and records each outcome. After an interruption the rest stay pending.
void run_locally(const Batch& batch, const PointStore& store, size_t jobs, const OnOutcome& on_outcome);

// Those that this process may use.
size_t available_cores();

}  // namespace linxsim
