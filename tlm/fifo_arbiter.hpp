// Grants a resource to thread processes in their order of arrival, so that none starves and the kernel's
// order of waking them does not matter.
#pragma once

#include <cstdint>
#include <systemc>

namespace linxsim {

class FifoArbiter {
 public:
  bool has_waiters() const { return requested_ != granted_; }

  // Returns once it is the caller's turn and `is_free()` holds; without waiting if it can.
  template <class Condition>
  void wait_for_grant(Condition is_free) {
    if (!has_waiters() && is_free()) return;
    const uint64_t ticket = requested_++;
    while (granted_ != ticket || !is_free()) sc_core::wait(changed_);
    ++granted_;
    changed_.notify(sc_core::SC_ZERO_TIME);
  }

  // Call it when the condition may have come true.
  void recheck() {
    if (has_waiters()) changed_.notify(sc_core::SC_ZERO_TIME);
  }

 private:
  uint64_t requested_ = 0, granted_ = 0;
  sc_core::sc_event changed_;
};

}  // namespace linxsim
