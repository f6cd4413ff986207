// The file through which a sweep hands its tasks to other machines.
#pragma once

#include <string>

#include "platform/tools/sweep/runner.hpp"

namespace linxsim {

struct BatchFile {
  std::string simulator_digest, working_directory, sweep_folder;
  uint64_t shares = 1;  // share n is tasks n, n + shares, and so on
  Batch batch;

  // Both throw Error.
  static BatchFile read(const std::string& path);
  void write(const std::string& path) const;
};

}  // namespace linxsim
