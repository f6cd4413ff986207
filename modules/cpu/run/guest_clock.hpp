// Time as the guest sees it: simulated time, plus how far the CPU's thread process has run ahead of the
// kernel, less the time that the CPU has stood still.
#pragma once

#include <algorithm>
#include <cstdint>
#include <systemc>

#include "tlm/bus_request.h"

namespace linxsim {

class GuestClock {
 public:
  explicit GuestClock(const sc_core::sc_time& period) : period_(period.value()) {}

  // The thread process's offset from the kernel's time, as TLM's blocking transport wants it.
  sc_core::sc_time offset;

  // These are in units of the kernel's resolution.
  uint64_t period() const { return period_; }
  uint64_t local_time() const { return sc_core::sc_time_stamp().value() + offset.value(); }
  uint64_t time_at(uint64_t ns) const {
    if (ns <= this->ns()) return local_time();
    const long double time = static_cast<long double>(ns - base_ns_) * per_ns_ + paused_;
    return time < static_cast<long double>(LX_NEVER / 2) ? static_cast<uint64_t>(time + 0.999L) : LX_NEVER;
  }

  // `uncharged` cycles have passed but are not in `offset` yet. The count does not fall back while the kernel
  // catches up.
  uint64_t cycles(uint64_t uncharged = 0) const {
    return std::max(reached_, running_time() / period_ + uncharged);
  }
  uint64_t ns(uint64_t uncharged = 0) const {
    return base_ns_ +
           static_cast<uint64_t>(static_cast<long double>(running_time() + uncharged * period_) / per_ns_);
  }
  void set_ns(uint64_t now) { base_ns_ += now - ns(); }

  void advance(uint64_t cycles) { offset += sc_core::sc_time::from_value(cycles * period_); }
  void synchronise() {
    reached_ = cycles();
    const sc_core::sc_time delay = offset;
    offset = sc_core::SC_ZERO_TIME;
    sc_core::wait(delay);
  }

  void pause() { paused_since_ = local_time(); }
  void resume() {
    paused_ += local_time() - paused_since_;
    paused_since_ = LX_NEVER;
  }

 private:
  uint64_t running_time() const { return std::min(local_time(), paused_since_) - paused_; }

  const uint64_t period_;
  const long double per_ns_ = static_cast<long double>(sc_core::sc_time(1, sc_core::SC_SEC).value()) / 1e9L;
  uint64_t paused_ = 0, paused_since_ = 0;
  uint64_t base_ns_ = 0, reached_ = 0;
};

}  // namespace linxsim
