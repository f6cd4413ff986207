// The lockstep checkers of a CPU's threads. Without config.check there are none, and nothing here does
// anything.
#pragma once

#include <vector>

#include "modules/cpu/lockstep/checker.h"
#include "modules/cpu/threads.hpp"

namespace linxsim {

class Lockstep {
 public:
  Lockstep(const CpuConfig& config, const Threads& threads, const lx_memory_port& memory) {
    if (!config.check) return;
    for (const Thread& thread : threads)
      checkers_.emplace_back(lx_checker_create(&config, thread.hart.get(), &memory), lx_checker_destroy);
  }

  bool enabled() const { return !checkers_.empty(); }

  // checker.h describes these.
  void start() {
    for (const auto& checker : checkers_) lx_checker_start(checker.get());
  }
  void forget(unsigned thread, const lx_maintenance& request) {
    if (enabled()) lx_checker_forget(checkers_[thread].get(), &request);
  }
  void snoop(unsigned thread_mask, uint64_t address, uint64_t size) {
    for (size_t thread = 0; thread < checkers_.size(); ++thread) {
      if (thread_mask >> thread & 1) lx_checker_snoop(checkers_[thread].get(), address, size);
    }
  }
  void begin_recording(unsigned thread) {
    if (enabled()) lx_checker_begin_recording(checkers_[thread].get());
  }
  void end_recording(unsigned thread) {
    if (enabled()) lx_checker_end_recording(checkers_[thread].get());
  }
  bool compare(unsigned thread, const lx_commit& commit, const lx_job* block, const lx_header& header,
               lx_drain_progress drained, lx_text& why) {
    return !enabled() || lx_checker_compare(checkers_[thread].get(), &commit, block, &header, drained, &why);
  }

 private:
  std::vector<Owned<lx_checker>> checkers_;
};

}  // namespace linxsim
