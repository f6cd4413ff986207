// Lets GDB control a run.
#pragma once

#include <memory>

#include "platform/tools/session/add_on.hpp"

namespace linxsim {

// Listens on the loopback interface at once; port 0 takes a free one. Throws Error.
std::unique_ptr<AddOn> make_debugger(uint16_t port);

}  // namespace linxsim
