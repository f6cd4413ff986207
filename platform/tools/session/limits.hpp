// --max-instructions, --max-cycles and --fast-forward.
#pragma once

#include <memory>

#include "platform/tools/session/add_on.hpp"

namespace linxsim {

std::unique_ptr<AddOn> make_limits();

}  // namespace linxsim
