// Fast mode: the threads take turns within the global quantum, one clock period an instruction.
#include <new>
#include <tlm>

#include "modules/cpu/core.hpp"
#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/interpreter/step.h"
#include "modules/isa/system/system.h"

namespace linxsim {
namespace {

// Keeps threads that spin on each other from wasting a whole quantum.
constexpr uint64_t kThreadSlice = 256;

}  // namespace

void Core::begin_quantum() {
  quantum_end_ =
      sc_core::sc_time_stamp().value() + tlm::tlm_global_quantum::instance().compute_local_quantum().value();
}

// Turns the instructions that the running slice has retired into local time.
void Core::settle() {
  if (!active_) return;
  clock_.advance(unsettled_cycles());
  settled_instructions_ = active_->hart->instructions;
}

void Core::end_slice() {
  slice_over_ = true;
  if (active_) lx_fast_yield(active_->fast.get());
}

uint64_t Core::slice_budget(const lx_hart& state) const {
  const uint64_t now = clock_.local_time();
  const uint64_t deadline = lx_next_deadline_ns(&state);
  const uint64_t end =
      deadline == UINT64_MAX ? quantum_end_ : std::min(quantum_end_, clock_.time_at(deadline));
  const uint64_t cycles = end > now ? (end - now + clock_.period() - 1) / clock_.period() : 1;
  return std::min(
      {cycles, instruction_limit_ - instructions(), threads_.size() > 1 ? kThreadSlice : LX_NEVER});
}

void Core::step_through(Thread& thread, uint64_t budget) {
  lx_hart& state = *thread.hart;
  const uint64_t end = state.instructions + budget;
  lx_commit commit;
  do {
    lx_step(&state, &commit);
    observe(thread, cycles(), commit);
  } while (budget && state.instructions < end && !commit.new_context && !slice_over_ &&
           state.run_state == LX_HART_RUNNING);
}

// False if the thread is asleep.
bool Core::run_slice(Thread& thread) {
  lx_hart& state = *thread.hart;
  const uint64_t now = time_ns();
  lx_set_interrupt_lines(&state,
                         uint64_t{static_cast<uint8_t>(lines_ >> Cpu::kInterruptPins * thread.index)} << 1);
  lx_advance_time(&state, now);
  if (control_.held >> thread.index & 1) return false;
  if (state.run_state == LX_HART_WAITING && !lx_wait_over(&state, now)) return false;
  active_ = &thread;
  settled_instructions_ = state.instructions;
  slice_over_ = false;
  lx_trap trap;
  if (!lx_interrupt_wanted(&state, &trap)) {
    const uint64_t budget = slice_budget(state);
    watched() ? step_through(thread, budget) : lx_fast_run(thread.fast.get(), budget);
  } else if (lx_interruptible(&state)) {
    lx_commit commit;
    lx_step_trap(&state, &trap, &commit);
    ++fast_interrupts_;
    observe(thread, cycles(), commit);
  } else {
    step_through(thread, 0);
  }
  settle();
  active_ = nullptr;
  halt_if_faulted(thread);
  return true;
}

void Core::sleep_until_event() {
  uint64_t wake = LX_NEVER;
  for (const Thread& thread : threads_) {
    const uint64_t deadline = lx_next_deadline_ns(thread.hart.get());
    if (deadline != UINT64_MAX) wake = std::min(wake, clock_.time_at(deadline));
  }
  if (wake == LX_NEVER) {
    wait(attention_);
  } else {
    wait(sc_core::sc_time::from_value(wake - clock_.local_time()), attention_);
  }
}

void Core::run_fast() {
  for (Thread& thread : threads_) {
    if (!thread.fast) thread.fast.reset(lx_fast_create(thread.hart.get()));
    if (!thread.fast) throw std::bad_alloc();
    lx_fast_forget_mappings(thread.fast.get());
    pipeline_.clear_history(thread.index);
  }
  fast_since_ = clock_.cycles();
  begin_quantum();
  for (size_t asleep = 0; !leaving();) {
    asleep = run_slice(threads_[next_thread_]) ? 0 : asleep + 1;
    if (++next_thread_ == threads_.size()) next_thread_ = 0;
    const bool ahead = clock_.offset != sc_core::SC_ZERO_TIME;
    const bool all_asleep = asleep == threads_.size();
    if (ahead ? clock_.local_time() < quantum_end_ && !all_asleep : !all_asleep) continue;
    // An event may come while the kernel catches up, so the threads look again before they sleep.
    ahead ? clock_.synchronise() : sleep_until_event();
    asleep = 0;
    begin_quantum();
  }
  clock_.synchronise();
  fast_cycles_ += clock_.cycles() - fast_since_;
}

}  // namespace linxsim
