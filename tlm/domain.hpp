// The state of a Coherence: its listeners, the writes under way, the lock that atomics take, and who owns
// each line.
#pragma once

#include <linxsim/coherence.hpp>

#include <systemc>
#include <vector>

#include "tlm/bus_listener.hpp"
#include "tlm/fifo_arbiter.hpp"
#include "tlm/line_directory.h"

namespace linxsim {

using detail::Domain;

class detail::Domain {
 public:
  static Domain& of(Coherence& coherence) { return *coherence.domain_; }

  using Listener = BusListener;

  ~Domain() { lx_line_directory_release(&directory_); }

  struct Write {
    uint64_t address = 0, size = 0;
    const Listener* port = nullptr;  // null for another master
    unsigned thread = Listener::kNoThread;
    bool start_snooped = false;
  };

  void join(Listener& listener) { listeners_.push_back(&listener); }
  void leave(const Listener& listener);
  void snoop(const Write& write) const;
  bool watched(uint64_t page) const;
  void broadcast(const void* message) const;

  // A write is under way from begin() to end(), which snoops it. It must stay where it is meanwhile.
  void begin(Write& write);
  void end(Write& write);
  void snoop_starts();  // of those that turned out to wait
  const size_t& under_way() const { return under_way_; }
  bool is_being_written(uint64_t address, uint64_t size, const Listener* except) const;

  // Whether another process has the lock or is in line before a write that starts now.
  bool holds_off_writes() const;
  bool locked_by_another() const;
  void wait_for_turn();
  void lock();
  void unlock();
  // Others may run during a transaction, so under the lock they must stop writing through pointers.
  void before_transaction();

  lx_line_directory& directory();  // made when it is first wanted

 private:
  std::vector<Listener*> listeners_;
  std::vector<Write*> writes_;
  size_t under_way_ = 0;
  const sc_core::sc_object* owner_ = nullptr;
  unsigned depth_ = 0;
  bool pointers_withheld_ = false;
  FifoArbiter arbiter_;
  sc_core::sc_event drained_;
  lx_line_directory directory_{};
};

}  // namespace linxsim
