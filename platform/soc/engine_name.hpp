// The engines' names, by the number of their binding to a CPU.
#pragma once

#include <iterator>
#include <string>

namespace linxsim {

inline std::string engine_name(unsigned binding) {
  // In the order in which BuiltinEngines attaches them.
  static constexpr const char* kBuiltin[] = {"tma", "cube", "tau", "vec"};
  return binding < std::size(kBuiltin) ? kBuiltin[binding] : std::to_string(binding);
}

}  // namespace linxsim
