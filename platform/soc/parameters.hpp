// A parameter as the tools see it, and those of the CPU, the built-in engines and the SoC.
#pragma once

#include <linxsim/parameter.hpp>
#include <linxsim/soc.hpp>

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace linxsim {

// Every value is a number: a flag's is 0 or 1, and a choice's is the index of its name.
struct Parameter : ParameterSpec {
  Parameter(const std::string& group, ParameterSpec spec);

  std::string group() const { return key.substr(0, key.rfind('.')); }
  // Why it cannot take this value, or an empty string.
  std::string problem(uint64_t value) const;
  // A value as users type it. Throws Error if it is none, or is not allowed.
  uint64_t parse(std::string_view text) const;
  // What parse() reads back.
  std::string spell(uint64_t value) const;
  std::string allowed_values() const;

  std::string key;
  std::vector<std::string> choice_descriptions;  // one for each choice, or none
  // Empty unless a SocConfig holds the value.
  std::function<uint64_t(const SocConfig& config)> get;
  std::function<void(SocConfig& config, uint64_t value)> set;
  // The component that has taken over its job. It then keeps its default.
  std::string replaced_by;
};

// Those of one group are neighbours.
const std::vector<Parameter>& soc_parameters();

}  // namespace linxsim
