#include "tlm/sparse_store.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

namespace linxsim {
namespace {

// Host memory is reserved in aligned chunks, so a region grows without moving.
constexpr uint64_t kChunkBytes = uint64_t{16} << 20;
constexpr uint64_t kPageBytes = SparseStore::kPageBytes;
constexpr uint64_t kChunkPages = kChunkBytes / kPageBytes;

uint64_t end_page_of(uint64_t base, uint64_t size) { return (base + (size - 1)) / kPageBytes + 1; }

// The first range that ends after `page`.
SparseStore::PageRanges::const_iterator first_after(const SparseStore::PageRanges& ranges, uint64_t page) {
  const auto next = ranges.upper_bound(page);
  return next != ranges.begin() && std::prev(next)->second > page ? std::prev(next) : next;
}

// Without `place` it goes anywhere; with it, it replaces what was there by zeros.
void* map_zeros(void* place, size_t size) {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (place ? MAP_FIXED : 0);
  void* host = mmap(place, size, PROT_READ | PROT_WRITE, flags, -1, 0);
  if (host == MAP_FAILED) return nullptr;
#ifdef MADV_NOHUGEPAGE
  madvise(host, size, MADV_NOHUGEPAGE);  // a touched byte should cost a page, not two megabytes
#endif
  return host;
}

bool is_zero(const uint8_t* page) { return page[0] == 0 && std::memcmp(page, page + 1, kPageBytes - 1) == 0; }

}  // namespace

void SparseStore::Unmap::operator()(uint8_t* chunk) const { munmap(chunk, kChunkBytes); }

void SparseStore::add(uint64_t base, uint64_t size) {
  uint64_t first = base / kPageBytes;
  uint64_t end = end_page_of(base, size);
  auto range = first_after(pages_, first == 0 ? 0 : first - 1);
  for (; range != pages_.end() && range->first <= end; range = pages_.erase(range)) {
    first = std::min(first, range->first);
    end = std::max(end, range->second);
  }
  pages_[first] = end;
}

void SparseStore::remove(uint64_t base, uint64_t size) {
  const uint64_t first = base / kPageBytes;
  const uint64_t end = end_page_of(base, size);
  for (auto range = first_after(pages_, first); range != pages_.end() && range->first < end;) {
    const auto [old_first, old_end] = *range;
    range = pages_.erase(range);
    if (old_first < first) pages_[old_first] = first;
    if (old_end > end) pages_[end] = old_end;
  }
  discard(first, end);
  recent_ = {};
}

void SparseStore::discard(uint64_t first_page, uint64_t end_page) {
  auto entry = chunks_.lower_bound(first_page / kChunkPages);
  while (entry != chunks_.end() && entry->first * kChunkPages < end_page) {
    if (!overlaps(entry->first * kChunkBytes, kChunkBytes)) {
      entry = chunks_.erase(entry);
      continue;
    }
    const uint64_t base = entry->first * kChunkPages;
    const uint64_t from = std::max(first_page, base);
    const uint64_t bytes = (std::min(end_page, base + kChunkPages) - from) * kPageBytes;
    uint8_t* host = entry->second.get() + (from - base) * kPageBytes;
    // A host with larger pages cannot give part of one back.
    const bool whole_host_pages = ((reinterpret_cast<uintptr_t>(host) | bytes) % getpagesize()) == 0;
    if (!whole_host_pages || !map_zeros(host, bytes)) std::memset(host, 0, bytes);
    ++entry;
  }
}

bool SparseStore::contains(uint64_t address, uint64_t size) const {
  if (size == 0) return true;
  const auto range = first_after(pages_, address / kPageBytes);
  return address + (size - 1) >= address && range != pages_.end() && range->first <= address / kPageBytes &&
         range->second >= end_page_of(address, size);
}

bool SparseStore::overlaps(uint64_t address, uint64_t size) const {
  const auto range = first_after(pages_, address / kPageBytes);
  return size != 0 && range != pages_.end() &&
         range->first <= (address + std::min(size - 1, ~address)) / kPageBytes;
}

uint8_t* SparseStore::chunk(uint64_t number) {
  if (const auto found = chunks_.find(number); found != chunks_.end()) return found->second.get();
  auto* host = static_cast<uint8_t*>(map_zeros(nullptr, kChunkBytes));
  if (host) chunks_[number].reset(host);
  return host;
}

SparseStore::Extent SparseStore::extent_at(uint64_t address) {
  if (address >= recent_.first && address <= recent_.last) return recent_;
  const auto range = first_after(pages_, address / kPageBytes);
  if (range == pages_.end() || range->first > address / kPageBytes) {
    return {range == pages_.begin() ? 0 : std::prev(range)->second * kPageBytes,
            range == pages_.end() ? UINT64_MAX : range->first * kPageBytes - 1, nullptr};
  }
  const uint64_t first = std::max(range->first * kPageBytes, address & ~(kChunkBytes - 1));
  const uint64_t last = std::min(range->second * kPageBytes - 1, address | (kChunkBytes - 1));
  uint8_t* host = chunk(address / kChunkBytes);
  if (!host) return {first, last, nullptr};
  return recent_ = {first, last, host + first % kChunkBytes};
}

template <class Copy>
bool SparseStore::for_each_piece(uint64_t address, size_t size, Copy copy) {
  const bool in_recent =
      address >= recent_.first && address <= recent_.last && size <= recent_.last - address;
  if (!in_recent && !contains(address, size)) return false;
  for (size_t done = 0; done < size;) {
    const uint64_t at = address + done;
    const Extent extent = extent_at(at);
    if (!extent.host) return false;
    const size_t piece = std::min<uint64_t>(size - done, extent.last - at + 1);
    copy(extent.host + (at - extent.first), done, piece);
    done += piece;
  }
  return true;
}

bool SparseStore::read(uint64_t address, void* data, size_t size) {
  return for_each_piece(address, size, [data](const uint8_t* host, size_t offset, size_t piece) {
    std::memcpy(static_cast<uint8_t*>(data) + offset, host, piece);
  });
}

bool SparseStore::write(uint64_t address, const void* data, size_t size) {
  return for_each_piece(address, size, [data](uint8_t* host, size_t offset, size_t piece) {
    std::memcpy(host, static_cast<const uint8_t*>(data) + offset, piece);
  });
}

void SparseStore::for_each_used_page(const PageVisitor& visit) const {
  for (const auto& [number, host] : chunks_) {
    for (uint64_t offset = 0; offset < kChunkBytes; offset += kPageBytes) {
      const uint64_t address = number * kChunkBytes + offset;
      if (contains(address, 1) && !is_zero(host.get() + offset)) visit(address, host.get() + offset);
    }
  }
}

}  // namespace linxsim
