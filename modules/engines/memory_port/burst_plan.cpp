#include "modules/engines/memory_port/burst_plan.hpp"

#include <algorithm>
#include <cstring>
#include <unordered_map>

namespace linxsim {
namespace {

constexpr uint64_t kMaskBytes = 64;

// The bytes that have been written, as a mask for each 64.
class WrittenBytes {
 public:
  // False if any was there before.
  bool add(uint64_t address, uint64_t size) {
    bool all_new = true;
    while (size != 0) {
      const uint64_t offset = address % kMaskBytes, part = std::min(size, kMaskBytes - offset);
      const uint64_t mask = UINT64_MAX >> (kMaskBytes - part) << offset;
      uint64_t& written = masks_[address / kMaskBytes];
      all_new &= (written & mask) == 0;
      written |= mask;
      address += part;
      size -= part;
    }
    return all_new;
  }

 private:
  std::unordered_map<uint64_t, uint64_t> masks_;
};

}  // namespace

void BurstPlan::begin(bool is_write, unsigned burst_bytes) {
  is_write_ = is_write;
  offset_mask_ = burst_bytes - 1;
  pieces_.clear();
  bursts_.clear();
}

void BurstPlan::add(uint64_t address, uint64_t physical, uint8_t* data, uint32_t size) {
  const bool near_device = bus_.is_device(physical, size);
  for (uint32_t done = 0; done < size;) {
    const uint64_t room = offset_mask_ + 1 - ((physical + done) & offset_mask_);
    const Piece piece{address + done, physical + done, data + done,
                      static_cast<uint32_t>(std::min<uint64_t>(size - done, room))};
    add_piece(piece, near_device && bus_.is_device(piece.physical, piece.size));
    done += piece.size;
  }
}

// Neighbours share a burst: any reads, and writes that leave no gap. A device sees each piece alone.
inline bool BurstPlan::joins_last_burst(const Piece& piece) {
  Burst& last = bursts_.back();
  if ((last.physical | offset_mask_) != (piece.physical | offset_mask_)) return false;
  if (is_write_ && piece.physical != last.physical + last.size) return false;
  const uint64_t low = std::min(last.physical, piece.physical);
  const uint64_t size = std::max(last.physical - low + last.size, piece.physical - low + piece.size);
  if (bus_.is_device(low, size)) return false;
  last.physical = low;
  last.size = static_cast<uint32_t>(size);
  last.useful_bytes += piece.size;
  last.end_piece = pieces_.size();
  return true;
}

// Assigning in place spares the host a stall on a copy through the stack.
inline void BurstPlan::add_piece(const Piece& piece, bool is_device) {
  pieces_.emplace_back() = piece;
  if (!bursts_.empty() && !is_device && joins_last_burst(piece)) return;
  const size_t end = pieces_.size();
  bursts_.emplace_back() = {piece.physical, piece.size, piece.size, is_device, false, end - 1, end};
}

void BurstPlan::order_writes(bool all) {
  const auto goes_back = [](const Burst& a, const Burst& b) {
    return b.physical <= a.physical + (a.size - 1);
  };
  const bool may_overlap =
      !all && std::adjacent_find(bursts_.begin(), bursts_.end(), goes_back) != bursts_.end();
  WrittenBytes written;
  for (Burst& burst : bursts_) {
    const bool overwrites = may_overlap && !written.add(burst.physical, burst.size);
    burst.keeps_order = all || overwrites || burst.is_device;
  }
}

void BurstPlan::gather(const Burst& burst, uint8_t* bytes) const {
  for (size_t i = burst.first_piece; i != burst.end_piece; ++i) {
    std::memcpy(bytes + (pieces_[i].physical - burst.physical), pieces_[i].data, pieces_[i].size);
  }
}

void BurstPlan::scatter(const Burst& burst, const uint8_t* bytes) const {
  for (size_t i = burst.first_piece; i != burst.end_piece; ++i) {
    std::memcpy(pieces_[i].data, bytes + (pieces_[i].physical - burst.physical), pieces_[i].size);
  }
}

}  // namespace linxsim
