// One block's translations: of its data through the IOMMU, and of its body through the CPU's MMU.
#pragma once

#include <array>
#include <memory>
#include <unordered_map>
#include <vector>

#include "modules/engines/memory_port/iotlb.h"
#include "modules/isa/hart.h"

namespace linxsim {

class IoTranslator {
 public:
  static constexpr unsigned kLevels = 4;

  // Physical memory, for tables and instructions.
  class Memory {
   public:
    // The first takes no time, and fails where only a transaction can tell.
    virtual bool peek_table(uint64_t address, void* data, size_t size) = 0;
    virtual bool read_table(uint64_t address, void* data, size_t size) = 0;
    // Takes the time of reading these descriptors side by side.
    virtual void time_descriptors(const std::vector<uint64_t>& addresses) = 0;

   protected:
    ~Memory() = default;
  };

  struct Counts {
    uint64_t lookups = 0, misses = 0, descriptors = 0;
  };

  explicit IoTranslator(Memory& memory);

  // `committed` is the state of the block's thread.
  void begin(const lx_hart& committed);
  // Without one, each page that the block touches is walked in turn.
  void use(lx_iotlb& iotlb, Counts& counts);

  bool fetch(uint64_t pc, uint64_t& bits, lx_trap& trap);
  bool translate(uint64_t address, lx_access access, uint64_t& physical, lx_trap& trap) {
    physical = address;
    return is_identity_ || look_up(address, access, physical, trap);
  }
  // Takes the time of the walks that translate() has found the IOTLB to need. They go down level by level.
  void walk_misses();

 private:
  struct Walk {
    std::array<uint64_t, kLevels> descriptors{};
    unsigned levels = 0;
    bool is_timed = false;  // a descriptor could not be peeked, so its read has taken time already
    lx_io_mapping mapping{};
  };

  bool read(uint64_t address, void* data, size_t size, lx_access access);
  bool look_up(uint64_t address, lx_access access, uint64_t& physical, lx_trap& trap);
  void consult_iotlb(uint64_t address, uint64_t physical);

  Memory& memory_;
  const lx_hart* committed_ = nullptr;
  // Translation needs a hart whose table reads are this block's own. Only its system state is ever set.
  lx_host reader_{};
  std::unique_ptr<lx_hart> hart_;

  lx_iotlb* iotlb_ = nullptr;
  Counts* counts_ = nullptr;
  bool is_identity_ = false, is_fetching_ = false;
  std::unordered_map<uint64_t, uint64_t> pages_;  // page | access -> physical page
  Walk walk_;
  std::vector<Walk> misses_;
};

}  // namespace linxsim
