// Settings as QEMU and LinxCore's runner read them from flags and the environment. Failures throw Error.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "platform/tools/cosim/snapshot.hpp"

namespace linxsim {

class Image;

std::optional<std::string> environment(const char* name);
// As C writes it, so a leading 0 is octal; or else as parse_number() reads it. `name` is for the message.
uint64_t control_number(const char* name, const std::string& text);

// The LINX_COSIM_* variables.
struct ReferenceControls {
  static constexpr const char* kSnapshotVariable = "LINX_COSIM_SNAPSHOT_PATH";

  uint64_t trigger_pc = 0, terminate_pc = 0;
  uint64_t max_commits = 0;  // 0 is no limit
  std::string socket_path, snapshot_path;
  std::vector<SnapshotRange> ranges;

  static bool enabled();
  // The two PCs may be symbols of `image`.
  static ReferenceControls read(const Image& image);
};

}  // namespace linxsim
