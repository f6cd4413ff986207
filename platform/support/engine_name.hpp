// The name of the engine that a launch went to.
#pragma once

#include <string>
#include <vector>

namespace linxsim {

// `names` is by binding. A block that no engine serves is launched too, to none, and then traps.
inline std::string engine_name(const std::vector<std::string>& names, unsigned binding) {
  return binding < names.size() ? names[binding] : "none";
}

}  // namespace linxsim
