// A guest's heap and mappings, and the system calls on them. Addresses are physical: nothing is protected,
// and what is unmapped stays RAM that reads as zero.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "platform/soc/linux/files.hpp"
#include "platform/soc/linux/machine.hpp"

namespace linxsim {

class AddressSpace {
 public:
  // Where mappings go unless the guest fixes their place.
  static constexpr AddressRange kMappingArea{uint64_t{1} << 36, uint64_t{1} << 36};

  struct Mapping {
    uint64_t end = 0;
    std::shared_ptr<OpenFile> file;  // null if anonymous
    uint64_t offset = 0;
    bool writes_back = false;
  };
  struct State {
    uint64_t break_start = 0, break_now = 0;
    std::map<uint64_t, Mapping> mappings;  // by first address
  };

  // Neither the heap nor a mapping of this class's choosing enters `occupied`; nothing at all enters
  // `devices`.
  AddressSpace(Files& files, uint64_t break_start, std::vector<AddressRange> occupied,
               std::vector<AddressRange> devices);

  State& state() { return state_; }
  // As the constructor got them.
  std::vector<AddressRange> occupied() const {
    return {occupied_.begin(), occupied_.end() - static_cast<ptrdiff_t>(devices_.size())};
  }
  // Copies the shared file mappings in `range` to their files.
  void write_back(Machine& machine, AddressRange range);

  int64_t brk(const Call& call);
  int64_t mmap(const Call& call);
  int64_t munmap(const Call& call);
  int64_t mremap(const Call& call);
  int64_t mprotect(const Call& call);
  int64_t madvise(const Call& call);
  int64_t msync(const Call& call);

 private:
  using Pieces = std::vector<std::pair<uint64_t, Mapping>>;

  // The end of something that is in the way, or 0.
  uint64_t conflict_end(AddressRange range) const;
  uint64_t find_room(uint64_t size) const;
  Pieces pieces(AddressRange range) const;
  void unmap(Machine& machine, AddressRange range);
  void map(const Call& call, uint64_t start, const Mapping& mapping);
  void load(const Call& call, uint64_t start, const Mapping& mapping);

  Files& files_;
  std::vector<AddressRange> occupied_, devices_;
  State state_;
};

}  // namespace linxsim
