#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "tlm/worker_pool.hpp"

#include <utility>

namespace linxsim {

void WorkerPool::run(std::function<void()> job) {
  jobs_.push_back(std::move(job));
  if (!idle_.empty()) {
    idle_.back()->notify();
    idle_.pop_back();
  } else if (wakes_.size() < kMostWorkers) {
    sc_core::sc_spawn([this, wake = &wakes_.emplace_back()] { work(*wake); });
  }
}

void WorkerPool::work(sc_core::sc_event& wake) {
  for (;;) {
    while (!jobs_.empty()) {
      const std::function<void()> job = std::move(jobs_.front());
      jobs_.pop_front();
      job();
    }
    idle_.push_back(&wake);
    sc_core::wait(wake);
  }
}

}  // namespace linxsim
