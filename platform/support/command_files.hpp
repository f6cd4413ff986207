// The files that a command reads and writes, so that it destroys none of them.
#pragma once

#include <string>
#include <vector>

namespace linxsim {

// An output may be neither an input nor another output, under any name, unless it is a device or a pipe.
class CommandFiles {
 public:
  // Both throw Error, and pass over an empty path.
  void add_input(const std::string& path);
  void add_output(const std::string& path);

  const std::vector<std::string>& outputs() const { return outputs_; }

 private:
  std::vector<std::string> inputs_, outputs_;
};

}  // namespace linxsim
