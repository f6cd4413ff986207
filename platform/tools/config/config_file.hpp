// Configurations as TOML files.
#pragma once

#include <string>
#include <vector>

#include "platform/system/system_config.hpp"

namespace linxsim {

// Sets the parameters that the file names. Throws Error with the file, line and column.
void apply_config_file(SystemConfig& config, const std::string& path);
// A file that sets every parameter, with their descriptions.
std::string config_as_toml(const SystemConfig& config);

// What the command line says about the machine. Later sources win: the preset, the files, then the settings.
struct ConfigSources {
  std::string preset = "default";
  std::vector<std::string> files, settings;

  // Throws Error.
  SystemConfig combine(const Catalog& catalog) const;
  // Throws Error, also for an impossible combination.
  SystemConfig resolve(const Catalog& catalog) const;
};

}  // namespace linxsim
