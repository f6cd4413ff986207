// The L2's side towards memory: the fetches and write-backs of its misses. They cost the memory's time and
// bandwidth, and change no byte.
#pragma once

#include <memory>
#include <systemc>
#include <tlm>
#include <unordered_map>

#include "tlm/fifo_arbiter.hpp"
#include "tlm/l2_timing.h"
#include "tlm/worker_pool.hpp"

namespace linxsim {

class L2Misses {
 public:
  struct Miss {
    lx_l2_lookup lookup{};
    uint64_t ready_at = LX_NEVER;  // of its line
    tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
    lx_l2_entry entry{};
    unsigned unanswered = 0;
    uint64_t answered_at = 0;
  };

  L2Misses(lx_l2& l2, tlm::tlm_initiator_socket<>& memory) : l2_(l2), memory_(memory) {}

  // Call it after each lookup. Returns the miss that the line waits for, if it waits for one.
  std::shared_ptr<const Miss> follow(const lx_l2_lookup& lookup);
  // Returns once its `ready_at` is known, which may still be in the future.
  void await(const Miss& miss);

  uint64_t errors() const { return errors_; }

 private:
  void start(const std::shared_ptr<Miss>& miss);
  void move_line(Miss& miss, tlm::tlm_command command);
  void finish_line(Miss& miss, uint64_t time);

  lx_l2& l2_;
  tlm::tlm_initiator_socket<>& memory_;
  std::unordered_map<size_t, std::shared_ptr<Miss>> unfinished_;  // each slot's latest
  // Once the memory has waited, each line moves on a process of its own, so that they overlap.
  bool memory_waits_ = false;
  WorkerPool fetchers_, writers_;
  FifoArbiter entries_;
  sc_core::sc_event line_finished_;
  unsigned awaiting_ = 0;  // processes
  uint64_t errors_ = 0;
};

}  // namespace linxsim
