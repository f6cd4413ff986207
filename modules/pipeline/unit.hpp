// What the shells of the pipeline's units have in common.
#pragma once

#include <cstring>
#include <memory>
#include <ostream>
#include <string>
#include <systemc>

#include "modules/pipeline/machine.h"
#include "modules/pipeline/ticker.hpp"

// What sc_signal asks of a type.
// NOLINTBEGIN(bugprone-suspicious-memory-comparison): padding can at worst cause a needless update.
#define LX_WIRE(Wire)                                                                             \
  inline bool operator==(const Wire& a, const Wire& b) { return !std::memcmp(&a, &b, sizeof a); } \
  inline std::ostream& operator<<(std::ostream& out, const Wire&) { return out << #Wire; }        \
  void sc_trace(sc_core::sc_trace_file* file, const Wire& wire, const std::string& name);

LX_WIRE(lx_fetch_wire)
LX_WIRE(lx_decode_wire)
LX_WIRE(lx_bisq_wire)
LX_WIRE(lx_rename_wire)
LX_WIRE(lx_dispatch_wire)
LX_WIRE(lx_issue_wire)
LX_WIRE(lx_execute_wire)
LX_WIRE(lx_lsu_wire)
LX_WIRE(lx_retire_wire)
LX_WIRE(lx_boundary_wire)
LX_WIRE(lx_flush_wire)
LX_WIRE(lx_brob_wire)
LX_WIRE(lx_walk_request)
LX_WIRE(lx_walk_answer)
// NOLINTEND(bugprone-suspicious-memory-comparison)

namespace linxsim {

template <class Wire>
using Signal = sc_core::sc_signal<Wire, sc_core::SC_UNCHECKED_WRITERS>;
template <class Wire>
using In = sc_core::sc_in<Wire>;

// An output that remembers its signal, so that a cycle with no change costs one comparison.
template <class Wire>
class Out : public sc_core::sc_out<Wire> {
 public:
  using sc_core::sc_out<Wire>::sc_out;

  bool drive(const Wire& value) {
    if (signal_->Signal<Wire>::read() == value) return false;
    signal_->Signal<Wire>::write(value);
    return true;
  }

 private:
  void start_of_simulation() override { signal_ = &dynamic_cast<Signal<Wire>&>(*this->get_interface()); }

  Signal<Wire>* signal_ = nullptr;
};

template <class State>
using Owned = std::unique_ptr<State, void (*)(State*)>;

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
  void end_cycle(bool changed, uint64_t wake) { changed ? ticker_.request_next() : ticker_.request(wake); }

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
