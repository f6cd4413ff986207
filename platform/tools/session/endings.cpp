#include "platform/tools/session/endings.hpp"

#include <fmt/core.h>

#include "platform/soc/parts.hpp"
#include "platform/support/interruption.hpp"

namespace linxsim {

Ending guest_ending(Soc& soc) {
  const GuestExit& exit = *parts_of(soc).exit;
  if (!exit.hung.empty())
    return {"asleep", kStatusFailure, "deadlock: the guest can never go on: " + exit.hung};
  if (exit.signal) {
    return {"signal", static_cast<int>(exit.code), "the guest was killed by " + describe_signal(exit.signal)};
  }
  const int low_byte = static_cast<int>(exit.code & 0xFF);
  return {"exit", exit.code && !low_byte ? 1 : low_byte, ""};
}

Ending sleep_ending(Soc& soc) {
  std::string message = "deadlock: every hart waits for an event that can never come";
  for (unsigned hart = 0, threads = soc.config().cpu.core.threads; hart < parts_of(soc).harts(); ++hart) {
    const uint64_t pc = soc.cpu(hart / threads).pc(hart % threads);
    message += fmt::format("\n  hart {} sleeps before {:#x} {}", hart, pc, parts_of(soc).image.describe(pc));
  }
  return {"asleep", kStatusFailure, message};
}

Ending halt_ending(const Cpu& cpu) {
  const std::string report = cpu.halt_report().empty() ? "the CPU halted" : cpu.halt_report();
  switch (cpu.halted()) {
    case Halt::kUnhandledTrap: return {"trap", kStatusFailure, report};
    case Halt::kMismatch: return {"mismatch", kStatusFailure, report};
    case Halt::kDeadlock: return {"deadlock", kStatusFailure, report};
    case Halt::kBusError: return {"bus_error", kStatusFailure, report};
    default: return {"halt", kStatusFailure, report};
  }
}

}  // namespace linxsim
