// The CPUs that share one memory. Give each the same Coherence in CpuConfig::coherence, and each sees the
// others' stores in time to keep TSO and reservations right.
#pragma once

#include <cstdint>
#include <memory>

namespace linxsim {

namespace detail {
class Domain;
}

class Coherence {
 public:
  Coherence();
  ~Coherence();
  Coherence(const Coherence&) = delete;
  Coherence& operator=(const Coherence&) = delete;

  // Call it when any other master, such as a DMA device, has just written these physical bytes. Caches hold
  // no data, so its data is seen either way; this breaks reservations and squashes loads that ran too
  // early. It never waits.
  void announce_write(uint64_t address, uint64_t size);

 private:
  friend class detail::Domain;
  std::unique_ptr<detail::Domain> domain_;
};

}  // namespace linxsim
