// Fast mode's time: the turn of the thread that is running, within the global quantum. An instruction takes
// one clock period, which is charged to the clock only when someone could tell.
#pragma once

#include <tlm>

#include "modules/cpu/run/guest_clock.hpp"
#include "modules/cpu/threads.hpp"

namespace linxsim {

class TimeSlice {
 public:
  explicit TimeSlice(GuestClock& clock) : clock_(clock) {}

  void begin_quantum() {
    quantum_end_ = sc_core::sc_time_stamp().value() +
                   tlm::tlm_global_quantum::instance().compute_local_quantum().value();
  }
  uint64_t quantum_end() const { return quantum_end_; }  // in units of the kernel's resolution

  void begin(Thread& thread) {
    running_ = &thread;
    charged_ = thread.hart->instructions;
    yielded_ = false;
  }
  void end() {
    charge();
    running_ = nullptr;
  }
  // Makes the running thread, if there is one, give up its turn at its next retirement.
  void yield() {
    yielded_ = true;
    if (running_) lx_fast_yield(running_->fast.get());
  }
  bool yielded() const { return yielded_; }

  // Turns the instructions that the slice has retired into local time.
  void charge() {
    if (!running_) return;
    clock_.advance(uncharged());
    charged_ = running_->hart->instructions;
  }

  // A device sees an access at its true time, and whatever it does in answer is seen before the next
  // instruction.
  void before_transaction(bool to_device) {
    if (!running_) return;
    charge();
    if (to_device) {
      if (clock_.offset != sc_core::SC_ZERO_TIME) clock_.synchronise();
      quantum_end_ = 0;
    }
    if (clock_.local_time() >= quantum_end_) yield();
  }

  // The guest's clock in either mode, with what is not charged yet.
  uint64_t time_ns() const { return clock_.ns(uncharged()); }
  uint64_t cycles() const { return clock_.cycles(uncharged()); }

 private:
  uint64_t uncharged() const { return running_ ? running_->hart->instructions - charged_ : 0; }

  GuestClock& clock_;
  Thread* running_ = nullptr;
  uint64_t charged_ = 0;  // the thread's count of instructions
  uint64_t quantum_end_ = 0;
  bool yielded_ = false;
};

}  // namespace linxsim
