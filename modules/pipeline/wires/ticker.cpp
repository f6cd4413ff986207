#include "modules/pipeline/wires/ticker.hpp"

namespace linxsim {

using sc_core::sc_time;

Ticker::Ticker(const sc_core::sc_module_name& name, const sc_time& period)
    : sc_module(name), period_(period) {
  SC_METHOD(ring);
  sensitive << alarm_;
  dont_initialize();
}

// The kernel fires a timed event before it runs any process of that time, so the event is free again here.
void Ticker::schedule_next() {
  tick_cycle_ = known_cycle_ + 1;
  tick_time_ = tick_cycle_ * period_.value();
  const uint64_t distance = tick_time_ - known_time_;
  tick_.notify(distance == period_.value() ? period_ : sc_time::from_value(distance));
}

// The alarm rings a cycle early and asks for the next, so that no cycle can tick twice.
void Ticker::set_alarm(uint64_t cycle) {
  if (cycle > sc_core::sc_max_time().value() / period_.value()) return;
  alarm_cycle_ = cycle;
  alarm_.notify(sc_time::from_value((cycle - 1) * period_.value() - known_time_));
}

void Ticker::schedule(uint64_t cycle) {
  if (cycle <= known_cycle_ + 1) {
    schedule_next();
  } else if (cycle < alarm_cycle_) {
    set_alarm(cycle);
  }
}

void Ticker::remind(uint64_t cycle) {
  if (cycle <= now() + 1) {
    request_next();
  } else if (cycle != LX_NEVER) {
    if (reminders_.empty() || reminders_.top() != cycle) reminders_.push(cycle);
    if (cycle < alarm_cycle_) set_alarm(cycle);
  }
}

void Ticker::ring() {
  request_next();
  alarm_cycle_ = LX_NEVER;
  while (!reminders_.empty() && reminders_.top() <= tick_cycle_) reminders_.pop();
  if (!reminders_.empty()) set_alarm(reminders_.top());
}

void Ticker::cancel_alarms() {
  alarm_.cancel();
  alarm_cycle_ = LX_NEVER;
  reminders_ = {};
}

}  // namespace linxsim
