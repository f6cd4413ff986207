// The pipeline's clock: one event a cycle, and only for cycles in which some unit has work.
#pragma once

#include <cstdint>
#include <functional>
#include <queue>
#include <systemc>
#include <vector>

#include "tlm/bus_request.h"

namespace linxsim {

class Ticker : public sc_core::sc_module {
 public:
  Ticker(const sc_core::sc_module_name& name, const sc_core::sc_time& period);

  const sc_core::sc_event& event() const { return tick_; }

  // Cycle n begins at n periods.
  uint64_t now() {
    const uint64_t time = kernel_->time_stamp().value();
    if (time != known_time_) {
      known_cycle_ = time == tick_time_ ? tick_cycle_ : time / period_.value();
      known_time_ = time;
    }
    return known_cycle_;
  }

  void request_next() {
    if (tick_cycle_ != now() + 1) schedule_next();
  }

  // For a unit, which has just called now() and asks again at every tick: only the earliest wish is kept.
  void request(uint64_t cycle) {
    if (tick_cycle_ != known_cycle_ + 1 && cycle != LX_NEVER) schedule(cycle);
  }

  // For anyone else: the wish is kept until its cycle.
  void remind(uint64_t cycle);
  void cancel_alarms();

 private:
  using SC_CURRENT_USER_MODULE = Ticker;

  void schedule(uint64_t cycle);
  void schedule_next();
  void set_alarm(uint64_t cycle);
  void ring();

  sc_core::sc_simcontext* kernel_ = sc_core::sc_get_curr_simcontext();
  const sc_core::sc_time period_;
  sc_core::sc_event tick_, alarm_;
  uint64_t known_time_ = 0, known_cycle_ = 0;
  uint64_t tick_time_ = 0, tick_cycle_ = 0;
  uint64_t alarm_cycle_ = LX_NEVER;
  std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>> reminders_;
};

}  // namespace linxsim
