// A write-back L2 in front of RAM that models timing only: it holds tags, and the data stays in the RAM.
#pragma once

#include <cstdint>
#include <string>
#include <systemc>
#include <tlm>
#include <vector>

#include "tlm/cache_tags.h"

namespace linxsim {

struct SharedCacheConfig {
  static constexpr uint64_t kLineBytes = LX_DATA_LINE_BYTES;

  sc_core::sc_time clock_period{1, sc_core::SC_NS};
  uint64_t size = uint64_t{256} * 1024;  // bytes
  unsigned ways = 8;
  uint64_t latency = 8;                                // cycles of a hit; a miss adds the RAM's
  const lx_replacement_policy* replacement = nullptr;  // required

  // Why a cache cannot be built like this, or an empty string.
  std::string problem() const;
};

// The RAM must offer debug transport, by which hits move their data, and must not wait.
class SharedCache : public sc_core::sc_module,
                    private tlm::tlm_fw_transport_if<>,
                    private tlm::tlm_bw_transport_if<> {
 public:
  tlm::tlm_target_socket<> socket{"socket"};
  tlm::tlm_initiator_socket<> memory{"memory"};

  SharedCache(const sc_core::sc_module_name& name, const SharedCacheConfig& config);
  ~SharedCache() override;

  struct Counts {
    uint64_t hits = 0, misses = 0, writebacks = 0;  // in lines
  };
  const Counts& counts() const { return counts_; }

 private:
  struct Line {
    sc_core::sc_time filled_at;
    bool dirty = false;
  };

  void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
  tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
  unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;
  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;

  Line& look_up(uint64_t number, const sc_core::sc_time& delay);
  sc_core::sc_time move_line(tlm::tlm_command command, uint64_t number, sc_core::sc_time delay);

  const SharedCacheConfig config_;
  const sc_core::sc_time latency_;
  lx_cache_tags tags_{};
  std::vector<Line> lines_;  // by slot
  tlm::tlm_generic_payload own_;
  Counts counts_;
};

}  // namespace linxsim
