// The way into the RAM. It passes everything on, unless a user's memory model times the transactions.
#pragma once

#include <systemc>
#include <tlm>

#include "tlm/memory.hpp"

namespace linxsim {

class RamPort : public sc_core::sc_module,
                private tlm::tlm_fw_transport_if<>,
                private tlm::tlm_bw_transport_if<> {
 public:
  tlm::tlm_target_socket<> socket{"socket"};

  RamPort(const sc_core::sc_module_name& name, Memory& ram);

  // The model gets every transaction for an address in RAM. Its bytes move when the model answers it with
  // success. DMI and debug transport go to the RAM alone.
  void bind_model(tlm::tlm_base_target_socket_b<>& model);

 private:
  void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
  tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
  unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;
  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;

  bool is_for_model(const tlm::tlm_generic_payload& payload) const;
  void move_bytes(tlm::tlm_generic_payload& payload);

  tlm::tlm_initiator_socket<> to_ram_{"to_ram"};
  tlm::tlm_initiator_socket<32, tlm::tlm_base_protocol_types, 1, sc_core::SC_ZERO_OR_MORE_BOUND> to_model_{
      "to_model"};
  const Memory& ram_;
  bool has_model_ = false;
};

}  // namespace linxsim
