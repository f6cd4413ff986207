#include "modules/cpu/host/cached_atomic.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "tlm/line_ownership.hpp"
#include "tlm/payload.hpp"

namespace linxsim {

using sc_core::sc_time;

constexpr uint64_t kDcacheCycles = 4;  // E1 to E4, as for a load

bool CachedAtomic::take_line(uint64_t address, size_t size) {
  uint64_t unused = 0;
  if (!bus_.inspect(address, &unused, size)) return false;
  LineOwnership& ownership = *bus_.ownership();
  line_ = lx_line_of(address);
  const lx_line_grant grant = ownership.claim_line(line_, LX_CLAIM_OWN);
  const bool present = !grant.from_owner && pipeline_.dcache_has(line_);
  ownership.count_atomic(present && !grant.transferred);
  ready_at_ = std::max(grant.ready_at, clock_.local_time());
  if (present) return true;
  ownership.owned(line_)->written = false;
  return refill();
}

bool CachedAtomic::refill() {
  std::array<uint8_t, LX_LINE_BYTES> unused{};
  const uint64_t delta = sc_core::sc_delta_count();
  if (!bus_.read(line_, unused.data(), unused.size(), clock_.offset)) return false;
  ready_at_ = std::max(ready_at_, clock_.local_time());
  // A target that waited may return in the delta cycle in which the LSU steps.
  if (sc_core::sc_delta_count() != delta) sc_core::wait(sc_core::SC_ZERO_TIME);
  pipeline_.fill_dcache(line_);
  return true;
}

// Write-once: the first write to a line that the core has taken goes through, and is posted. It stands for
// the line's write-back, and shows that the target takes writes.
bool CachedAtomic::write(uint64_t address, const void* data, size_t size, unsigned thread) {
  const lx_directory_entry* before = bus_.ownership()->owned(line_);
  if (before && before->written && bus_.poke(address, data, size, thread)) return true;
  sc_time posted = sc_core::SC_ZERO_TIME;
  if (!bus_.write(address, data, size, thread, posted)) return false;
  if (lx_directory_entry* after = bus_.ownership()->owned(line_)) after->written = true;
  return true;
}

void CachedAtomic::end() {
  if (std::exchange(state_, State::kUncached) != State::kCached) return;
  const uint64_t done_at =
      std::max<uint64_t>(ready_at_, sc_core::sc_time_stamp().value()) + kDcacheCycles * clock_.period();
  if (lx_directory_entry* line = bus_.ownership()->owned(line_))
    line->free_at = std::max(line->free_at, done_at);
  clock_.offset = time_until(sc_time::from_value(done_at));
}

}  // namespace linxsim
