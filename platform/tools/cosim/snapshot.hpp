// LXCOSIM1, the image of memory that a lockstep window starts from. Failures throw Error.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace linxsim {

constexpr uint64_t kLargestSnapshot = uint64_t{4} << 30;
constexpr uint32_t kMostSnapshotRanges = 1 << 16;

struct SnapshotRange {
  uint64_t base = 0, size = 0, file_offset = 0;
};

// Refuses ranges that overlap, wrap around, or are too many or too large.
void check_ranges(const std::vector<SnapshotRange>& ranges);
// The table of a whole file. Every payload lies inside `file`, apart from the others.
std::vector<SnapshotRange> parse_snapshot(std::string_view file);
// The header and table for payloads that follow in the same order.
std::string snapshot_head(std::vector<SnapshotRange> ranges);

}  // namespace linxsim
