// What the CPU and the Engine base class tell each other beyond the public protocol.
#pragma once

#include <systemc>
#include <tlm>

#include "tlm/wait_meter.h"

namespace linxsim {

struct LaunchDetails : tlm::tlm_extension<LaunchDetails> {
  // If it is not 0, the accumulator is not in the launch. It is the result of this earlier block of the same
  // core and thread, which the engine has been sent and has not answered.
  uint64_t accumulator_bid = 0;
  // The engine sets it as it receives the launch: it can take launches with an accumulator_bid.
  bool keeps_accumulator = false;

  lx_wait_meter* waits = nullptr;  // null once the block is cancelled
  uint64_t cpu_period = 1;         // in units of the time resolution

  void held_by(lx_holder holder) const {
    if (waits) lx_held_by(waits, holder, sc_core::sc_time_stamp().value() / cpu_period);
  }

  tlm::tlm_extension_base* clone() const override { return new LaunchDetails(*this); }
  void copy_from(const tlm::tlm_extension_base& other) override {
    *this = static_cast<const LaunchDetails&>(other);
  }
};

}  // namespace linxsim
