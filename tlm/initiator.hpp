// Carries transactions over an initiator socket for thread processes, by b_transport or by the four phases
// of the base protocol. Each caller waits for its own, so several callers keep several outstanding.
#pragma once

#include <memory>
#include <systemc>
#include <tlm>
#include <vector>

#include "tlm/fifo_arbiter.hpp"

namespace linxsim {

struct Transfer {
  tlm::tlm_command command = tlm::TLM_READ_COMMAND;
  uint64_t address = 0;
  uint8_t* data = nullptr;
  size_t size = 0;
  uint8_t* enables = nullptr;                   // `size` of them, or null
  sc_core::sc_time* in_interconnect = nullptr;  // if given, grows by the time that the interconnect adds
  bool dmi_allowed = false;                     // set from the response
};

class Initiator : private tlm::tlm_mm_interface {
 public:
  Initiator(tlm::tlm_initiator_socket<>& socket, bool nonblocking, unsigned most_outstanding);
  ~Initiator() override;

  tlm::tlm_response_status transport(Transfer& transfer, sc_core::sc_time& delay);
  // The socket's nb_transport_bw.
  tlm::tlm_sync_enum backward(tlm::tlm_generic_payload& payload, const tlm::tlm_phase& phase,
                              const sc_core::sc_time& delay);

 private:
  struct Payload;

  void free(tlm::tlm_generic_payload* payload) override;
  Payload& allocate();
  void run_phases(Payload& payload, sc_core::sc_time& delay);
  void end_request(const tlm::tlm_generic_payload& payload);

  tlm::tlm_initiator_socket<>& socket_;
  const bool nonblocking_;
  const unsigned most_outstanding_;
  unsigned outstanding_ = 0;
  const tlm::tlm_generic_payload* requesting_ = nullptr;  // between BEGIN_REQ and END_REQ
  sc_core::sc_time request_ends_at_;                      // as the last END_REQ annotated it
  FifoArbiter arbiter_;
  std::vector<std::unique_ptr<Payload>> payloads_;
  std::vector<Payload*> unused_;
};

}  // namespace linxsim
