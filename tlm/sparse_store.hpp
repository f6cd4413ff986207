// The bytes of a sparse 64-bit address space. A byte's host address never changes while its page exists.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>

namespace linxsim {

class SparseStore {
 public:
  static constexpr uint64_t kPageBytes = 4096;
  using PageVisitor = std::function<void(uint64_t address, const uint8_t* page)>;
  using PageRanges = std::map<uint64_t, uint64_t>;  // first page number to one past the last

  // Addresses `first` to `last`: contiguous on the host from `host` on, or a hole if that is null.
  struct Extent {
    uint64_t first = 1, last = 0;
    uint8_t* host = nullptr;
  };

  // These take whole pages, and a range that is not empty and does not wrap.
  void add(uint64_t base, uint64_t size);
  void remove(uint64_t base, uint64_t size);

  bool contains(uint64_t address, uint64_t size) const;
  bool overlaps(uint64_t address, uint64_t size) const;
  const PageRanges& pages() const { return pages_; }

  Extent extent_at(uint64_t address);
  bool read(uint64_t address, void* data, size_t size);
  bool write(uint64_t address, const void* data, size_t size);
  void for_each_used_page(const PageVisitor& visit) const;

 private:
  struct Unmap {
    void operator()(uint8_t* chunk) const;
  };

  uint8_t* chunk(uint64_t number);
  void discard(uint64_t first_page, uint64_t end_page);
  template <class Copy>
  bool for_each_piece(uint64_t address, size_t size, Copy copy);

  PageRanges pages_;
  std::map<uint64_t, std::unique_ptr<uint8_t, Unmap>> chunks_;
  Extent recent_;
};

}  // namespace linxsim
