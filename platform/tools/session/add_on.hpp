// How a feature joins a run: traces, limits, measurements, debuggers, checkpoints.
#pragma once

#include <linxsim/cpu.hpp>

#include <cstdint>

namespace linxsim {

class Session;

// The session runs the kernel in slices, and calls these between them, never from a simulation process. Any
// may call Session::end() or throw Error.
class AddOn {
 public:
  static constexpr uint64_t kNever = UINT64_MAX;

  virtual ~AddOn() = default;

  // The SoC is built and loaded, and elaboration is still open.
  virtual void start(Session& /*session*/) {}
  // Before the first slice and after each.
  virtual void poll(Session& /*session*/) {}
  // The next slice ends when Session::cycles() reaches this. That disturbs no timing.
  virtual uint64_t cycle_stop(Session& /*session*/) { return kNever; }
  // A core halts when it has retired this many instructions, and is resumed after poll().
  virtual uint64_t instruction_stop(Session& /*session*/) { return kNever; }
  // A CPU has halted for a reason other than an instruction stop. True if the add-on has dealt with it; if
  // none has, the run ends.
  virtual bool on_halt(Session& /*session*/, Cpu& /*cpu*/) { return false; }
  // However the run ended; Session::ending() says how.
  virtual void finish(Session& /*session*/) {}
};

}  // namespace linxsim
