#include "modules/cpu/host/block_runner.hpp"

#include "modules/support/zeroed.hpp"

namespace linxsim {

BlockRunner::BlockRunner(const CpuConfig& config, EngineLink& engines, Pipeline& pipeline, GuestClock& clock,
                         TimeSlice& slice)
    : engines_(engines), pipeline_(pipeline), clock_(clock), slice_(slice), strict_(config.tile.strict) {
  while (threads_.size() < config.core.threads) threads_.push_back({make_zeroed<lx_job>()});
}

bool BlockRunner::launch(Thread& thread, lx_trap& trap) {
  lx_job& block = *threads_[thread.index].block;
  if (!lx_job_form(&thread.hart->header, strict_, &block, &trap)) return false;
  block.thread = thread.index;
  block.bid = pipeline_.take_bid(thread.index);
  lx_job_gather(&block, &thread.hart->tiles);
  threads_[thread.index].launched = true;
  if (block.shape.needs_engine) {
    slice_.charge();
    clock_.synchronise();
    engines_.run(block);
    slice_.yield();
  }
  return true;
}

bool BlockRunner::run(Thread& thread, lx_trap& trap) {
  const ThreadState& state = threads_[thread.index];
  if (!state.finished && !launch(thread, trap)) return false;
  const lx_job& block = state.finished ? state.finished->job : *state.block;
  if (block.faulted) {
    trap = block.trap;
    return false;
  }
  lx_job_commit(&block, thread.hart.get());
  return true;
}

}  // namespace linxsim
