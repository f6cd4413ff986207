// Options that several subcommands take.
#pragma once

#include "platform/cli/arguments.hpp"
#include "platform/tools/config/config_file.hpp"

namespace linxsim {

inline void declare_config(Arguments& arguments, ConfigSources& sources) {
  arguments.choice("--preset", preset_names(), sources.preset, "The machine to start from");
  arguments.inputs("--config", "FILE.toml", sources.files, "Set parameters from a file");
  arguments.list("--set", "KEY=VALUE", sources.settings, "Set a parameter; the command `params` lists them");
}

inline void declare_assembler(Arguments& arguments, Program& program) {
  arguments.list("-D,--define", "NAME[=VALUE]", program.defines, "Define an assembler symbol");
  arguments.list("-I,--include", "DIRECTORY", program.include_directories, "Look here for included files");
}

}  // namespace linxsim
