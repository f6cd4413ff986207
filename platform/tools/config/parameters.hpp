// One registry over the parameter lists of the CPU, the engines and the SoC.
#pragma once

#include <linxsim/soc.hpp>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace linxsim {

struct Parameter {
  enum class Kind { NUMBER, POWER_OF_TWO, FLAG };

  std::string key;
  Kind kind;
  uint64_t initial, minimum, maximum;
  const char* source;
  const char* description;
  uint64_t (*get)(const SocConfig& config);
  void (*set)(SocConfig& config, uint64_t value);

  // Why it cannot take this value, or an empty string.
  std::string problem(uint64_t value) const;
  // A value as users type it. Throws Error if it is none, or is not allowed.
  uint64_t parse(std::string_view text) const;
  // As TOML and JSON spell it.
  std::string spell(uint64_t value) const;
  std::string allowed_values() const;
};

const std::vector<Parameter>& parameters();
// In any letter case. Throws Error, with the nearest key, if there is none.
const Parameter& find_parameter(std::string_view key);
// "KEY=VALUE". Throws Error.
void apply_setting(SocConfig& config, std::string_view setting);

std::vector<std::string> preset_names();
// Sets every parameter. Throws Error.
void apply_preset(SocConfig& config, std::string_view name);

}  // namespace linxsim
