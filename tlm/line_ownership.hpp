// One core's view of its domain's line directory, with dcache.ownership.
#pragma once

#include <linxsim/config.hpp>

#include <algorithm>
#include <systemc>

#include "tlm/cache_tags.h"
#include "tlm/line_directory.h"

namespace linxsim {

class LineOwnership {
 public:
  LineOwnership(lx_line_directory& directory, const CpuConfig& config)
      : directory_(directory),
        core_(config.core_id),
        period_(config.clock_period.value()),
        transfer_time_(period_ * config.dcache.transfer_latency) {}

  // The grant's time is in units of the kernel's resolution.
  lx_line_grant claim_line(uint64_t address, lx_claim claim) {
    const uint64_t now = sc_core::sc_time_stamp().value();
    const lx_line_grant grant = lx_claim_line(&directory_, address, core_, claim, now, transfer_time_);
    counts_.transfers += grant.transferred;
    if (grant.transferred) counts_.transfer_cycles += (grant.ready_at - now) / period_;
    return grant;
  }

  // Returns when the last of its lines is granted.
  sc_core::sc_time claim_range(uint64_t address, uint64_t size, lx_claim claim) {
    uint64_t ready_at = 0;
    for (uint64_t at = 0; at < address % LX_DATA_LINE_BYTES + size; at += LX_DATA_LINE_BYTES)
      ready_at = std::max(ready_at, claim_line(address + at, claim).ready_at);
    return sc_core::sc_time::from_value(ready_at);
  }

  lx_directory_entry* owned(uint64_t address) const { return lx_owned_line(&directory_, address, core_); }

  void count_atomic(bool hit) {
    ++counts_.atomics;
    counts_.atomic_hits += hit;
  }

  struct Counts {
    uint64_t transfers = 0, transfer_cycles = 0, atomics = 0, atomic_hits = 0;
  };
  const Counts& counts() const { return counts_; }

 private:
  lx_line_directory& directory_;
  const unsigned core_;
  const uint64_t period_, transfer_time_;
  Counts counts_;
};

}  // namespace linxsim
