// Runs jobs that may wait on thread processes, which it makes as they are needed. Jobs start in their order.
#pragma once

#include <deque>
#include <functional>
#include <systemc>
#include <vector>

namespace linxsim {

class WorkerPool {
 public:
  // It never waits. The job starts at this time, unless kMostWorkers are busy.
  void run(std::function<void()> job);

 private:
  static constexpr size_t kMostWorkers = 1024;

  [[noreturn]] void work(sc_core::sc_event& wake);

  std::deque<std::function<void()>> jobs_;
  std::deque<sc_core::sc_event> wakes_;  // one a worker
  std::vector<sc_core::sc_event*> idle_;
};

}  // namespace linxsim
