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

}  // namespace linxsim
