// LXCOSIM1 snapshots: whatever is accepted lies inside the file, and no two ranges share an address.
#include <cstdlib>

#include "platform/support/error.hpp"
#include "platform/tools/cosim/snapshot.hpp"

using namespace linxsim;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::vector<SnapshotRange> ranges;
  try {
    ranges = parse_snapshot({reinterpret_cast<const char*>(data), size});
  } catch (const Error&) {
    return 0;
  }
  for (const SnapshotRange& range : ranges) {
    if (range.size == 0) continue;
    if (range.file_offset >= size || range.size > size || range.file_offset + range.size > size) std::abort();
    for (const SnapshotRange& other : ranges) {
      if (&other != &range && other.size && other.base - range.base < range.size) std::abort();
    }
  }
  return 0;
}
