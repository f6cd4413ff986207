// Lets thread processes through in their order of arrival, so that none starves and the kernel's order of
// waking them does not matter.
#pragma once

#include <cstdint>
#include <systemc>

namespace linxsim {

class Turnstile {
 public:
  bool has_queue() const { return arrived_ != passed_; }

  // Returns once it is the caller's turn and `is_open()` holds; without waiting if it can.
  template <class Condition>
  void pass(Condition is_open) {
    if (!has_queue() && is_open()) return;
    const uint64_t ticket = arrived_++;
    while (passed_ != ticket || !is_open()) sc_core::wait(changed_);
    ++passed_;
    changed_.notify(sc_core::SC_ZERO_TIME);
  }

  // Call it when the condition may have come true.
  void recheck() {
    if (has_queue()) changed_.notify(sc_core::SC_ZERO_TIME);
  }

 private:
  uint64_t arrived_ = 0, passed_ = 0;
  sc_core::sc_event changed_;
};

}  // namespace linxsim
