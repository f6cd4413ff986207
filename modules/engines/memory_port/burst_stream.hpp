// The bursts that one block has started on its CPU's bus port, and the waits for them. Cycles are the CPU's.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <systemc>
#include <vector>

#include "modules/engines/memory_port/burst_plan.hpp"
#include "tlm/engine_request.hpp"
#include "tlm/wait_meter.h"

namespace linxsim {

// Told of each burst that it was named for, also one of a block that has been cancelled.
class BurstObserver {
 public:
  virtual void burst_ends(const sc_core::sc_time& time) = 0;

 protected:
  ~BurstObserver() = default;
};

class BurstStream final : private EngineRequest::Owner {
 public:
  // Stands for every burst that was started before it was taken.
  using Ticket = uint64_t;

  struct Options {
    sc_core::sc_time not_before;
    BurstObserver* observer = nullptr;
    bool delivers = true;  // a read's bytes go to the spans, so they and the plan must last until its answer
  };

  BurstStream(BusPort& bus, const sc_core::sc_time& period) : bus_(bus), period_(period.value()) {}

  void begin(lx_wait_meter& meter);
  // Withdraws the bursts that have not started, forgets the rest, and ends every wait.
  void abandon();
  // While its block holds the bus lock, which lets only that very process through, a burst runs at once.
  void set_locked(bool locked) { locked_ = locked; }

  void start(const BurstPlan& plan, const BurstPlan::Burst& burst, const Options& options);
  Ticket ticket() const { return first_ + slots_.size(); }
  // LX_NEVER until their targets have answered. For one that ended long ago, some cycle of the past.
  uint64_t end_of(Ticket ticket) const;

  // Until end_of() is known, which means that writes have been performed and snooped.
  void await_answers(Ticket ticket, const sc_core::sc_time& limit = sc_core::sc_max_time());
  void await_end(Ticket ticket);
  // Sleeps, held by what has held its last burst.
  void await_cycle(uint64_t end);
  // The address of the first burst that has failed since the last call. Those behind it were withdrawn.
  std::optional<uint64_t> take_error();

 private:
  struct Request : EngineRequest {
    uint64_t number = 0;
    uint64_t virtual_address = 0;
    const BurstPlan* plan = nullptr;  // null unless it delivers
    const BurstPlan::Burst* burst = nullptr;
    BurstObserver* observer = nullptr;
    bool abandoned = false;
  };
  struct Slot {
    Request* request;  // null once it is answered
    uint64_t end;      // before `answered_`, the latest of it and all before it
  };
  struct Error {
    uint64_t number, address;
  };

  uint64_t now() const { return kernel_->time_stamp().value() / period_; }
  Request& allocate();
  void run_at_once(Request& request);
  void answered(EngineRequest& answer) override;
  void record(const Request& request);
  void withdraw_from(uint64_t number);
  void update_holder();
  void sleep_until(uint64_t cycle, lx_holder holder);

  const sc_core::sc_simcontext* kernel_ = sc_core::sc_get_curr_simcontext();
  BusPort& bus_;
  const uint64_t period_;
  lx_wait_meter* meter_ = nullptr;  // null once it is abandoned
  bool locked_ = false;

  std::deque<Slot> slots_;
  uint64_t first_ = 0, answered_ = 0;  // numbers of bursts: of slots_.front(), and of the first unanswered
  uint64_t forgotten_end_ = 0;
  std::optional<Error> error_;
  std::optional<Ticket> awaited_;
  bool sleeping_ = false;
  sc_core::sc_event wake_;

  double interconnect_share_ = 0;  // of the last answer's latency
  double interconnect_owed_ = 0;   // cycles that the meter has yet to give the interconnect

  std::vector<std::unique_ptr<Request>> requests_;
  std::vector<Request*> unused_;
};

}  // namespace linxsim
