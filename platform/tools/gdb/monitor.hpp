// GDB's `monitor` commands: what it cannot show of a Linx machine by itself.
#pragma once

#include <linxsim/soc.hpp>

#include <string>

namespace linxsim::gdb {

// Returns the lines to print. The command is about `hart` unless it names another.
std::string run_monitor_command(Soc& soc, unsigned hart, const std::string& command);

}  // namespace linxsim::gdb
