#include "modules/cpu/run/run_control.hpp"

namespace linxsim {

void RunControl::stop_core() {
  rob_.stop = true;
  slice_.yield();
  if (!started_) return;
  wake_pipeline();
  attention_.notify(sc_core::SC_ZERO_TIME);
}

void RunControl::set_mode(Mode mode) {
  wanted_mode_ = mode;
  if (mode != mode_) stop_core();
}

void RunControl::request_halt(Halt reason, unsigned thread) {
  if (halt_.request(reason, thread)) stop_core();
}

void RunControl::request_halt(Halt error, unsigned thread, std::string report) {
  halt_.set_report(std::move(report));
  request_halt(error, thread);
}

void RunControl::halt_at(uint64_t instructions) {
  limit_ = instructions;
  rob_.instructions_left = instructions_left();
  slice_.yield();
  if (!rob_.instructions_left) stop_core();
}

void RunControl::resume() {
  halt_.resume(running_);
  if (started_) attention_.notify(sc_core::SC_ZERO_TIME);
}

void RunControl::request_reset() {
  reset_pending_ = true;
  stop_core();
}

void RunControl::begin_running() {
  mode_ = wanted_mode_;
  running_ = true;
  rob_.stop = false;
  rob_.instructions_left = instructions_left();
}

void RunControl::wait_halted() {
  halt_.enter();
  if (halt_.halted() == Halt::kInstructionLimit && !instructions_left()) limit_ = LX_NEVER;
  if (is_error(halt_.halted())) SC_REPORT_WARNING(kCpuMessageType, halt_.report().c_str());
  halt_event_.notify(sc_core::SC_ZERO_TIME);
  while (halt_.halted() != Halt::kNone && !reset_pending_) sc_core::wait(attention_);
  halt_.leave();
}

}  // namespace linxsim
