#include "platform/tools/session/session.hpp"

#include <sysc/kernel/sc_spawn.h>

#include <algorithm>

#include "platform/soc/parts.hpp"
#include "platform/support/error.hpp"
#include "platform/support/interruption.hpp"
#include "platform/support/message.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/session/endings.hpp"

namespace linxsim {
namespace {

// The longest slices, in cycles: a few milliseconds of host time.
constexpr uint64_t kCycleModeSlice = 1 << 12, kFastModeSlice = 1 << 18;

RunOptions prepared(RunOptions options, Console& console) {
  if (!options.config.console) options.config.console = &console;
  return options;
}

SystemConfig initial_config(const RunOptions& options) {
  SystemConfig config = options.config;
  if (options.fast_forward.value_or(0) > 0) config.cpu.mode = Mode::kFast;
  return config;
}

void load_program(SocParts& parts, const RunOptions& options) {
  const Program& program = options.program;
  const ImageOptions image_options(program, options.files.outputs());
  if (options.source) {
    parts.image.read_source(program.files.front(), options.source, image_options);
  } else {
    parts.image.read_files(program.files, image_options);
  }
  parts.boot(program);
}

void pause_on_halts(Soc& soc) {
  sc_core::sc_spawn_options options;
  options.spawn_method();
  options.dont_initialize();
  options.set_sensitivity(&soc.exit_event());
  for (unsigned core = 0; core < soc.cores(); ++core) options.set_sensitivity(&soc.cpu(core).halt_event());
  sc_core::sc_spawn([] { sc_core::sc_pause(); }, "pause_on_halts", &options);
}

void await_halts(const std::vector<Cpu*>& cpus, Session::SignalPolicy signals = Session::kUntilSignal) {
  for (const Cpu* cpu : cpus) {
    const sc_core::sc_time slice = cpu->config().clock_period * kCycleModeSlice;
    while (cpu->halted() == Halt::kNone && (signals == Session::kDespiteSignals || !interruption())) {
      const bool started = sc_core::sc_start_of_simulation_invoked();
      if (started && !sc_core::sc_pending_activity()) return;
      sc_core::sc_start(started ? slice + sc_core::sc_time_to_pending_activity() : slice);
    }
  }
}

void end_if_over(Session& session) {
  // A read that a signal cut short may have led the guest to exit; the signal is still the cause.
  if (const int signal = interruption()) {
    session.end({"interrupted", kStatusSignal + signal, "interrupted by " + describe_signal(signal)});
  }
  if (session.soc().exited()) session.end(guest_ending(session.soc()));
}

}  // namespace

Session::Session(RunOptions options)
    : options_(prepared(std::move(options), console_)), system_(initial_config(options_)) {
  if (!options_.program.files.empty()) load_program(parts_of(soc_), options_);
  pause_on_halts(soc_);
  // A halt's report becomes the run's last message, and is not wanted twice.
  sc_core::sc_report_handler::set_actions("/linxsim/cpu", sc_core::SC_WARNING, sc_core::SC_DO_NOTHING);
}

Session::~Session() = default;

void Session::add(std::unique_ptr<AddOn> add_on) { add_ons_.push_back(std::move(add_on)); }

int Session::run() {
  catch_interruptions();
  for (const auto& add_on : add_ons_) add_on->start(*this);
  try {
    loop();
  } catch (const std::exception& error) {
    end({"failure", kStatusFailure, error.what()});
  }
  finish_add_ons();
  return ending_->status;
}

void Session::end(Ending ending) {
  if (ending_) return;
  ending_ = std::move(ending);
  if (sc_core::sc_get_status() == sc_core::SC_RUNNING) sc_core::sc_pause();
}

void Session::loop() {
  for (poll(); !ending_; poll()) {
    run_slice();
    // A core that has reached its stop may be ahead of the kernel, and its cycles count only once it halts.
    for (Cpu* cpu : cpus()) {
      if (cpu->instructions() >= instruction_stop_) await_halts({cpu});
    }
    if (soc_.exited()) halt_all();
    handle_halts();
  }
}

void Session::poll() {
  end_if_over(*this);
  for (const auto& add_on : add_ons_) add_on->poll(*this);
  end_if_over(*this);  // an add-on may have waited, or run the kernel
}

void Session::run_slice() {
  uint64_t instruction_stop = AddOn::kNever, cycle_stop = AddOn::kNever;
  for (const auto& add_on : add_ons_) {
    instruction_stop = std::min(instruction_stop, add_on->instruction_stop(*this));
    cycle_stop = std::min(cycle_stop, add_on->cycle_stop(*this));
  }
  for (Cpu* cpu : cpus()) {
    const bool at_stop = cpu->halted() == Halt::kInstructionLimit && cpu->instructions() >= instruction_stop_;
    // A CPU forgets a stop that it has reached, even if an add-on was running the kernel just then.
    if (instruction_stop != instruction_stop_ || cpu->instructions() >= instruction_stop) {
      cpu->halt_at(instruction_stop);
    }
    if (at_stop) cpu->resume();
  }
  instruction_stop_ = instruction_stop;

  const uint64_t period = soc_.config().cpu.clock_period.value();
  uint64_t length = soc_.cpu().mode() == Mode::kFast ? kFastModeSlice : kCycleModeSlice;
  if (sc_core::sc_start_of_simulation_invoked()) {
    if (!sc_core::sc_pending_activity()) return end(sleep_ending(soc_));
    length += sc_core::sc_time_to_pending_activity().value() / period;
  }
  length = std::min(length, cycle_stop - std::min(cycle_stop - 1, cycles()));
  const uint64_t now = sc_core::sc_time_stamp().value();
  if (length >= (sc_core::sc_max_time().value() - now) / period) refuse("simulated time has run out");
  sc_core::sc_start(sc_core::sc_time::from_value(length * period));
}

void Session::handle_halts() {
  for (Cpu* cpu : cpus()) {
    const Halt halt = cpu->halted();
    const bool at_stop = halt == Halt::kInstructionLimit && cpu->instructions() >= instruction_stop_;
    // After the guest's exit, only a fault of the model itself still matters.
    if (halt == Halt::kNone || at_stop || (soc_.exited() && halt != Halt::kMismatch)) continue;
    const auto deals_with_it = [&](const auto& add_on) { return add_on->on_halt(*this, *cpu); };
    if (!ending_ && std::none_of(add_ons_.begin(), add_ons_.end(), deals_with_it)) end(halt_ending(*cpu));
  }
}

void Session::halt_all(SignalPolicy signals) {
  for (Cpu* cpu : cpus()) cpu->halt();
  await_halts(cpus(), signals);
}

void Session::resume_all() {
  for (Cpu* cpu : cpus()) {
    if (cpu->halted() != Halt::kNone) cpu->resume();
  }
}

void Session::finish_add_ons() {
  console_.begin_message();
  if (!ending_->message.empty()) print_message("linxsim: {}\n", trimmed(ending_->message));
  for (const auto& add_on : add_ons_) {
    try {
      add_on->finish(*this);
    } catch (const std::exception& error) {
      if (error.what() != ending_->message) print_message("linxsim: {}\n", error.what());
      ending_ = {"failure", kStatusFailure, error.what()};
    }
  }
}

std::vector<Cpu*> Session::cpus() {
  std::vector<Cpu*> all;
  for (unsigned core = 0; core < soc_.cores(); ++core) all.push_back(&soc_.cpu(core));
  return all;
}

uint64_t Session::cycles() {
  uint64_t most = 0;
  for (unsigned core = 0; core < soc_.cores(); ++core) most = std::max(most, soc_.cpu(core).cycles());
  return most;
}

uint64_t Session::instructions() {
  uint64_t sum = 0;
  for (unsigned core = 0; core < soc_.cores(); ++core) sum += soc_.cpu(core).instructions();
  return sum;
}

uint64_t Session::leading_instructions() {
  uint64_t most = 0;
  for (unsigned core = 0; core < soc_.cores(); ++core) most = std::max(most, soc_.cpu(core).instructions());
  return most;
}

double Session::host_seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
}

}  // namespace linxsim
