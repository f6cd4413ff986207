#pragma once

#include "platform/session/run_options.hpp"

namespace linxsim {

// How a run ends when nothing deals with this CPU's halt.
Ending halt_ending(const Cpu& cpu);

}  // namespace linxsim
