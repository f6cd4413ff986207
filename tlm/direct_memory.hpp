// Access that takes no time, by DMI or debug transport, with what the targets granted and refused so far.
#pragma once

#include <linxsim/config.hpp>

#include <array>
#include <map>
#include <tlm>
#include <vector>

#include "tlm/payload.hpp"

namespace linxsim {

class DirectMemory {
 public:
  DirectMemory(tlm::tlm_initiator_socket<>& socket, const CpuConfig& config);

  bool is_device(uint64_t address, uint64_t size) const {
    for (const AddressRange& device : devices_)
      if (overlap(address, size, device.base, device.size)) return true;
    return false;
  }

  // The pointer if its page was used lately, else nullptr.
  uint8_t* recent(uint64_t address, uint64_t size, bool for_write) const {
    const Page& page = directions_[for_write].pages[slot_of(address)];
    const uint64_t offset = address % kPageBytes;
    return page.number == address / kPageBytes && size <= kPageBytes - offset ? page.host + offset : nullptr;
  }
  uint8_t* pointer(uint64_t address, uint64_t size, bool for_write);
  // How many bytes it moved before the first that is out of reach.
  size_t copy(uint64_t address, uint8_t* data, size_t size, bool to_memory);

  bool invalidate(uint64_t first, uint64_t last);  // whether it took a grant away
  void hint(uint64_t address);                     // a response said that DMI is allowed here

 private:
  static constexpr uint64_t kPageBytes = 4096;
  static constexpr size_t kSlots = 128;

  struct Page {
    uint64_t number = UINT64_MAX;
    uint8_t* host = nullptr;
  };
  struct Grant {
    uint64_t first, last;
    uint8_t* host;
  };
  // Never more than a page, since many targets leave a refusal's range at the whole address space.
  struct Refusal {
    uint64_t first = 1, last = 0;
    bool covers(uint64_t address) const { return address >= first && address <= last; }
  };
  struct Direction {
    std::array<Page, kSlots> pages;
    std::array<Refusal, kSlots> no_dmi;
    std::map<uint64_t, Grant> grants;  // by `last`; none lies inside another

    const Grant* find(uint64_t address) const;
    void add(const Grant& grant);
  };

  static size_t slot_of(uint64_t address) { return address / kPageBytes % kSlots; }
  const Grant* grant_at(uint64_t address, bool for_write);
  void ask(uint64_t address, bool for_write);
  size_t debug(uint64_t address, uint8_t* data, size_t size, bool to_memory);

  tlm::tlm_initiator_socket<>& socket_;
  const bool use_dmi_;
  std::vector<AddressRange> devices_;
  std::array<Direction, 2> directions_;  // read, write
  std::array<Refusal, kSlots> no_debug_;
  tlm::tlm_generic_payload payload_;
};

}  // namespace linxsim
