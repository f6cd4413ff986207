// Ends an engine block for the interpreter: launches it and waits for the response, unless the pipeline has
// done so, and commits its results.
#pragma once

#include <utility>
#include <vector>

#include "modules/cpu/run/time_slice.hpp"
#include "modules/cpu/threads.hpp"
#include "modules/engines/link/engine_link.hpp"
#include "modules/pipeline/pipeline.hpp"

namespace linxsim {

class BlockRunner {
 public:
  BlockRunner(const CpuConfig& config, EngineLink& engines, Pipeline& pipeline, GuestClock& clock,
              TimeSlice& slice);

  // The block in the hart's header. False is a trap with no effect.
  bool run(Thread& thread, lx_trap& trap);

  // While it is not null, run() commits this block in place of launching one.
  void set_finished(unsigned thread, const lx_finished_block* block) { threads_[thread].finished = block; }
  // The block that run() has launched for the thread since the last call, or null.
  const lx_job* take_launched(unsigned thread) {
    return std::exchange(threads_[thread].launched, false) ? threads_[thread].block.get() : nullptr;
  }

 private:
  struct ThreadState {
    Owned<lx_job> block;
    const lx_finished_block* finished = nullptr;
    bool launched = false;
  };

  bool launch(Thread& thread, lx_trap& trap);

  EngineLink& engines_;
  Pipeline& pipeline_;
  GuestClock& clock_;
  TimeSlice& slice_;
  const bool strict_;
  std::vector<ThreadState> threads_;
};

}  // namespace linxsim
