// Holds parameters to the lists that declare them, in <linxsim/params.h> and its like.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <string>

namespace linxsim {

enum class ParameterKind { NUMBER, POWER_OF_TWO, FLAG };

// Why the parameter cannot have this value, or an empty string.
inline std::string parameter_problem(const char* name, ParameterKind kind, uint32_t value, uint32_t minimum,
                                     uint32_t maximum) {
  if (value < minimum || value > maximum) {
    return fmt::format("{} is {}, but must be from {} to {}", name, value, minimum, maximum);
  }
  if (kind == ParameterKind::POWER_OF_TWO && (value & (value - 1))) {
    return fmt::format("{} is {}, but must be a power of two", name, value);
  }
  return {};
}

}  // namespace linxsim

// For a list, where `group` is the parameters' struct and `prefix` goes before their names.
#define LX_SET_DEFAULT(name, kind, initial, ...) group.name = initial;
#define LX_RETURN_PROBLEM(name, kind, initial, minimum, maximum, ...)                                  \
  if (std::string found = parameter_problem(#name, ParameterKind::kind, group.name, minimum, maximum); \
      !found.empty())                                                                                  \
    return prefix + found;
