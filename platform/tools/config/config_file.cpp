#include "platform/tools/config/config_file.hpp"

#include "platform/support/error.hpp"
#include "platform/tools/config/parameters.hpp"
#include "platform/tools/config/toml_file.hpp"

namespace linxsim {
namespace {

constexpr int kFormatVersion = 1;

}  // namespace

void apply_config_file(SocConfig& config, const std::string& path) {
  read_toml_file(path, kFormatVersion, [&config](const TomlEntry& entry) {
    if (entry.element >= 0) refuse("{} belongs in a [table], not in a [[list]] of them", entry.key);
    if (entry.key == "preset") return apply_preset(config, entry.one());
    const Parameter& parameter = find_parameter(entry.key);
    parameter.set(config, parameter.parse(entry.one()));
  });
}

std::string config_as_toml(const SocConfig& config) {
  std::string text = fmt::format("format_version = {}\n", kFormatVersion), table;
  for (const Parameter& parameter : parameters()) {
    const size_t dot = parameter.key.rfind('.');
    if (parameter.key.substr(0, dot) != table) {
      table = parameter.key.substr(0, dot);
      text += fmt::format("\n[{}]\n", table);
    }
    text += fmt::format("{} = {}  # {}\n", parameter.key.substr(dot + 1),
                        parameter.spell(parameter.get(config)), parameter.description);
  }
  return text;
}

SocConfig ConfigSources::combine() const {
  SocConfig config;
  apply_preset(config, preset);
  for (const std::string& path : files) apply_config_file(config, path);
  for (const std::string& setting : settings) apply_setting(config, setting);
  return config;
}

SocConfig ConfigSources::resolve() const {
  SocConfig config = combine();
  if (const std::string problem = config.problem(); !problem.empty())
    refuse("impossible configuration: {}", problem);
  return config;
}

}  // namespace linxsim
