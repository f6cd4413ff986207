// How a component declares a parameter, so that `params`, --set, configuration files and sweeps know it.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace linxsim {

enum class ParameterKind { kNumber, kPowerOfTwo, kFlag, kChoice };

// Make one with the functions below. Its key is the component's, a dot, and `name`.
struct ParameterSpec {
  std::string name;  // lower-case letters, digits and underscores
  ParameterKind kind = ParameterKind::kNumber;
  uint64_t initial = 0, minimum = 0, maximum = 0;  // of a choice, indices into `choices`
  std::string source = "assumed";                  // where the default comes from
  std::string description;
  std::vector<std::string> choices;

  static ParameterSpec number(std::string name, uint64_t initial, uint64_t minimum, uint64_t maximum,
                              std::string description) {
    ParameterSpec spec;
    spec.name = std::move(name);
    spec.initial = initial;
    spec.minimum = minimum;
    spec.maximum = maximum;
    spec.description = std::move(description);
    return spec;
  }

  static ParameterSpec power_of_two(std::string name, uint64_t initial, uint64_t minimum, uint64_t maximum,
                                    std::string description) {
    ParameterSpec spec = number(std::move(name), initial, minimum, maximum, std::move(description));
    spec.kind = ParameterKind::kPowerOfTwo;
    return spec;
  }

  static ParameterSpec flag(std::string name, bool initial, std::string description) {
    ParameterSpec spec = number(std::move(name), initial, 0, 1, std::move(description));
    spec.kind = ParameterKind::kFlag;
    return spec;
  }

  // One of a list of names, of which the first is the default.
  static ParameterSpec choice(std::string name, std::vector<std::string> choices, std::string description) {
    ParameterSpec spec = number(std::move(name), 0, 0, choices.size() - 1, std::move(description));
    spec.kind = ParameterKind::kChoice;
    spec.choices = std::move(choices);
    return spec;
  }
};

}  // namespace linxsim
