#include "platform/tools/config/config_file.hpp"

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/config/toml_file.hpp"

namespace linxsim {
namespace {

constexpr int kFormatVersion = 1;

}  // namespace

void apply_config_file(SystemConfig& config, const std::string& path) {
  read_toml_file(path, kFormatVersion, [&config](const TomlEntry& entry) {
    if (entry.element >= 0) refuse("{} belongs in a [table], not in a [[list]] of them", entry.key);
    if (entry.key == "preset") return config.apply_preset(entry.one());
    const Parameter& parameter = config.catalog().find(entry.key);
    config.set(parameter, parameter.parse(entry.one()));
  });
}

std::string config_as_toml(const SystemConfig& config) {
  std::string text = fmt::format("format_version = {}\n", kFormatVersion), table;
  for (const Parameter& parameter : config.catalog().parameters()) {
    if (parameter.group() != table) {
      table = parameter.group();
      text += fmt::format("\n[{}]\n", table);
    }
    const std::string value = parameter.spell(config.get(parameter));
    text += fmt::format("{} = {}  # {}\n", parameter.name,
                        parameter.kind == ParameterKind::kChoice ? json_string(value) : value,
                        parameter.description);
  }
  return text;
}

SystemConfig ConfigSources::combine(const Catalog& catalog) const {
  SystemConfig config(catalog);
  config.apply_preset(preset);
  for (const std::string& path : files) apply_config_file(config, path);
  for (const std::string& setting : settings) config.apply_setting(setting);
  return config;
}

SystemConfig ConfigSources::resolve(const Catalog& catalog) const {
  SystemConfig config = combine(catalog);
  if (const std::string problem = config.problem(); !problem.empty())
    refuse("impossible configuration: {}", problem);
  return config;
}

}  // namespace linxsim
