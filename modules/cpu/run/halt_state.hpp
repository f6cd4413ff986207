// Why a CPU has halted, or is about to.
#pragma once

#include <linxsim/cpu.hpp>
#include <string>
#include <utility>

namespace linxsim {

inline bool is_error(Halt reason) { return reason >= Halt::kUnhandledTrap; }

class HaltState {
 public:
  Halt halted() const { return halted_; }
  Halt pending() const { return pending_; }
  unsigned thread() const { return thread_; }  // that the latest reason came from
  bool has_error() const { return is_error(pending_) || is_error(halted_); }
  const std::string& report() const { return report_; }
  void set_report(std::string report) { report_ = std::move(report); }

  // The first reason stands, unless a graver one follows. False if the CPU has halted already.
  bool request(Halt reason, unsigned thread) {
    if (halted_ != Halt::kNone) return false;
    if (severity(reason) > severity(pending_)) {
      pending_ = reason;
      thread_ = thread;
    }
    return true;
  }

  // The cores have stopped for the pending reason.
  void enter() { halted_ = std::exchange(pending_, Halt::kNone); }
  // Also withdraws a pending halt, but for an error that a running core is still stopping for.
  void resume(bool running) {
    halted_ = Halt::kNone;
    if (!running || !is_error(pending_)) pending_ = Halt::kNone;
  }
  // The cores go on; a halt that has been requested since resume() stays pending.
  void leave() {
    halted_ = Halt::kNone;
    report_.clear();
  }

 private:
  // Of the reasons that are no error, only a watchpoint could not be told from the state afterwards.
  static int severity(Halt reason) {
    if (is_error(reason)) return 3;
    if (reason == Halt::kWatchpoint) return 2;
    return reason == Halt::kNone ? 0 : 1;
  }

  Halt halted_ = Halt::kNone, pending_ = Halt::kNone;
  unsigned thread_ = 0;
  std::string report_;
};

}  // namespace linxsim
