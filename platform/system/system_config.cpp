#include "platform/system/system_config.hpp"

#include <fmt/format.h>

#include "platform/soc/presets.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"

namespace linxsim {

uint64_t SystemConfig::get(const Parameter& parameter) const {
  if (parameter.get) return parameter.get(*this);
  const auto found = component_values_.find(parameter.key);
  return found == component_values_.end() ? parameter.initial : found->second;
}

void SystemConfig::set(const Parameter& parameter, uint64_t value) {
  if (parameter.set) return parameter.set(*this, value);
  component_values_[parameter.key] = value;
}

void SystemConfig::apply_setting(std::string_view setting) {
  const size_t equals = setting.find('=');
  if (equals == std::string_view::npos) refuse("the setting '{}' must have the form KEY=VALUE", setting);
  const Parameter& parameter = catalog_->find(setting.substr(0, equals));
  set(parameter, parameter.parse(setting.substr(equals + 1)));
}

void SystemConfig::apply_preset(std::string_view name) {
  for (const Preset& preset : presets()) {
    if (preset.name != lower_case(trimmed(name))) continue;
    for (const Parameter& parameter : catalog_->parameters()) set(parameter, parameter.initial);
    for (const std::string_view setting : preset.settings) {
      if (catalog_->find(setting.substr(0, setting.find('='))).replaced_by.empty()) apply_setting(setting);
    }
    return;
  }
  refuse("unknown preset '{}'; the presets are {}", name, fmt::join(preset_names(), ", "));
}

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  for (const Preset& preset : presets()) names.push_back(preset.name);
  return names;
}

}  // namespace linxsim
