// What the project's own platform may do to a CPU beyond the public interface: system calls, traces,
// debugging and checkpoints.
#pragma once

#include <linxsim/cpu.hpp>

#include <functional>
#include <string>
#include <vector>

#include "modules/cpu/debug/watchpoint.hpp"
#include "modules/isa/hart.h"
#include "modules/isa/interpreter/commit.h"
#include "modules/pipeline/state/counters.h"
#include "modules/pipeline/state/probe.h"

namespace linxsim {

class CpuControl {
 public:
  virtual ~CpuControl() = default;

  // One of Cpu::counters(), without the cost of their names.
  virtual uint64_t counter(lx_counter which) = 0;
  // Retire slots lost waiting for the blocks that went to this binding of Cpu::engines.
  virtual lx_engine_slots slots_waiting_for(unsigned binding) = 0;
  // Current as of the last retirement. Change it only before the run, while halted, or in a served call.
  virtual lx_hart& hart(unsigned thread) = 0;
  // By virtual address, in no time, ignoring permissions and never touching a device.
  virtual bool peek(unsigned thread, uint64_t address, void* data, size_t size) = 0;
  virtual bool poke(unsigned thread, uint64_t address, const void* data, size_t size) = 0;
  // After code was changed by poke() or behind the CPU's back.
  virtual void forget_code() = 0;
  // The guest's clock: simulated time, local offset included, less the time spent halted.
  virtual uint64_t time_ns() const = 0;
  virtual void set_clock(uint64_t time_ns) = 0;
  // What the guest's CYCLE register reads now; Cpu::cycles() stays as it is.
  virtual void set_cycle_counter(uint64_t value) = 0;

  // Called from a thread process for a system call with no handler in the guest. It may call halt().
  virtual void on_system_call(std::function<void(unsigned thread, lx_hart& hart)> server) = 0;
  // Sees every retirement step, and may call halt(): no later step retires. While there is an observer,
  // fast mode runs step by step. Returns a key for remove_commit_observer().
  using CommitObserver = std::function<void(unsigned thread, uint64_t cycle, const lx_commit& commit)>;
  virtual int add_commit_observer(CommitObserver observer) = 0;
  virtual void remove_commit_observer(int key) = 0;
  // Null removes it. Micro-ops that were in flight before it came have no LX_EVENT_CREATE.
  virtual void set_probe(const lx_probe* probe) = 0;
  // Adds the signals between the pipeline's units.
  virtual void trace_signals(sc_core::sc_trace_file* file) = 0;
  // Before the run: makes the kernel run the pipeline's units in another order, which must change nothing.
  virtual void shuffle_units(unsigned seed) = 0;

  // A breakpoint halts before its instruction, and resume() steps over it. A watchpoint halts after.
  virtual void set_breakpoints(std::vector<uint64_t> addresses) = 0;
  virtual void set_watchpoints(std::vector<Watchpoint> watchpoints) = 0;
  // Halts with Halt::kInstructionLimit once this thread has retired another instruction or trapped.
  virtual void halt_after_step(unsigned thread) = 0;
  // While halted: the threads of this mask stay where they are when the CPU resumes.
  virtual void hold_threads(unsigned mask) = 0;
  // Whether the instruction at the PC runs next, and from its beginning.
  virtual bool at_instruction_start(unsigned thread) = 0;
  virtual unsigned halted_thread() const = 0;
  virtual uint64_t watchpoint_address() const = 0;
  // Whether every thread waits for an event and no timer of theirs is armed.
  virtual bool idle() const = 0;

  // Names addresses in halt_report(): "main+0x12", or an empty string.
  virtual void set_symbolizer(std::function<std::string(uint64_t address)> symbolizer) = 0;
  virtual std::string describe_pipeline() const = 0;
};

CpuControl& control_of(Cpu& cpu);

}  // namespace linxsim
