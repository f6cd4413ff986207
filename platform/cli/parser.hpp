// Reads a subcommand's arguments.
#pragma once

#include <string>
#include <vector>

#include "platform/cli/command.hpp"

namespace linxsim {

// `name` is like "linxsim run". False if it printed the help. Throws for arguments that it cannot take.
bool parse_arguments(Command& command, const std::string& name, const std::string& summary,
                     const std::vector<std::string>& words);

}  // namespace linxsim
