// Ownership of a C object, which a C function destroys.
#pragma once

#include <memory>

namespace linxsim {

template <class State>
using Owned = std::unique_ptr<State, void (*)(State*)>;

}  // namespace linxsim
