// Building the CPU, and running, halting and resetting it.
#include "modules/cpu/core.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "modules/isa/system/system.h"
#include "modules/support/allocate.h"

namespace linxsim {
namespace {

constexpr const char* kMessageType = "/linxsim/cpu";

bool is_error(Halt reason) { return reason >= Halt::kUnhandledTrap; }

bool is_high(const InputPin& pin) { return pin.size() != 0 && pin->read(); }

// Zeroed pages cost nothing until they are used, and most programs touch no tile.
template <class Plain>
Owned<Plain> allocate() {
  return {static_cast<Plain*>(lx_zeroed(1, sizeof(Plain))), [](Plain* memory) { std::free(memory); }};
}

CpuConfig checked(CpuConfig config) {
  const std::string problem = config.problem();
  if (problem.empty()) return config;
  SC_REPORT_ERROR(kMessageType, problem.c_str());
  return {};  // the report handler has chosen to go on
}

}  // namespace

Core::Core(const sc_core::sc_module_name& name, Cpu& cpu, CpuConfig config)
    : sc_module(name),
      cpu_(cpu),
      config_(checked(std::move(config))),
      clock_(config_.clock_period),
      threads_(make_threads(config_)),
      bus_("bus", cpu.memory, config_, *this),
      engines_(
          "engines", cpu.engines, bus_, config_,
          [this](unsigned thread) -> const lx_hart& { return hart(thread); },
          [this](uint64_t cycle) {
            if (mode_ == Mode::kCycle) pipeline_.wake_at(cycle);
          }),
      pipeline_("pipeline", config_, pipeline_connections()),
      mode_(config_.mode),
      wanted_mode_(config_.mode) {
  connect_rob();
  const lx_memory_port memory = make_memory_port();
  for (Thread& thread : threads_) {
    connect_host(thread);
    if (config_.check) thread.checker.reset(lx_checker_create(&config_, thread.hart.get(), &memory));
    reset_thread(thread);
  }
  update_observing();
  SC_THREAD(run);
  set_stack_size(1 << 20);  // observers and served calls run on it
  SC_METHOD(follow_pins);
}

std::vector<Core::Thread> Core::make_threads(const CpuConfig& config) {
  std::vector<Thread> threads(config.core.threads);
  for (unsigned index = 0; index < threads.size(); ++index) {
    threads[index].index = index;
    threads[index].hart = allocate<lx_hart>();
    threads[index].dtlb.reset(lx_tlb_create(config.mmu.dtlb_entries));
    if (!threads[index].dtlb) throw std::bad_alloc();
    threads[index].hart->tlb = threads[index].dtlb.get();
    threads[index].job = allocate<lx_job>();
    threads[index].boot_pc = config.reset_pc;
  }
  return threads;
}

void Core::end_of_elaboration() {
  if (cpu_.reset.size()) pin_events_ |= cpu_.reset->value_changed_event();
  for (const InputPin& pin : cpu_.interrupts) {
    if (pin.size()) pin_events_ |= pin->value_changed_event();
  }
}

uint32_t Core::interrupt_lines() const {
  uint32_t lines = 0;
  for (size_t pin = 0; pin < cpu_.interrupts.size(); ++pin)
    lines |= uint32_t{is_high(cpu_.interrupts[pin])} << pin;
  return lines;
}

void Core::follow_pins() {
  lines_ = interrupt_lines();
  pipeline_.set_interrupt_lines(lines_);
  if (is_high(cpu_.reset)) {
    reset_pending_ = true;
    leave();
  }
  if (running_ && mode_ == Mode::kCycle) pipeline_.wake();
  attention_.notify();
  if (pin_events_.size()) next_trigger(pin_events_);
}

void Core::reset_thread(Thread& thread) {
  lx_hart& state = *thread.hart;
  const uint64_t retired = state.instructions;
  lx_hart_reset(&state, config_.core_id * config_.core.threads + thread.index, thread.boot_pc);
  state.instructions = retired;
  for (unsigned index = 1; index < thread.boot_registers.size(); ++index) {
    state.slots[index] = thread.boot_registers[index];
  }
}

void Core::boot(unsigned thread, uint64_t pc, const std::vector<uint64_t>& registers) {
  threads_.at(thread).boot_pc = pc;
  threads_[thread].boot_registers = registers;
  reset_thread(threads_[thread]);
}

uint64_t Core::instructions() const {
  uint64_t total = 0;
  for (const Thread& thread : threads_) total += thread.hart->instructions;
  return total;
}

uint64_t Core::cycles() {
  const bool in_fast_mode = running_ && mode_ == Mode::kFast;
  return pipeline_.cycles() + fast_cycles_ +
         (in_fast_mode ? clock_.cycles(unsettled_cycles()) - fast_since_ : 0);
}

uint64_t Core::counter(lx_counter which) {
  const BusPort::Traffic& traffic = bus_.traffic();
  switch (which) {
    case LX_COUNT_bus_reads: return traffic.reads;
    case LX_COUNT_bus_writes: return traffic.writes;
    case LX_COUNT_bus_bytes_read: return traffic.bytes_read;
    case LX_COUNT_bus_bytes_written: return traffic.bytes_written;
    case LX_COUNT_traps_interrupts: return pipeline_.counter(which) + fast_interrupts_;
    default: return pipeline_.counter(which);
  }
}

std::vector<Counter> Core::counters() {
#define LX_READ_COUNTER(group, name, description) \
  {#group "." #name, description, counter(LX_COUNT_##group##_##name)},
  return {LX_COUNTERS(LX_READ_COUNTER)};
}

bool Core::idle() const {
  return std::all_of(threads_.begin(), threads_.end(), [](const Thread& thread) {
    return thread.hart->run_state == LX_HART_WAITING && lx_next_deadline_ns(thread.hart.get()) == UINT64_MAX;
  });
}

bool Core::leaving() const {
  return wanted_halt_ != Halt::kNone || wanted_mode_ != mode_ || reset_pending_ ||
         instructions() >= instruction_limit_;
}

// Makes whichever core is running return to run() at its next retirement.
void Core::leave() {
  control_.stop = true;
  end_slice();
  if (!started_) return;
  if (running_ && mode_ == Mode::kCycle) pipeline_.wake();
  attention_.notify(sc_core::SC_ZERO_TIME);
}

void Core::set_mode(Mode mode) {
  wanted_mode_ = mode;
  if (mode != mode_) leave();
}

// The first reason stands, unless an error follows it.
void Core::request_halt(Halt reason, unsigned thread) {
  if (halted_ != Halt::kNone) return;
  if (wanted_halt_ == Halt::kNone || (is_error(reason) && !is_error(wanted_halt_))) {
    wanted_halt_ = reason;
    halted_thread_ = thread;
  }
  leave();
}

void Core::halt_at(uint64_t limit) {
  instruction_limit_ = limit;
  control_.instructions_left = limit - std::min(limit, instructions());
  end_slice();
  if (!control_.instructions_left) leave();
}

void Core::resume() {
  halted_ = Halt::kNone;
  if (!running_ || !is_error(wanted_halt_)) wanted_halt_ = Halt::kNone;
  if (started_) attention_.notify(sc_core::SC_ZERO_TIME);
}

void Core::fail(Halt reason, unsigned index, const std::string& cause, const std::string& more) {
  if (is_error(wanted_halt_) || is_error(halted_)) return;
  Thread& thread = threads_[index];
  const lx_report_sources sources = report_sources(thread);
  std::string buffer(1 << 14, '\0');
  lx_text text{buffer.data(), buffer.size(), 0};
  lx_describe_address(&sources, thread.hart->pc, &text);
  lx_describe_hart(&sources, thread.hart.get(), &pipeline_.history(index), &text);
  report_ =
      fmt::format("{}\nhart {} is at {}{}", cause, thread.hart->id, buffer.substr(0, text.length), more);
  request_halt(reason, index);
}

void Core::halt_if_faulted(const Thread& thread) {
  if (thread.hart->run_state != LX_HART_FAULTED) return;
  char cause[256];
  lx_describe_trap(&thread.hart->fault, cause, sizeof cause);
  fail(Halt::kUnhandledTrap, thread.index, fmt::format("trap with no handler: {}", cause));
}

void Core::stand_halted() {
  halted_ = wanted_halt_;
  wanted_halt_ = Halt::kNone;
  if (halted_ == Halt::kInstructionLimit && instructions() >= instruction_limit_)
    instruction_limit_ = LX_NEVER;
  for (Thread& thread : threads_) thread.stepping = thread.stepped = false;
  update_observing();
  if (is_error(halted_)) SC_REPORT_WARNING(kMessageType, report_.c_str());
  halt_event_.notify(sc_core::SC_ZERO_TIME);
  while (halted_ != Halt::kNone && !reset_pending_) wait(attention_);
  halted_ = Halt::kNone;
  report_.clear();
  // A debugger or a checkpoint may have changed anything.
  for (Thread& thread : threads_) {
    if (thread.fast) lx_fast_forget_mappings(thread.fast.get());
  }
}

void Core::hold_in_reset() {
  while (is_high(cpu_.reset)) wait(attention_);
  reset_pending_ = false;
  for (Thread& thread : threads_) {
    reset_thread(thread);
    forget_translations(thread, {LX_FORGET_CONTEXT, false, false, 0, 0});
  }
  forget_code();
  pipeline_.maintain(0, {LX_FORGET_DATA, false, false, 0, 0});
}

void Core::run() {
  started_ = true;
  wait(sc_core::SC_ZERO_TIME);  // for the pins' first values
  reset_pending_ |= is_high(cpu_.reset);
  for (;;) {
    for (const Thread& thread : threads_) {
      if (!reset_pending_) halt_if_faulted(thread);
    }
    if (instructions() >= instruction_limit_) request_halt(Halt::kInstructionLimit);
    if (wanted_halt_ != Halt::kNone) {
      stand_halted();
    } else if (reset_pending_) {
      hold_in_reset();
    } else {
      mode_ = wanted_mode_;
      running_ = true;
      clock_.resume();
      mode_ == Mode::kFast ? run_fast() : run_pipeline();
      clock_.pause();
      running_ = false;
    }
  }
}

}  // namespace linxsim
