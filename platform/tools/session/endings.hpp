// How a run ends when the machine itself has come to a stop.
#pragma once

#include "platform/tools/session/run_options.hpp"

namespace linxsim {

// Once the guest has exited.
Ending guest_ending(Soc& soc);
// When the kernel has nothing left to do.
Ending sleep_ending(Soc& soc);
// When nothing deals with this CPU's halt.
Ending halt_ending(const Cpu& cpu);

}  // namespace linxsim
