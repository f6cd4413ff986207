// Holds parameters to the lists that declare them, in <linxsim/params.h> and its like.
#pragma once

#include <fmt/format.h>

#include <linxsim/parameter.hpp>

#include <cstdint>
#include <string>

namespace linxsim {

constexpr bool parameter_allows(ParameterKind kind, uint64_t value, uint64_t minimum, uint64_t maximum) {
  return value >= minimum && value <= maximum &&
         (kind != ParameterKind::kPowerOfTwo || !(value & (value - 1)));
}

// Why the parameter cannot have this value, or an empty string.
inline std::string parameter_problem(const char* name, ParameterKind kind, uint32_t value, uint32_t minimum,
                                     uint32_t maximum) {
  if (parameter_allows(kind, value, minimum, maximum)) return {};
  if (value < minimum || value > maximum) {
    return fmt::format("{} is {}, but must be from {} to {}", name, value, minimum, maximum);
  }
  return fmt::format("{} is {}, but must be a power of two", name, value);
}

}  // namespace linxsim

// The kinds, as the lists spell them.
#define LX_KIND_NUMBER ParameterKind::kNumber
#define LX_KIND_POWER_OF_TWO ParameterKind::kPowerOfTwo
#define LX_KIND_FLAG ParameterKind::kFlag

// For a list, where `group` is the parameters' struct and `prefix` goes before their names.
#define LX_SET_DEFAULT(name, kind, initial, ...) group.name = initial;
#define LX_RETURN_PROBLEM(name, kind, initial, minimum, maximum, ...)                             \
  if (std::string found = parameter_problem(#name, LX_KIND_##kind, group.name, minimum, maximum); \
      !found.empty())                                                                             \
    return prefix + found;
