// Configurations as TOML files.
#pragma once

#include <linxsim/soc.hpp>

#include <string>
#include <vector>

namespace linxsim {

// Sets the parameters that the file names. Throws Error with the file, line and column.
void apply_config_file(SocConfig& config, const std::string& path);
// A file that sets every parameter, with their descriptions.
std::string config_as_toml(const SocConfig& config);

// What the command line says about the machine. Later sources win: the preset, the files, then the settings.
struct ConfigSources {
  std::string preset = "default";
  std::vector<std::string> files, settings;

  // Throws Error.
  SocConfig combine() const;
  // Throws Error, also for an impossible combination.
  SocConfig resolve() const;
};

}  // namespace linxsim
