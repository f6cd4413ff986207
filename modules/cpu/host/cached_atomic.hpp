// One atomic in cycle mode with dcache.ownership. It takes its line into the D-cache and works there. Its
// bytes move at once, under the bus's lock, and the time that the line takes to arrive passes afterwards.
#pragma once

#include "modules/cpu/run/guest_clock.hpp"
#include "modules/pipeline/pipeline.hpp"
#include "tlm/bus_port.hpp"

namespace linxsim {

class CachedAtomic {
 public:
  CachedAtomic(BusPort& bus, Pipeline& pipeline, GuestClock& clock)
      : bus_(bus), pipeline_(pipeline), clock_(clock) {}

  void begin() { state_ = bus_.ownership() ? State::kBegun : State::kUncached; }
  // Whether this access belongs to an atomic that has its line. If not, it is an ordinary transaction.
  bool obtains(uint64_t address, size_t size) {
    if (state_ == State::kBegun) state_ = take_line(address, size) ? State::kCached : State::kUncached;
    return state_ == State::kCached;
  }
  bool write(uint64_t address, const void* data, size_t size, unsigned thread);
  void end();

 private:
  enum class State { kUncached, kBegun, kCached };

  bool take_line(uint64_t address, size_t size);
  bool refill();

  BusPort& bus_;
  Pipeline& pipeline_;
  GuestClock& clock_;
  State state_ = State::kUncached;
  uint64_t line_ = 0;
  uint64_t ready_at_ = 0;  // in units of the kernel's resolution
};

}  // namespace linxsim
