#include "platform/soc/ram_port.hpp"

#include "tlm/payload.hpp"

namespace linxsim {

using sc_core::sc_time;

RamPort::RamPort(const sc_core::sc_module_name& name, Memory& ram) : sc_module(name), ram_(ram) {
  socket.bind(*this);
  to_ram_.bind(*this);
  to_model_.bind(*this);
  to_ram_.bind(ram.socket);
}

void RamPort::bind_model(tlm::tlm_base_target_socket_b<>& model) {
  to_model_.bind(model);
  has_model_ = true;
}

// A load on a wrong path may have any address, which a model need not expect.
bool RamPort::is_for_model(const tlm::tlm_generic_payload& payload) const {
  return has_model_ && ram_.contains(payload.get_address(), footprint(payload));
}

void RamPort::move_bytes(tlm::tlm_generic_payload& payload) {
  sc_time unused;
  if (payload.is_response_ok()) to_ram_->b_transport(payload, unused);
}

void RamPort::b_transport(tlm::tlm_generic_payload& payload, sc_time& delay) {
  if (!is_for_model(payload)) return to_ram_->b_transport(payload, delay);
  to_model_->b_transport(payload, delay);
  move_bytes(payload);
}

tlm::tlm_sync_enum RamPort::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                            sc_time& delay) {
  const bool is_request = phase == tlm::BEGIN_REQ;
  if (is_request ? !is_for_model(payload) : !has_model_)
    return to_ram_->nb_transport_fw(payload, phase, delay);
  const tlm::tlm_sync_enum status = to_model_->nb_transport_fw(payload, phase, delay);
  const bool answered =
      status == tlm::TLM_COMPLETED || (status == tlm::TLM_UPDATED && phase == tlm::BEGIN_RESP);
  if (is_request && answered) move_bytes(payload);
  return status;
}

tlm::tlm_sync_enum RamPort::nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                            sc_time& delay) {
  if (phase == tlm::BEGIN_RESP) move_bytes(payload);
  return socket->nb_transport_bw(payload, phase, delay);
}

bool RamPort::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
  return to_ram_->get_direct_mem_ptr(payload, dmi);
}

unsigned RamPort::transport_dbg(tlm::tlm_generic_payload& payload) { return to_ram_->transport_dbg(payload); }

void RamPort::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
  socket->invalidate_direct_mem_ptr(first, last);
}

}  // namespace linxsim
