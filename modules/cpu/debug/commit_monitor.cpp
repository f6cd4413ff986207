#include "modules/cpu/debug/commit_monitor.hpp"

namespace linxsim {

CommitMonitor::CommitMonitor(const CpuConfig& config, const Inspector& inspector, RunControl& run,
                             TimeSlice& slice, lx_rob_control& rob)
    : inspector_(inspector),
      run_(run),
      slice_(slice),
      rob_(rob),
      checking_(config.check),
      breakpoints_(config.core.threads) {
  update();
}

// The fast core chooses between stepping and running at the start of a slice.
void CommitMonitor::update() {
  has_breakpoints_ = !breakpoints_.empty();
  active_ = has_breakpoints_ || !observers_.empty();
  rob_.observing = active_ || checking_;
  slice_.yield();
}

int CommitMonitor::add_observer(CommitObservers::Observer observer) {
  const int key = observers_.add(std::move(observer));
  update();
  return key;
}

void CommitMonitor::remove_observer(int key) {
  observers_.remove(key);
  update();
}

void CommitMonitor::set_breakpoints(const std::vector<uint64_t>& addresses) {
  breakpoints_.set_breakpoints(addresses);
  update();
}

void CommitMonitor::set_watchpoints(std::vector<Watchpoint> watchpoints) {
  breakpoints_.set_watchpoints(std::move(watchpoints));
  update();
}

void CommitMonitor::step(unsigned thread) {
  breakpoints_.step(thread);
  update();
}

void CommitMonitor::cancel_steps() {
  breakpoints_.cancel_steps();
  update();
}

void CommitMonitor::observe(const Thread& thread, uint64_t cycle, const lx_commit& commit) {
  if (observers_.notify(thread.index, cycle, commit)) update();
  if (!has_breakpoints_) return;
  const Halt due = breakpoints_.after_commit(thread.index, commit, thread.hart->pc);
  if (due == Halt::kNone || !inspector_.at_instruction_start(*thread.hart)) return;
  breakpoints_.taken(thread.index);
  run_.request_halt(due, thread.index);
}

}  // namespace linxsim
