// An interconnect from many initiators to many targets, by address. It adds only the time that its
// bandwidth, if limited, costs.
#pragma once

#include <linxsim/coherence.hpp>

#include <cstdint>
#include <memory>
#include <systemc>
#include <tlm>

#include "tlm/interconnect_link.hpp"

namespace linxsim {

class Router : public sc_core::sc_module {
 public:
  using InitiatorSocket = tlm::tlm_base_initiator_socket_b<>;
  using TargetSocket = tlm::tlm_base_target_socket_b<>;

  explicit Router(const sc_core::sc_module_name& name, const InterconnectTiming& timing = {});
  ~Router() override;

  // Each of these binds the socket. Give `announce_to` for a master that is not a Cpu: its writes are then
  // announced there, and its DMI grants are read-only so that no write goes unseen.
  void connect(InitiatorSocket& initiator, Coherence* announce_to = nullptr);
  // The target sees addresses less `base`. A window that is empty, wraps or overlaps another is an
  // SC_REPORT_ERROR. A transaction that crosses the edge of a window gets an address error.
  void map(TargetSocket& target, uint64_t base, uint64_t size);
  // It gets every address outside the windows, untranslated.
  void map_default(TargetSocket& target);

  const InterconnectTraffic& traffic() const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace linxsim
