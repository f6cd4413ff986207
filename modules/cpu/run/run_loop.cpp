#include "modules/cpu/run/run_loop.hpp"

namespace linxsim {

void RunLoop::halt() {
  parts_.monitor.cancel_steps();
  parts_.run.wait_halted();
  parts_.maintenance.forget_pointers();  // a debugger or a checkpoint may have changed anything
}

void RunLoop::reset() {
  while (parts_.pins.in_reset()) sc_core::wait(parts_.run.attention());
  parts_.run.end_reset();
  for (const Thread& thread : parts_.threads) parts_.threads.reset(thread.index);
  parts_.maintenance.forget_everything();
}

void RunLoop::run_core() {
  parts_.run.begin_running();
  parts_.clock.resume();
  if (parts_.run.mode() == Mode::kFast) {
    parts_.cycle_mode.clear_history();
    parts_.fast_mode.run();
  } else {
    parts_.cycle_mode.run();
  }
  parts_.clock.pause();
  parts_.run.end_running();
}

void RunLoop::run() {
  RunControl& control = parts_.run;
  control.start_process();
  sc_core::wait(sc_core::SC_ZERO_TIME);  // for the pins' first values
  if (parts_.pins.in_reset()) control.request_reset();
  for (;;) {
    for (const Thread& thread : parts_.threads) {
      if (!control.reset_pending()) parts_.errors.halt_if_faulted(thread);
    }
    if (!control.instructions_left()) control.request_halt(Halt::kInstructionLimit);
    if (control.halt().pending() != Halt::kNone) {
      halt();
    } else if (control.reset_pending()) {
      reset();
    } else {
      run_core();
    }
  }
}

}  // namespace linxsim
