// What the CPU is doing and what it has been asked to do: run in one mode, halt, or reset. A request makes
// the running core stop at its next retirement.
#pragma once

#include <systemc>

#include "modules/cpu/run/halt_state.hpp"
#include "modules/cpu/run/time_slice.hpp"
#include "modules/cpu/threads.hpp"
#include "modules/pipeline/pipeline.hpp"

namespace linxsim {

constexpr const char* kCpuMessageType = "/linxsim/cpu";

class RunControl {
 public:
  RunControl(Mode mode, const Threads& threads, TimeSlice& slice, Pipeline& pipeline, lx_rob_control& rob)
      : threads_(threads), slice_(slice), pipeline_(pipeline), rob_(rob), mode_(mode), wanted_mode_(mode) {}

  // Requests, from any process.
  void set_mode(Mode mode);
  void request_halt(Halt reason, unsigned thread = 0);
  void request_halt(Halt error, unsigned thread, std::string report);
  void halt_at(uint64_t instructions);
  void resume();
  void request_reset();

  Mode mode() const { return mode_; }  // of the core that is running, or ran last
  Mode visible_mode() const { return halt_.halted() == Halt::kNone && running_ ? mode_ : wanted_mode_; }
  bool running() const { return running_; }
  bool pipeline_running() const { return running_ && mode_ == Mode::kCycle; }
  bool reset_pending() const { return reset_pending_; }
  const HaltState& halt() const { return halt_; }
  const sc_core::sc_event& halt_event() const { return halt_event_; }
  uint64_t instructions_left() const { return limit_ - std::min(limit_, threads_.instructions()); }
  bool must_stop() const {
    return halt_.pending() != Halt::kNone || wanted_mode_ != mode_ || reset_pending_ || !instructions_left();
  }

  // The CPU's thread process waits for this, whatever it is waiting for.
  sc_core::sc_event& attention() { return attention_; }
  void wake_pipeline() {
    if (pipeline_running()) pipeline_.wake();
  }

  // For the CPU's thread process.
  void start_process() { started_ = true; }
  void begin_running();  // in the mode that was last asked for
  void end_running() { running_ = false; }
  void end_reset() { reset_pending_ = false; }
  // Halts for the pending reason, and returns on resume() or reset.
  void wait_halted();

 private:
  void stop_core();

  const Threads& threads_;
  TimeSlice& slice_;
  Pipeline& pipeline_;
  lx_rob_control& rob_;
  HaltState halt_;
  Mode mode_, wanted_mode_;
  uint64_t limit_ = LX_NEVER;
  bool started_ = false, running_ = false, reset_pending_ = false;
  sc_core::sc_event attention_, halt_event_;
};

}  // namespace linxsim
