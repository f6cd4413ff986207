// A write-back L2 in front of RAM that models timing only: it holds tags, and the data stays in the RAM.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <systemc>
#include <tlm>

#include "tlm/l2_misses.hpp"
#include "tlm/l2_timing.h"
#include "tlm/phased_target.hpp"

namespace linxsim {

struct SharedCacheConfig {
  static constexpr uint64_t kLineBytes = LX_DATA_LINE_BYTES;

  sc_core::sc_time clock_period{1, sc_core::SC_NS};
  uint64_t size = uint64_t{256} * 1024;  // bytes
  unsigned ways = 8;
  uint64_t latency = 8;                                // cycles of a hit; a miss adds the RAM's
  const lx_replacement_policy* replacement = nullptr;  // required
  unsigned ports = 0, misses = 0;                      // 0 is unlimited

  // Why a cache cannot be built like this, or an empty string.
  std::string problem() const;
};

// The RAM must offer debug transport, by which all data moves. A failed fetch fails the transactions that
// wait for its line.
class SharedCache : public sc_core::sc_module,
                    private tlm::tlm_fw_transport_if<>,
                    private tlm::tlm_bw_transport_if<> {
 public:
  tlm::tlm_target_socket<> socket{"socket"};
  tlm::tlm_initiator_socket<> memory{"memory"};

  SharedCache(const sc_core::sc_module_name& name, const SharedCacheConfig& config);
  ~SharedCache() override;

  // Call it before the run unless the RAM's b_transport is known not to wait.
  void allow_memory_to_wait() { phases_.emplace(socket, static_cast<tlm::tlm_fw_transport_if<>&>(*this)); }

  const lx_l2_counts& counts() const { return l2_.counts; }
  uint64_t bytes() const { return bytes_; }
  uint64_t errors() const { return misses_.errors(); }

 private:
  void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
  tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
  unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;
  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;

  bool is_in_memory(const tlm::tlm_generic_payload& payload);
  tlm::tlm_response_status obtain_lines(const tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
  bool move_bytes(tlm::tlm_command command, uint64_t address, uint8_t* data, unsigned size);

  const sc_core::sc_time latency_;
  lx_l2 l2_{};
  L2Misses misses_{l2_, memory};
  std::optional<PhasedTarget> phases_;
  tlm::tlm_generic_payload debug_;
  uint64_t bytes_ = 0;
};

}  // namespace linxsim
