// Turns one access into aligned bursts of one size, and their responses into the access's.
#pragma once

#include <cstddef>
#include <memory>
#include <tlm>
#include <vector>

namespace linxsim {

class BurstCutter : private tlm::tlm_mm_interface {
 public:
  // A target may hold a payload after its response, so a burst owns what it points to.
  struct Burst : tlm::tlm_generic_payload {
    using tlm_generic_payload::tlm_generic_payload;

    std::vector<unsigned char> bytes, enables;
    std::ptrdiff_t origin = 0;  // where its first byte would lie in the access's data
    bool starts_beat = false;   // of a streaming access: it returns to addresses of earlier bursts
  };

  explicit BurstCutter(unsigned burst_bytes) : burst_bytes_(burst_bytes) {}

  // The bursts that hold an enabled byte, in order, each for the caller to release. It sets the access's
  // status to OK, or to an error if the access is malformed.
  std::vector<Burst*> cut(tlm::tlm_generic_payload& access);
  // Gives the access what a burst's response holds. The first error that it is given stays.
  static void merge(const Burst& burst, tlm::tlm_generic_payload& access);

 private:
  void free(tlm::tlm_generic_payload* payload) override;
  Burst& allocate(const tlm::tlm_generic_payload& access, uint64_t address);

  const unsigned burst_bytes_;
  std::vector<std::unique_ptr<Burst>> bursts_;
  std::vector<Burst*> unused_;
};

}  // namespace linxsim
