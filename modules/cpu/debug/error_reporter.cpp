#include "modules/cpu/debug/error_reporter.hpp"

#include <fmt/format.h>

#include "modules/isa/system/system.h"

namespace linxsim {

void ErrorReporter::fail(Halt error, const Thread& thread, const std::string& cause,
                         const std::string& appendix) {
  if (run_.halt().has_error()) return;
  const std::string state = inspector_.describe(*thread.hart, pipeline_.history(thread.index));
  run_.request_halt(error, thread.index,
                    fmt::format("{}\nhart {} is at {}{}", cause, thread.hart->id, state, appendix));
}

void ErrorReporter::report_trap(const Thread& thread) {
  char cause[256];
  lx_describe_trap(&thread.hart->fault, cause, sizeof cause);
  fail(Halt::kUnhandledTrap, thread, fmt::format("trap with no handler: {}", cause));
}

}  // namespace linxsim
