// Cycle mode: the units run on their own, and the CPU's thread process does for the ROB what may have to
// wait.
#include <fmt/format.h>

#include "modules/cpu/core.hpp"
#include "modules/isa/interpreter/step.h"

namespace linxsim {
namespace {

Core& core_at(void* context) { return *static_cast<Core*>(context); }
EngineLink& link_at(void* context) { return *static_cast<EngineLink*>(context); }

}  // namespace

lx_memory_port Core::make_memory_port() {
  lx_memory_port memory{};
  memory.context = this;
  memory.peek = [](void* core, uint64_t address, void* data, size_t size) {
    return core_at(core).bus_.peek(address, data, size);
  };
  memory.can_buffer = [](void* core, uint64_t address, size_t size) {
    BusPort& bus = core_at(core).bus_;
    if (bus.direct(address, size, true)) return true;
    uint64_t unused = 0;
    // Memory that is direct only for reading is a ROM.
    return !bus.direct(address, size, false) && bus.peek(address, &unused, size) != LX_PEEK_REFUSED;
  };
  memory.is_device = [](void* core, uint64_t address, size_t size) {
    return core_at(core).bus_.is_device(address, size);
  };
  memory.submit = [](void* core, lx_bus_request* request) { core_at(core).bus_.submit(*request); };
  memory.drain_failed = [](void* core, unsigned thread, uint64_t address) {
    core_at(core).fail(Halt::kBusError, thread,
                       fmt::format("bus error on a store to {:#x}, which had already retired", address));
  };
  return memory;
}

Pipeline::Connections Core::pipeline_connections() {
  std::vector<lx_hart*> harts;
  harts.reserve(threads_.size());
  for (Thread& thread : threads_) harts.push_back(thread.hart.get());
  return {harts, make_memory_port(), make_engine_port(), &control_};
}

lx_engine_port Core::make_engine_port() {
  return {&engines_, [](void* link, const lx_job_shape* shape) { return link_at(link).engine_for(*shape); },
          [](void* link, lx_job* job) { return link_at(link).try_launch(*job); },
          [](void* link, lx_job* job) { link_at(link).permit(*job); },
          [](void* link, lx_job* job) { link_at(link).cancel(*job); }};
}

void Core::connect_rob() {
  control_.context = this;
  control_.perform = [](void* core, unsigned thread, lx_serial_step* step) {
    core_at(core).threads_[thread].step = step;
    core_at(core).attention_.notify(sc_core::SC_ZERO_TIME);
  };
  control_.observe = [](void* context, unsigned index, uint64_t, const lx_commit* commit,
                        const lx_finished_block* block) {
    Core& core = core_at(context);
    Thread& thread = core.threads_[index];
    if (thread.checker) core.check_commit(thread, *commit, block);
    if (core.watched()) core.observe(thread, core.cycles(), *commit);
  };
  control_.stopping = [](void* core) {
    core_at(core).last_pipeline_state_ = core_at(core).pipeline_.describe();
  };
  control_.stopped = [](void* core) { core_at(core).attention_.notify(sc_core::SC_ZERO_TIME); };
  control_.deadlocked = [](void* context, unsigned thread) {
    Core& core = core_at(context);
    core.abandon_pipeline(Halt::kDeadlock, thread,
                          fmt::format("deadlock: nothing has retired for {} cycles (core.watchdog_cycles)",
                                      core.config_.core.watchdog_cycles));
  };
  if (config_.core.check_invariants) {
    pipeline_.audit([this](const char* rule) {
      abandon_pipeline(Halt::kMismatch, 0, fmt::format("broken invariant in cycle {}: {}", cycles(), rule));
    });
  }
  control_.time_ns = [](void* core) { return core_at(core).time_ns(); };
  control_.cycle_at = [](void* core, uint64_t ns) {
    const GuestClock& clock = core_at(core).clock_;
    const uint64_t time = clock.time_at(ns);
    return time == LX_NEVER ? time : (time + clock.period() - 1) / clock.period();
  };
}

// A pipeline in this state cannot be relied on to drain.
void Core::abandon_pipeline(Halt reason, unsigned thread, const std::string& cause) {
  pipeline_.abandon();
  last_pipeline_state_ = pipeline_.describe();
  fail(reason, thread, cause, "\npipeline:\n" + last_pipeline_state_);
}

std::string Core::describe_pipeline() const {
  if (mode_ == Mode::kFast) return "the pipeline is empty: the CPU is in fast mode\n";
  return running_ ? pipeline_.describe() : last_pipeline_state_;
}

void Core::check_commit(Thread& thread, const lx_commit& commit, const lx_finished_block* block) {
  const lx_job* job = block ? &block->job : thread.ran_block ? thread.job.get() : nullptr;
  const lx_header* header = block ? &block->header : &thread.hart->header;
  const lx_drain_progress performed = pipeline_.drained(thread.index);
  thread.ran_block = false;
  char why[256];
  lx_text text{why, sizeof why, 0};
  if (lx_checker_compare(thread.checker.get(), &commit, job, header, performed, &text)) return;
  fail(Halt::kMismatch, thread.index,
       fmt::format("lockstep mismatch at pc {:#x}, instruction {}, in {}", commit.pc,
                   thread.hart->instructions, why));
}

void Core::perform_serial_step(Thread& thread) {
  wait(sc_core::SC_ZERO_TIME);  // so that this cycle's requests reach the bus first, in any order of units
  lx_serial_step& step = *thread.step;
  if (thread.checker) lx_checker_begin_recording(thread.checker.get());
  if (step.is_trap) {
    lx_step_trap(thread.hart.get(), &step.trap, &step.commit);
  } else {
    lx_step(thread.hart.get(), &step.commit);
  }
  if (thread.checker) lx_checker_end_recording(thread.checker.get());
  if (clock_.offset != sc_core::SC_ZERO_TIME) clock_.synchronise();
  thread.step = nullptr;
  step.done_at = pipeline_.now() + 1;
  pipeline_.wake();
  halt_if_faulted(thread);
}

void Core::run_pipeline() {
  const Message now_watching{nullptr, nullptr};
  bus_.broadcast(&now_watching);
  for (Thread& thread : threads_) {
    if (thread.checker) lx_checker_start(thread.checker.get());
    thread.ran_block = false;
  }
  control_.stop = false;
  control_.instructions_left = instruction_limit_ - instructions();
  pipeline_.start();
  while (pipeline_.running()) {
    bool served = false;
    for (Thread& thread : threads_) {
      if (!thread.step) continue;
      perform_serial_step(thread);
      served = true;
    }
    if (!served) wait(attention_);
  }
  pipeline_.finish();
}

}  // namespace linxsim
