// Joins sockets of different bus widths, and on request cuts accesses into aligned bursts.
// docs/integrators/adapter.md has the rules.
#pragma once

#include <memory>
#include <systemc>
#include <tlm>

namespace linxsim {

struct BusAdapterConfig {
  // A power of two up to 4096: each access then leaves as aligned bursts of exactly this size, with byte
  // enables on those that it fills in part. With 0 every call passes unchanged.
  unsigned burst_bytes = 0;
};

namespace detail {

// All of an adapter that does not depend on its widths.
struct BusBridge : tlm::tlm_fw_transport_if<>, tlm::tlm_bw_transport_if<> {
  using ForwardPort = sc_core::sc_port_b<tlm::tlm_fw_transport_if<>>;
  using BackwardPort = sc_core::sc_port_b<tlm::tlm_bw_transport_if<>>;
  static std::unique_ptr<BusBridge> create(const char* name, ForwardPort& forward, BackwardPort& backward,
                                           const BusAdapterConfig& config);
};

}  // namespace detail

// Widths are in bits, and either may be 0. linxsim's own sockets have 32, so BusAdapter<64> leads from the
// CPU to a 64-bit target, and BusAdapter<32, 64> from a 64-bit initiator to Soc::connect().
template <unsigned WIDTH, unsigned TARGET_WIDTH = 32>
class BusAdapter : public sc_core::sc_module {
 public:
  tlm::tlm_target_socket<TARGET_WIDTH> target{"target"};
  tlm::tlm_initiator_socket<WIDTH> initiator{"initiator"};

  // Reports a bad configuration as an SC_REPORT_ERROR of type "/linxsim/adapter".
  explicit BusAdapter(const sc_core::sc_module_name& name, const BusAdapterConfig& config = {})
      : sc_module(name),
        bridge_(detail::BusBridge::create(this->name(), initiator.get_base_port(), target.get_base_port(),
                                          config)) {
    target.bind(*bridge_);
    initiator.bind(*bridge_);
  }

 private:
  std::unique_ptr<detail::BusBridge> bridge_;
};

}  // namespace linxsim
