// Runs the requests of clocked units, which cannot wait, on thread processes, which can. One worker drains
// the queue; more are made only while a target keeps the others waiting.
#pragma once

#include <memory>
#include <systemc>
#include <vector>

#include "tlm/bus_request.h"

namespace linxsim {

class RequestQueue : public sc_core::sc_module {
 public:
  struct Server {
    virtual ~Server() = default;
    // It may wait. It sets `ok`, and adds to `delay` the latency that is still to pass.
    virtual void perform(lx_bus_request& request, sc_core::sc_time& delay) = 0;
    virtual bool is_device(const lx_bus_request& request) const = 0;
    virtual void progressed(uint64_t cycle) = 0;
  };

  RequestQueue(const sc_core::sc_module_name& name, Server& server, const sc_core::sc_time& period,
               unsigned most_under_way);

  void submit(lx_bus_request& request);

 private:
  struct Entry {
    lx_bus_request* request;
    uint64_t delta;  // in which it was submitted
  };

  [[noreturn]] void work(sc_core::sc_event& wake);
  void wake_worker();
  lx_bus_request* take();
  bool has_slot();
  bool must_follow(const lx_bus_request& request, const lx_bus_request& older) const;
  void perform(lx_bus_request& request);

  Server& server_;
  const uint64_t period_;  // in units of the time resolution
  const unsigned most_under_way_;
  std::vector<Entry> waiting_;
  std::vector<const lx_bus_request*> at_target_;
  std::vector<uint64_t> latency_ends_;  // cycles, of requests that are back from their target

  sc_core::sc_event first_wake_, retry_;
  std::vector<std::unique_ptr<sc_core::sc_event>> extra_wakes_;
  std::vector<sc_core::sc_event*> idle_;  // the last is the one to wake
};

}  // namespace linxsim
