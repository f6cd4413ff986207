// Runs the requests of clocked units, which cannot wait, and the bursts of engines on thread processes. One
// worker drains the queue; more are made only while a target keeps the others waiting.
#pragma once

#include <memory>
#include <systemc>
#include <tuple>
#include <vector>

#include "tlm/engine_request.hpp"
#include "tlm/least_first.hpp"

namespace linxsim {

// The core, the engines' writes and the engines' reads take turns at the free slots, so a long stream of
// bursts delays a refill by little.
class RequestQueue : public sc_core::sc_module {
 public:
  struct Server {
    virtual ~Server() = default;
    // It may wait. It sets `ok`, and adds to `delay` the latency that is still to pass.
    virtual void perform(lx_bus_request& request, sc_core::sc_time& delay) = 0;
    virtual bool is_device(const lx_bus_request& request) const = 0;
    // Of the core's requests only.
    virtual void progressed(uint64_t cycle) = 0;
  };

  RequestQueue(const sc_core::sc_module_name& name, Server& server, const sc_core::sc_time& period,
               unsigned most_under_way);

  void submit(lx_bus_request& request);
  void submit_burst(EngineRequest& request);

 private:
  enum Source { kCore, kEngineWrites, kEngineReads, kSources };

  struct Entry {
    lx_bus_request* request;
    uint64_t delta;  // in which it was submitted
  };
  struct Burst {
    uint64_t not_before, number, delta;
    EngineRequest* request;
    bool operator>(const Burst& other) const {
      return std::tie(not_before, number) > std::tie(other.not_before, other.number);
    }
  };

  uint64_t time() const { return simcontext()->time_stamp().value(); }
  uint64_t now();
  bool is_empty() const { return waiting_.empty() && engine_writes_.empty() && engine_reads_.empty(); }
  [[noreturn]] void work(sc_core::sc_event& wake);
  void wake_worker();
  void retry_at(uint64_t cycle);
  bool has_slot();
  bool must_follow(const lx_bus_request& request, const lx_bus_request& older) const;
  bool serve_next();
  bool serve_core();
  bool serve_engine(LeastFirst<Burst>& bursts);
  void perform(lx_bus_request& request);

  Server& server_;
  const uint64_t period_;  // in units of the time resolution
  const unsigned most_under_way_;
  uint64_t known_time_ = 0, known_cycle_ = 0;
  std::vector<Entry> waiting_;
  LeastFirst<Burst> engine_writes_, engine_reads_;
  uint64_t bursts_submitted_ = 0, last_submitted_in_ = 0;  // the second is a delta cycle
  unsigned next_source_ = kCore;

  unsigned at_target_ = 0, engine_writes_at_target_ = 0;
  const lx_bus_request* core_write_at_target_ = nullptr;
  LeastFirst<uint64_t> latency_ends_;  // cycles, of requests that are back from their target

  sc_core::sc_event first_wake_, retry_;
  std::vector<std::unique_ptr<sc_core::sc_event>> extra_wakes_;
  std::vector<sc_core::sc_event*> idle_;  // the last is the one to wake
};

}  // namespace linxsim
