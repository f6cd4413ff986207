// Serves the phases of the base protocol for a target whose b_transport may wait, which nb_transport must
// not. It accepts every request at once, so any number overlap.
#pragma once

#include <systemc>
#include <tlm>

#include "tlm/fifo_arbiter.hpp"
#include "tlm/payload.hpp"
#include "tlm/worker_pool.hpp"

namespace linxsim {

class PhasedTarget {
 public:
  PhasedTarget(tlm::tlm_target_socket<>& socket, tlm::tlm_blocking_transport_if<>& target)
      : socket_(socket), target_(target) {}

  // The socket's nb_transport_fw.
  tlm::tlm_sync_enum forward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                             const sc_core::sc_time& delay) {
    if (phase == tlm::END_RESP) {
      end_response();
      return tlm::TLM_COMPLETED;
    }
    if (phase != tlm::BEGIN_REQ) return tlm::TLM_ACCEPTED;
    if (payload.has_mm()) payload.acquire();
    workers_.run([this, &payload, arrival = sc_core::sc_time_stamp() + delay] { serve(payload, arrival); });
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }

 private:
  void serve(tlm::tlm_generic_payload& payload, const sc_core::sc_time& arrival) {
    sc_core::sc_time delay = time_until(arrival);
    target_.b_transport(payload, delay);
    sc_core::wait(delay);  // so that a hit's response does not queue behind an earlier miss's
    responses_.wait_for_grant([this] { return responding_ == nullptr; });
    responding_ = &payload;
    tlm::tlm_phase phase = tlm::BEGIN_RESP;
    delay = sc_core::SC_ZERO_TIME;
    if (socket_->nb_transport_bw(payload, phase, delay) != tlm::TLM_ACCEPTED) end_response();
  }

  void end_response() {
    if (responding_ && responding_->has_mm()) responding_->release();
    responding_ = nullptr;
    responses_.recheck();
  }

  tlm::tlm_target_socket<>& socket_;
  tlm::tlm_blocking_transport_if<>& target_;
  WorkerPool workers_;
  FifoArbiter responses_;
  tlm::tlm_generic_payload* responding_ = nullptr;
};

}  // namespace linxsim
