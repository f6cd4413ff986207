// The reset and interrupt pins, as the cores see them.
#pragma once

#include <linxsim/cpu.hpp>

#include "modules/cpu/run/run_control.hpp"
#include "modules/pipeline/pipeline.hpp"

namespace linxsim {

class Pins {
 public:
  Pins(const InputPin& reset, const sc_core::sc_vector<InputPin>& interrupts, RunControl& run,
       Pipeline& pipeline)
      : reset_(reset), interrupts_(interrupts), run_(run), pipeline_(pipeline) {}

  void end_of_elaboration() {
    if (reset_.size()) changes_ |= reset_->value_changed_event();
    for (const InputPin& pin : interrupts_) {
      if (pin.size()) changes_ |= pin->value_changed_event();
    }
  }

  // The body of a method process, which runs again whenever a pin changes.
  void follow() {
    lines_ = 0;
    for (size_t pin = 0; pin < interrupts_.size(); ++pin)
      lines_ |= uint32_t{is_high(interrupts_[pin])} << pin;
    pipeline_.set_interrupt_lines(lines_);
    if (in_reset()) run_.request_reset();
    run_.wake_pipeline();
    run_.attention().notify();
    if (changes_.size()) sc_core::next_trigger(changes_);
  }

  bool in_reset() const { return is_high(reset_); }
  uint8_t interrupt_lines(unsigned thread) const {
    return static_cast<uint8_t>(lines_ >> Cpu::kInterruptPins * thread);
  }

 private:
  static bool is_high(const InputPin& pin) { return pin.size() != 0 && pin->read(); }

  const InputPin& reset_;
  const sc_core::sc_vector<InputPin>& interrupts_;
  RunControl& run_;
  Pipeline& pipeline_;
  sc_core::sc_event_or_list changes_;
  uint32_t lines_ = 0;
};

}  // namespace linxsim
