// A range of virtual addresses that a debugger watches.
#pragma once

#include <cstdint>

namespace linxsim {

struct Watchpoint {
  uint64_t address = 0, size = 0;
  bool on_load = false, on_store = false;
};

}  // namespace linxsim
