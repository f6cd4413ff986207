#include "modules/cpu/run/fast_mode.hpp"

#include <algorithm>
#include <new>

#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/interpreter/step.h"
#include "modules/isa/system/system.h"

namespace linxsim {
namespace {

// Keeps threads that spin on each other from wasting a whole quantum.
constexpr uint64_t kThreadSlice = 256;

}  // namespace

uint64_t FastMode::slice_budget(const lx_hart& hart) const {
  const GuestClock& clock = parts_.clock;
  const uint64_t now = clock.local_time();
  const uint64_t deadline = lx_next_deadline_ns(&hart);
  uint64_t end = parts_.slice.quantum_end();
  if (deadline != UINT64_MAX) end = std::min(end, clock.time_at(deadline));
  const uint64_t cycles = end > now ? (end - now + clock.period() - 1) / clock.period() : 1;
  return std::min(
      {cycles, parts_.run.instructions_left(), parts_.threads.size() > 1 ? kThreadSlice : LX_NEVER});
}

void FastMode::step_through(Thread& thread, uint64_t budget) {
  lx_hart& hart = *thread.hart;
  const uint64_t end = hart.instructions + budget;
  lx_commit commit;
  do {
    lx_step(&hart, &commit);
    parts_.monitor.observe(thread, parts_.counters.cycles(), commit);
  } while (budget && hart.instructions < end && !commit.new_context && !parts_.slice.yielded() &&
           hart.run_state == LX_HART_RUNNING);
}

// False if the thread is asleep.
bool FastMode::run_slice(Thread& thread) {
  lx_hart& hart = *thread.hart;
  const uint64_t now = parts_.slice.time_ns();
  lx_set_interrupt_lines(&hart, uint64_t{parts_.pins.interrupt_lines(thread.index)} << 1);
  lx_advance_time(&hart, now);
  if (parts_.rob.held >> thread.index & 1) return false;
  if (hart.run_state == LX_HART_WAITING && !lx_wait_over(&hart, now)) return false;
  parts_.slice.begin(thread);
  lx_trap trap;
  if (!lx_interrupt_wanted(&hart, &trap)) {
    const uint64_t budget = slice_budget(hart);
    parts_.monitor.active() ? step_through(thread, budget) : lx_fast_run(thread.fast.get(), budget);
  } else if (lx_interruptible(&hart)) {
    lx_commit commit;
    lx_step_trap(&hart, &trap, &commit);
    parts_.counters.count_fast_interrupt();
    parts_.monitor.observe(thread, parts_.counters.cycles(), commit);
  } else {
    step_through(thread, 0);
  }
  parts_.slice.end();
  parts_.errors.halt_if_faulted(thread);
  return true;
}

void FastMode::sleep_until_event() {
  uint64_t wake = LX_NEVER;
  for (const Thread& thread : parts_.threads) {
    const uint64_t deadline = lx_next_deadline_ns(thread.hart.get());
    if (deadline != UINT64_MAX) wake = std::min(wake, parts_.clock.time_at(deadline));
  }
  if (wake == LX_NEVER) {
    sc_core::wait(parts_.run.attention());
  } else {
    sc_core::wait(sc_core::sc_time::from_value(wake - parts_.clock.local_time()), parts_.run.attention());
  }
}

void FastMode::run() {
  Threads& threads = parts_.threads;
  GuestClock& clock = parts_.clock;
  for (Thread& thread : threads) {
    if (!thread.fast) thread.fast.reset(lx_fast_create(thread.hart.get()));
    if (!thread.fast) throw std::bad_alloc();
    lx_fast_forget_mappings(thread.fast.get());
  }
  parts_.counters.begin_fast_mode();
  parts_.slice.begin_quantum();
  for (unsigned asleep = 0; !parts_.run.must_stop();) {
    asleep = run_slice(threads[next_thread_]) ? 0 : asleep + 1;
    if (++next_thread_ == threads.size()) next_thread_ = 0;
    const bool ahead = clock.offset != sc_core::SC_ZERO_TIME;
    const bool all_asleep = asleep == threads.size();
    if (ahead ? clock.local_time() < parts_.slice.quantum_end() && !all_asleep : !all_asleep) continue;
    // An event may come while the kernel catches up, so the threads look again before they sleep.
    ahead ? clock.synchronise() : sleep_until_event();
    asleep = 0;
    parts_.slice.begin_quantum();
  }
  clock.synchronise();
  parts_.counters.end_fast_mode();
}

}  // namespace linxsim
