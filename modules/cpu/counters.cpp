#include "modules/cpu/counters.hpp"

#include <iterator>

#include "tlm/line_ownership.hpp"

namespace linxsim {
namespace {

struct Declaration {
  const char *name, *description;
};

#define LX_DECLARE_COUNTER(group, name, description) {#group "." #name, description},
constexpr Declaration kDeclarations[] = {LX_COUNTERS(LX_DECLARE_COUNTER)};

}  // namespace

uint64_t CpuCounters::outside_pipeline(lx_counter which) const {
  const auto owning = bus_.ownership() ? bus_.ownership()->counts() : LineOwnership::Counts{};
  switch (which) {
    case LX_COUNT_dcache_atomics: return owning.atomics;
    case LX_COUNT_dcache_atomic_hits: return owning.atomic_hits;
    case LX_COUNT_dcache_transfers: return owning.transfers;
    case LX_COUNT_dcache_transfer_cycles: return owning.transfer_cycles;
    case LX_COUNT_bus_reads: return bus_.traffic().reads;
    case LX_COUNT_bus_writes: return bus_.traffic().writes;
    case LX_COUNT_bus_bytes_read: return bus_.traffic().bytes_read;
    case LX_COUNT_bus_bytes_written: return bus_.traffic().bytes_written;
    case LX_COUNT_traps_interrupts: return fast_interrupts_;
    default: return 0;
  }
}

std::vector<Counter> CpuCounters::read_all() const {
  const auto values = pipeline_.counters();
  std::vector<Counter> counters;
  counters.reserve(std::size(kDeclarations));
  for (const auto& [name, description] : kDeclarations) {
    const auto which = static_cast<lx_counter>(counters.size());
    counters.push_back({name, description, values[which] + outside_pipeline(which)});
  }
  return counters;
}

void CpuCounters::begin_fast_mode() {
  cycles_before_ = cycles();
  fast_since_ = slice_.cycles();
  in_fast_mode_ = true;
}

void CpuCounters::end_fast_mode() {
  fast_cycles_ += slice_.cycles() - fast_since_;
  in_fast_mode_ = false;
}

}  // namespace linxsim
