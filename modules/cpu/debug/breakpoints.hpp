// A debugger's breakpoints, watchpoints and single steps, and when they are due.
#pragma once

#include <algorithm>
#include <linxsim/cpu.hpp>
#include <set>
#include <utility>
#include <vector>

#include "modules/cpu/debug/watchpoint.hpp"
#include "modules/isa/hart.h"
#include "modules/isa/interpreter/commit.h"

namespace linxsim {

class Breakpoints {
 public:
  explicit Breakpoints(unsigned threads) : threads_(threads) {}

  void set_breakpoints(const std::vector<uint64_t>& addresses) {
    breakpoints_ = {addresses.begin(), addresses.end()};
  }
  void set_watchpoints(std::vector<Watchpoint> watchpoints) {
    watchpoints_ = std::move(watchpoints);
    for (ThreadState& thread : threads_) thread.hit_watchpoint &= !watchpoints_.empty();
  }
  void step(unsigned thread) { threads_.at(thread).stepping = true; }
  void cancel_steps() {
    for (ThreadState& thread : threads_) thread.stepping = thread.stepped = false;
  }

  bool empty() const {
    return breakpoints_.empty() && watchpoints_.empty() &&
           std::none_of(threads_.begin(), threads_.end(),
                        [](const ThreadState& thread) { return thread.stepping; });
  }

  // Takes in a retirement step that has left the thread at `pc`, and returns the halt that is due, if any. A
  // step or a watchpoint stays due until it is taken, since the thread can halt only between instructions.
  Halt after_commit(unsigned index, const lx_commit& commit, uint64_t pc) {
    ThreadState& thread = threads_[index];
    for (unsigned i = 0; i < commit.effect_count; ++i)
      thread.hit_watchpoint |= hits_watchpoint(commit.effects[i]);
    thread.stepped |= thread.stepping && (commit.counted || commit.trapped);
    if (thread.hit_watchpoint) return Halt::kWatchpoint;
    if (thread.stepped) return Halt::kInstructionLimit;
    return breakpoints_.count(pc) != 0 ? Halt::kBreakpoint : Halt::kNone;
  }
  // The thread halts for what after_commit() returned.
  void taken(unsigned thread) { threads_[thread].hit_watchpoint = false; }

  // The first watched byte of the latest access that hit.
  uint64_t watchpoint_address() const { return watchpoint_address_; }

 private:
  struct ThreadState {
    bool stepping = false, stepped = false, hit_watchpoint = false;
  };

  bool hits_watchpoint(const lx_effect& effect) {
    bool hit = false;
    for (const Watchpoint& watchpoint : watchpoints_) {
      if (!effect.size || !(effect.is_store ? watchpoint.on_store : watchpoint.on_load) ||
          !lx_overlap(effect.address, effect.size, watchpoint.address, watchpoint.size)) {
        continue;
      }
      watchpoint_address_ = std::max(effect.address, watchpoint.address);
      hit = true;
    }
    return hit;
  }

  std::vector<ThreadState> threads_;
  std::set<uint64_t> breakpoints_;
  std::vector<Watchpoint> watchpoints_;
  uint64_t watchpoint_address_ = 0;
};

}  // namespace linxsim
