// A large plain struct whose zeroed pages cost nothing until they are used.
#pragma once

#include <cstdlib>

#include "modules/support/allocate.h"
#include "modules/support/owned.hpp"

namespace linxsim {

template <class Plain>
Owned<Plain> make_zeroed() {
  return {static_cast<Plain*>(lx_zeroed(1, sizeof(Plain))), [](Plain* memory) { std::free(memory); }};
}

}  // namespace linxsim
