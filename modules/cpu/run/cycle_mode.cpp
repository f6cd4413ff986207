#include "modules/cpu/run/cycle_mode.hpp"

#include <fmt/format.h>

#include "modules/cpu/coherence/message.hpp"
#include "modules/isa/interpreter/step.h"

namespace linxsim {

CycleMode::CycleMode(const CpuConfig& config, const Parts& parts, lx_rob_control& rob)
    : parts_(parts), watchdog_cycles_(config.core.watchdog_cycles), serial_steps_(config.core.threads) {
  connect(rob);
  if (!config.core.check_invariants) return;
  parts_.pipeline.audit([this](const char* rule) {
    abandon(Halt::kMismatch, 0,
            fmt::format("broken invariant in cycle {}: {}", parts_.counters.cycles(), rule));
  });
}

void CycleMode::connect(lx_rob_control& rob) {
  static constexpr auto at = [](void* self) -> CycleMode& { return *static_cast<CycleMode*>(self); };
  rob.context = this;
  rob.perform = [](void* self, unsigned thread, lx_serial_step* step) {
    at(self).serial_steps_[thread] = step;
    at(self).parts_.run.attention().notify(sc_core::SC_ZERO_TIME);
  };
  rob.observe = [](void* self, unsigned thread, uint64_t, const lx_commit* commit,
                   const lx_finished_block* finished) {
    at(self).observe(at(self).parts_.threads[thread], *commit, finished);
  };
  rob.stopping = [](void* self) { at(self).last_description_ = at(self).parts_.pipeline.describe(); };
  rob.stopped = [](void* self) { at(self).parts_.run.attention().notify(sc_core::SC_ZERO_TIME); };
  rob.deadlocked = [](void* self, unsigned thread) {
    at(self).abandon(Halt::kDeadlock, thread,
                     fmt::format("deadlock: nothing has retired for {} cycles (core.watchdog_cycles)",
                                 at(self).watchdog_cycles_));
  };
  rob.time_ns = [](void* self) { return at(self).parts_.clock.ns(); };
  rob.cycle_at = [](void* self, uint64_t ns) {
    const GuestClock& clock = at(self).parts_.clock;
    const uint64_t time = clock.time_at(ns);
    return time == LX_NEVER ? time : (time + clock.period() - 1) / clock.period();
  };
}

// A pipeline in this state cannot be relied on to drain.
void CycleMode::abandon(Halt error, unsigned thread, const std::string& cause) {
  parts_.pipeline.abandon();
  last_description_ = parts_.pipeline.describe();
  parts_.errors.fail(error, parts_.threads[thread], cause, "\npipeline:\n" + last_description_);
}

std::string CycleMode::describe_pipeline() const {
  if (parts_.run.mode() == Mode::kFast) return "the pipeline is empty: the CPU is in fast mode\n";
  return parts_.run.running() ? parts_.pipeline.describe() : last_description_;
}

void CycleMode::clear_history() {
  for (const Thread& thread : parts_.threads) parts_.pipeline.clear_history(thread.index);
}

void CycleMode::observe(const Thread& thread, const lx_commit& commit, const lx_finished_block* finished) {
  if (parts_.lockstep.enabled()) check(thread, commit, finished);
  if (parts_.monitor.active()) parts_.monitor.observe(thread, parts_.counters.cycles(), commit);
}

void CycleMode::check(const Thread& thread, const lx_commit& commit, const lx_finished_block* finished) {
  const lx_job* launched = parts_.blocks.take_launched(thread.index);
  char why[256];
  lx_text text{why, sizeof why, 0};
  if (parts_.lockstep.compare(thread.index, commit, finished ? &finished->job : launched,
                              finished ? finished->header : thread.hart->header,
                              parts_.pipeline.drained(thread.index), text)) {
    return;
  }
  parts_.errors.fail(Halt::kMismatch, thread,
                     fmt::format("lockstep mismatch at pc {:#x}, instruction {}, in {}", commit.pc,
                                 thread.hart->instructions, why));
}

void CycleMode::perform_serial_step(Thread& thread) {
  // So that this cycle's requests reach the bus first, in any order of units.
  sc_core::wait(sc_core::SC_ZERO_TIME);
  lx_serial_step& step = *serial_steps_[thread.index];
  parts_.blocks.set_finished(thread.index, step.finished_block);
  parts_.lockstep.begin_recording(thread.index);
  if (step.is_trap) {
    lx_step_trap(thread.hart.get(), &step.trap, &step.commit);
  } else if (step.passes_stores) {
    lx_insn insn;
    lx_decode(step.raw, thread.hart->pc, &insn);
    lx_step_insn(thread.hart.get(), &insn, &step.commit);
  } else {
    lx_step(thread.hart.get(), &step.commit);
  }
  parts_.lockstep.end_recording(thread.index);
  parts_.blocks.set_finished(thread.index, nullptr);
  if (parts_.clock.offset != sc_core::SC_ZERO_TIME) parts_.clock.synchronise();
  serial_steps_[thread.index] = nullptr;
  step.done_at = parts_.pipeline.now() + 1;
  parts_.pipeline.wake();
  parts_.errors.halt_if_faulted(thread);
}

void CycleMode::run() {
  const DomainMessage now_watching{nullptr, nullptr};
  parts_.bus.broadcast(&now_watching);
  parts_.lockstep.start();
  for (const Thread& thread : parts_.threads) parts_.blocks.take_launched(thread.index);  // by the fast core
  parts_.pipeline.start();
  while (parts_.pipeline.running()) {
    bool served = false;
    for (Thread& thread : parts_.threads) {
      if (!serial_steps_[thread.index]) continue;
      perform_serial_step(thread);
      served = true;
    }
    if (!served) sc_core::wait(parts_.run.attention());
  }
  parts_.pipeline.finish();
}

}  // namespace linxsim
