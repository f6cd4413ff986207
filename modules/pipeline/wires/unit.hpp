// What the shells of the pipeline's units have in common.
#pragma once

#include <systemc>

#include "modules/pipeline/wires/log.hpp"
#include "modules/pipeline/wires/signal.hpp"
#include "modules/pipeline/wires/ticker.hpp"
#include "modules/support/owned.hpp"

namespace linxsim {

// A module with a clocked method process, which steps a C core. The core reads its inputs in place: a
// signal's current value stays at one address and changes only between cycles.
class Unit : public sc_core::sc_module {
 public:
  // The kernel runs the processes of a cycle in an order that follows from the order of these calls.
  void listen_to_clock() { sensitive << process_ << ticker_.event(); }

 protected:
  Unit(const sc_core::sc_module_name& name, Ticker& ticker) : sc_module(name), ticker_(ticker) {}

  // After the SC_METHOD of the clocked process.
  void adopt_process() {
    dont_initialize();
    process_ = sc_core::sc_get_current_process_handle();
  }

  // Whoever reads a signal that has changed must run in the next cycle.
  void end_cycle(bool changed, uint64_t wake) { ticker_.request(changed ? 0 : wake); }

  // For a unit that is seldom needed: it gets no tick until `events` fires. Its process must begin with
  // `if (ungate_clock()) return;`.
  template <class Events>
  void gate_clock_until(const Events& events) {
    gated_ = true;
    next_trigger(events);
  }

  bool ungate_clock() {
    const bool was_gated = gated_;
    gated_ = false;
    return was_gated;
  }

  Ticker& ticker_;

 private:
  sc_core::sc_process_handle process_;
  bool gated_ = false;
};

// A unit and its C core, which others can look at but not change.
template <class State>
class UnitOf : public Unit {
 public:
  const State& state() const { return *state_; }

 protected:
  UnitOf(const sc_core::sc_module_name& name, Ticker& ticker, State* state, void (*destroy)(State*))
      : Unit(name, ticker), state_(state, destroy) {}

  Owned<State> state_;
};

}  // namespace linxsim
