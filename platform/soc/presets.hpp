// The machines that --preset names.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace linxsim {

struct Preset {
  std::string name;
  std::vector<std::string_view> settings;  // KEY=VALUE, over the defaults
};

std::vector<Preset> presets();

struct SourcedSetting {
  std::string_view setting, source;
};

// The settings of the preset "accelerator".
std::vector<SourcedSetting> accelerator_settings();

}  // namespace linxsim
