// Grants a resource to thread processes in their order of arrival, so that none starves and the kernel's
// order of waking them does not matter.
#pragma once

#include <deque>
#include <memory>
#include <systemc>

namespace linxsim {

class FifoArbiter {
 public:
  bool has_waiters() const { return !waiters_.empty(); }

  // Returns once it is the caller's turn and `is_free()` holds; without waiting if it can.
  template <class Condition>
  void wait_for_grant(Condition is_free) {
    if (!has_waiters() && is_free()) return;
    const sc_core::sc_event* turn = waiters_.emplace_back(std::make_unique<sc_core::sc_event>()).get();
    while (waiters_.front().get() != turn || !is_free()) sc_core::wait(*turn);
    waiters_.pop_front();
    recheck();
  }

  // Call it when the condition may have come true. Only the first in line wakes, however long the line is.
  void recheck() {
    if (has_waiters()) waiters_.front()->notify(sc_core::SC_ZERO_TIME);
  }

 private:
  std::deque<std::unique_ptr<sc_core::sc_event>> waiters_;
};

}  // namespace linxsim
