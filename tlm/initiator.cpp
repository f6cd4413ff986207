#include "tlm/initiator.hpp"

#include <cstring>

#include "tlm/interconnect_link.hpp"
#include "tlm/payload.hpp"

namespace linxsim {

using sc_core::sc_time;
using sc_core::sc_time_stamp;

// A target may hold a payload after its response, so the payload owns what it points to.
struct Initiator::Payload : tlm::tlm_generic_payload {
  explicit Payload(tlm::tlm_mm_interface* manager) : tlm_generic_payload(manager) {
    set_extension(interconnect);
  }

  void load(const Transfer& transfer) {
    if (bytes.size() < 2 * transfer.size) bytes.resize(2 * transfer.size);
    prepare(*this, transfer.command, transfer.address, bytes.data(), transfer.size);
    interconnect->added = sc_core::SC_ZERO_TIME;
    if (is_write()) std::memcpy(bytes.data(), transfer.data, transfer.size);
    if (!transfer.enables) return;
    std::memcpy(&bytes[transfer.size], transfer.enables, transfer.size);
    set_byte_enable_ptr(&bytes[transfer.size]);
    set_byte_enable_length(get_data_length());
  }

  std::vector<uint8_t> bytes;                                     // the data, then the byte enables
  InterconnectDelay* const interconnect = new InterconnectDelay;  // the base class frees it
  bool responded = false;
  sc_time response_at;
  sc_core::sc_event response;
};

Initiator::Initiator(tlm::tlm_initiator_socket<>& socket, bool nonblocking, unsigned most_outstanding)
    : socket_(socket), nonblocking_(nonblocking), most_outstanding_(most_outstanding) {}

Initiator::~Initiator() = default;

Initiator::Payload& Initiator::allocate() {
  if (unused_.empty()) {
    tlm::tlm_mm_interface* manager = this;
    unused_.push_back(payloads_.emplace_back(std::make_unique<Payload>(manager)).get());
  }
  Payload& payload = *unused_.back();
  unused_.pop_back();
  payload.acquire();
  return payload;
}

void Initiator::free(tlm::tlm_generic_payload* payload) {
  payload->reset();
  unused_.push_back(static_cast<Payload*>(payload));
}

tlm::tlm_response_status Initiator::transport(Transfer& transfer, sc_time& delay) {
  if (requesting_ || outstanding_ == most_outstanding_ || arbiter_.has_waiters()) {
    const sc_time local_time = sc_time_stamp() + delay;
    arbiter_.wait_for_grant([this] { return !requesting_ && outstanding_ < most_outstanding_; });
    delay = time_until(local_time);
  }
  Payload& payload = allocate();
  payload.load(transfer);
  ++outstanding_;
  if (nonblocking_)
    run_phases(payload, delay);
  else
    socket_->b_transport(payload, delay);
  --outstanding_;
  arbiter_.recheck();

  const tlm::tlm_response_status status = payload.get_response_status();
  if (payload.is_read() && status == tlm::TLM_OK_RESPONSE)
    std::memcpy(transfer.data, payload.bytes.data(), transfer.size);
  transfer.dmi_allowed = payload.is_dmi_allowed();
  if (transfer.in_interconnect) *transfer.in_interconnect += payload.interconnect->added;
  payload.release();
  return status;
}

void Initiator::run_phases(Payload& payload, sc_time& delay) {
  delay = std::max(delay, time_until(request_ends_at_));
  payload.responded = false;
  requesting_ = &payload;
  tlm::tlm_phase phase = tlm::BEGIN_REQ;
  const tlm::tlm_sync_enum answer = socket_->nb_transport_fw(payload, phase, delay);
  if (answer == tlm::TLM_COMPLETED) return end_request(payload);
  if (answer == tlm::TLM_UPDATED) backward(payload, phase, delay);
  while (!payload.responded) sc_core::wait(payload.response);

  delay = time_until(payload.response_at);
  sc_time end_delay = delay;
  phase = tlm::END_RESP;
  socket_->nb_transport_fw(payload, phase, end_delay);
}

void Initiator::end_request(const tlm::tlm_generic_payload& payload) {
  if (requesting_ != &payload) return;
  requesting_ = nullptr;
  arbiter_.recheck();
}

tlm::tlm_sync_enum Initiator::backward(tlm::tlm_generic_payload& payload, const tlm::tlm_phase& phase,
                                       const sc_time& delay) {
  if (phase == tlm::END_REQ) {
    request_ends_at_ = sc_time_stamp() + delay;
    end_request(payload);
  } else if (phase == tlm::BEGIN_RESP) {
    end_request(payload);
    auto& own = static_cast<Payload&>(payload);
    own.responded = true;
    own.response_at = sc_time_stamp() + delay;
    own.response.notify(sc_core::SC_ZERO_TIME);
  }
  return tlm::TLM_ACCEPTED;  // any other phase is an ignorable one
}

}  // namespace linxsim
