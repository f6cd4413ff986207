#include "platform/tools/cosim/snapshot.hpp"

#include <algorithm>
#include <cstring>

#include "platform/support/error.hpp"

namespace linxsim {
namespace {

constexpr std::string_view kMagic = "LXCOSIM1";
constexpr uint32_t kVersion = 1;

// Like a SnapshotRange, it has the file's own layout on a little-endian host.
struct Header {
  char magic[8];
  uint32_t version, range_count;
};
static_assert(sizeof(Header) == 16 && sizeof(SnapshotRange) == 24);

uint64_t head_size(size_t ranges) { return sizeof(Header) + ranges * sizeof(SnapshotRange); }

void check_count(size_t count) {
  if (count > kMostSnapshotRanges)
    refuse("{} ranges are too many: the limit is {}", count, kMostSnapshotRanges);
}

void refuse_overlap(std::vector<SnapshotRange> ranges, uint64_t SnapshotRange::*start, const char* where) {
  const auto is_empty = [](const SnapshotRange& range) { return range.size == 0; };
  ranges.erase(std::remove_if(ranges.begin(), ranges.end(), is_empty), ranges.end());
  std::sort(ranges.begin(), ranges.end(), [start](const SnapshotRange& low, const SnapshotRange& high) {
    return low.*start < high.*start;
  });
  for (size_t i = 1; i < ranges.size(); ++i) {
    const SnapshotRange &low = ranges[i - 1], &high = ranges[i];
    if (high.*start - low.*start >= low.size) continue;
    refuse("the ranges {:#x}:{:#x} and {:#x}:{:#x} overlap in {}", low.base, low.size, high.base, high.size,
           where);
  }
}

void check_payload(const SnapshotRange& range, uint64_t table_end, uint64_t file_size) {
  if (range.size == 0) return;
  if (range.file_offset > file_size || range.size > file_size - range.file_offset) {
    refuse("truncated: the range {:#x}:{:#x} has its bytes at offset {}, and the file ends at {}", range.base,
           range.size, range.file_offset, file_size);
  }
  if (range.file_offset < table_end)
    refuse("the bytes of the range {:#x}:{:#x} overlap the header or the table", range.base, range.size);
}

}  // namespace

void check_ranges(const std::vector<SnapshotRange>& ranges) {
  check_count(ranges.size());
  uint64_t room = kLargestSnapshot - head_size(ranges.size());
  for (const SnapshotRange& range : ranges) {
    if (range.size && range.base + (range.size - 1) < range.base)
      refuse("the range {:#x}:{:#x} wraps around the address space", range.base, range.size);
    if (range.size > room) refuse("the ranges are too large: the limit is {} GiB", kLargestSnapshot >> 30);
    room -= range.size;
  }
  refuse_overlap(ranges, &SnapshotRange::base, "memory");
}

std::vector<SnapshotRange> parse_snapshot(std::string_view file) {
  Header header{};
  if (file.size() < sizeof header) refuse("truncated: {} bytes are too few for the header", file.size());
  std::memcpy(&header, file.data(), sizeof header);
  if (file.substr(0, kMagic.size()) != kMagic) refuse("bad magic: it does not begin with {}", kMagic);
  if (header.version != kVersion)
    refuse("version {} is unsupported: only {} is known", header.version, kVersion);
  const uint64_t table_end = head_size(header.range_count);
  if (file.size() < table_end)
    refuse("truncated: the file ends inside its table of {} ranges", header.range_count);
  check_count(header.range_count);

  std::vector<SnapshotRange> ranges(header.range_count);
  for (size_t i = 0; i < ranges.size(); ++i) {
    std::memcpy(&ranges[i], file.data() + head_size(i), sizeof(SnapshotRange));
    check_payload(ranges[i], table_end, file.size());
  }
  check_ranges(ranges);
  refuse_overlap(ranges, &SnapshotRange::file_offset, "the file");
  return ranges;
}

std::string snapshot_head(std::vector<SnapshotRange> ranges) {
  Header header{{}, kVersion, static_cast<uint32_t>(ranges.size())};
  kMagic.copy(header.magic, sizeof header.magic);
  std::string head(reinterpret_cast<const char*>(&header), sizeof header);
  uint64_t offset = head_size(ranges.size());
  for (SnapshotRange& range : ranges) {
    range.file_offset = offset;
    offset += range.size;
    head.append(reinterpret_cast<const char*>(&range), sizeof range);
  }
  return head;
}

}  // namespace linxsim
