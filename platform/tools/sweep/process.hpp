// Child processes. No shell ever sees their arguments.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace linxsim {

// Starts `executable`, which is looked up in PATH, with no input and with both outputs going to the
// descriptor. It is killed if this process dies. Throws Error.
pid_t start_process(const char* executable, const std::vector<std::string>& argv, int output);

struct Finished {
  bool succeeded;
  std::string output;
};

// Runs a short command to its end.
Finished run_process(const std::vector<std::string>& argv);

}  // namespace linxsim
