// The signals between the pipeline's units, and their ports.
#pragma once

#include <cstring>
#include <ostream>
#include <string>
#include <systemc>

#include "modules/pipeline/wires/wires.h"

namespace linxsim {

// By words and with no branch, where memcmp would be a call. The last word may overlap the one before it.
template <class Wire>
bool same_bytes(const Wire& a, const Wire& b) {
  const auto word_at = [](const Wire& wire, size_t offset) {
    uint64_t word = 0;
    std::memcpy(&word, reinterpret_cast<const char*>(&wire) + offset, sizeof word);
    return word;
  };
  static_assert(sizeof(Wire) >= sizeof(uint64_t));
  constexpr size_t kLast = sizeof(Wire) - sizeof(uint64_t);
  uint64_t difference = word_at(a, kLast) ^ word_at(b, kLast);
#pragma GCC unroll 8
  for (size_t at = 0; at < kLast; at += sizeof(uint64_t)) difference |= word_at(a, at) ^ word_at(b, at);
  return !difference;
}

}  // namespace linxsim

// What sc_signal asks of a type.
#define LX_WIRE(Wire)                                                                        \
  inline bool operator==(const Wire& a, const Wire& b) { return linxsim::same_bytes(a, b); } \
  inline std::ostream& operator<<(std::ostream& out, const Wire&) { return out << #Wire; }   \
  void sc_trace(sc_core::sc_trace_file* file, const Wire& wire, const std::string& name);

LX_WIRE(lx_fetch_wire)
LX_WIRE(lx_decode_wire)
LX_WIRE(lx_allocation_wire)
LX_WIRE(lx_rename_wire)
LX_WIRE(lx_dispatch_wire)
LX_WIRE(lx_issue_wire)
LX_WIRE(lx_execute_wire)
LX_WIRE(lx_lsu_wire)
LX_WIRE(lx_retire_wire)
LX_WIRE(lx_boundary_wire)
LX_WIRE(lx_flush_wire)
LX_WIRE(lx_bisq_wire)
LX_WIRE(lx_walk_request)
LX_WIRE(lx_walk_answer)

namespace linxsim {

// An sc_signal whose one writer drives it at most once a cycle, with a value that stays in place until the
// update phase. Until somebody asks for its event, the kernel is not told of changes, and event() stays
// false.
template <class Wire>
class Signal final : public sc_core::sc_signal<Wire, sc_core::SC_UNCHECKED_WRITERS> {
  using Base = sc_core::sc_signal<Wire, sc_core::SC_UNCHECKED_WRITERS>;

 public:
  explicit Signal(const char* name) : Base(name) {}

  bool holds(const Wire& value) const { return this->m_cur_val == value; }
  void drive(const Wire& value) {
    driven_ = &value;
    this->request_update();
  }
  void write(const Wire& value) override { drive(this->m_new_val = value); }

  const sc_core::sc_event& value_changed_event() const override {
    has_listeners_ = true;
    return Base::value_changed_event();
  }
  const sc_core::sc_event& default_event() const override { return value_changed_event(); }

 private:
  void update() override {
    if (LX_LIKELY(!has_listeners_)) {
      this->m_cur_val = *driven_;
    } else {
      this->m_new_val = *driven_;
      Base::update();
    }
  }

  const Wire* driven_ = &this->m_new_val;
  mutable bool has_listeners_ = false;
};

template <class Wire>
using In = sc_core::sc_in<Wire>;

// An output. It binds to any sc_signal, and is faster with a Signal.
template <class Wire>
class Out : public sc_core::sc_out<Wire> {
 public:
  using sc_core::sc_out<Wire>::sc_out;

  // Returns whether the value has changed. It must stay in place until the update phase.
  bool drive(const Wire& value) {
    if (LX_UNLIKELY(!signal_)) return drive_plain(value);
    if (signal_->holds(value)) return false;
    signal_->drive(value);
    return true;
  }

 private:
  void start_of_simulation() override { signal_ = dynamic_cast<Signal<Wire>*>(this->get_interface()); }

  [[gnu::noinline, gnu::cold]] bool drive_plain(const Wire& value) {
    this->write(value);
    return !(this->read() == value);
  }

  Signal<Wire>* signal_ = nullptr;
};

}  // namespace linxsim
