// Keeps the guest's output flowing, and shows how far a long run has come.
#pragma once

#include <memory>

#include "platform/tools/session/add_on.hpp"

namespace linxsim {

std::unique_ptr<AddOn> make_progress();

}  // namespace linxsim
