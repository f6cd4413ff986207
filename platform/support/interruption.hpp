// Ctrl-C and its kin, turned into a flag so that a run can end in good order.
#pragma once

#include <string>

namespace linxsim {

// From now on SIGINT, SIGTERM and SIGHUP only set the flag and break blocking calls; the same signal a second
// time, more than a second later, kills. A closed pipe becomes a write error.
void catch_interruptions();
// The signal that came, or 0.
int interruption();

// "signal 2 (Interrupt)"
std::string describe_signal(int number);

}  // namespace linxsim
