// What the shells of the pipeline's units have in common.
#pragma once

#include <systemc>

#include "modules/pipeline/state/machine.h"
#include "modules/pipeline/wires/signal.hpp"
#include "modules/pipeline/wires/ticker.hpp"
#include "modules/support/owned.hpp"

namespace linxsim {

// A module with one method process, which steps a C core. The core reads its inputs in place: a signal's
// current value stays at one address and changes only between cycles.
class Unit : public sc_core::sc_module {
 public:
  // The kernel runs the processes of a cycle in an order that follows from the order of these calls.
  void listen_to_clock() { sensitive << process_ << ticker_.event(); }

 protected:
  Unit(const sc_core::sc_module_name& name, Ticker& ticker) : sc_module(name), ticker_(ticker) {}

  // After SC_METHOD.
  void adopt_process() {
    dont_initialize();
    process_ = sc_core::sc_get_current_process_handle();
  }

  // Whoever reads a signal that has changed must run in the next cycle.
  void end_cycle(bool changed, uint64_t wake) { ticker_.request(changed ? 0 : wake); }

  // For a unit that is seldom needed: leaves the clock until `events` fires. Its process must begin with
  // `if (resume_from_doze()) return;`.
  template <class Events>
  void doze(const Events& events) {
    dozing_ = true;
    next_trigger(events);
  }

  bool resume_from_doze() {
    const bool was_dozing = dozing_;
    dozing_ = false;
    return was_dozing;
  }

  Ticker& ticker_;

 private:
  sc_core::sc_process_handle process_;
  bool dozing_ = false;
};

}  // namespace linxsim
