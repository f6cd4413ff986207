// Stops and resumes the SoC as the stub asks. When one hart stops, all do.
#include "platform/tools/gdb/debugger.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modules/cpu/control.hpp"
#include "platform/soc/parts.hpp"
#include "platform/support/interruption.hpp"
#include "platform/support/message.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/gdb/connection.hpp"
#include "platform/tools/gdb/monitor.hpp"
#include "platform/tools/gdb/stub.hpp"
#include "platform/tools/gdb/symbol_file.hpp"
#include "platform/tools/session/endings.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim::gdb {
namespace {

constexpr int kStatusKilled = kStatusSignal + 9;

bool has(uint64_t mask, unsigned hart) { return mask >> hart & 1; }

Signal signal_for(const lx_trap& trap) {
  switch (trap.number) {
    case LX_TRAP_FETCH_PAGE:
    case LX_TRAP_DATA_PAGE: return kBadAccess;
    case LX_TRAP_PC:
    case LX_TRAP_ALIGNMENT: return kBusError;
    case LX_TRAP_HW_BREAKPOINT:
    case LX_TRAP_SW_BREAKPOINT:
    case LX_TRAP_WATCHPOINT: return kTrapped;
    case LX_TRAP_SYSTEM_CALL: return kBadCall;
    case LX_TRAP_INTERRUPT:
    case LX_TRAP_ASSERT: return kAborted;
    default: return kIllegal;
  }
}

// Something that has happened, and would not happen again if the hart went on.
struct Event {
  Stop stop;
  std::optional<Ending> ending{};  // that it would have given the run
  uint64_t pc = 0;
};

class Debugger final : public AddOn, private Target {
 public:
  explicit Debugger(uint16_t port) : connection_(port) {}

  void start(Session& session) override {
    session_ = &session;
    threads_ = session.soc().config().cpu.core.threads;
    symbols_.write(session.soc());
  }

  bool on_halt(Session& /*session*/, Cpu& /*cpu*/) override { return stub_.has_value(); }

  void poll(Session& session) override {
    if (session.ending()) return;
    stub_ ? supervise() : attach();
    while (stub_ && !running_ && !run_is_over()) serve();
  }

  void finish(Session& session) override {
    if (!stub_) return;
    const Ending& ending = *session.ending();
    if (stub_->state() == Stub::State::kRunning || stub_->state() == Stub::State::kInterrupting) {
      if (!ending.message.empty() && !died_)
        stub_->print(fmt::format("linxsim: {}\n", trimmed(ending.message)));
      died_ ? stub_->report_death(last_.stop.signal) : stub_->report_exit(ending.status);
    }
    connection_.send(stub_->take_output());
    connection_.hang_up();
  }

 private:
  Cpu& cpu_of(unsigned index) { return session_->soc().cpu(index / threads_); }
  CpuControl& control(unsigned index) { return control_of(cpu_of(index)); }
  bool run_is_over() { return session_->ending() || session_->soc().exited() || interruption(); }

  unsigned harts() override { return parts_of(session_->soc()).harts(); }
  lx_hart& hart(unsigned index) override { return control(index).hart(index % threads_); }
  std::string symbol_file() override { return symbols_.path(); }

  bool read(unsigned index, uint64_t address, void* data, size_t size) override {
    return control(index).peek(index % threads_, address, data, size);
  }

  bool write(unsigned index, uint64_t address, const void* data, size_t size) override {
    for (Cpu* cpu : session_->cpus()) control_of(*cpu).forget_code();
    return control(index).poke(index % threads_, address, data, size);
  }

  std::string monitor(unsigned index, const std::string& command) override {
    return run_monitor_command(session_->soc(), index, command);
  }

  // The run waits for the first debugger. Later ones stop it where they find it.
  void attach() {
    const bool first = !std::exchange(begun_, true);
    if (first) print_message("linxsim: waiting for GDB: target remote 127.0.0.1:{}\n", connection_.port());
    if (!connection_.accept(first)) return;
    stub_.emplace(static_cast<Target&>(*this));
    moving_ = {};
    halt();
  }

  void exchange(bool wait) {
    const std::optional<std::string> bytes = connection_.receive(wait);
    lost_ = !bytes;
    if (bytes) stub_->receive(*bytes);
    connection_.send(stub_->take_output());
  }

  bool wants_to_leave() const {
    return lost_ || stub_->state() == Stub::State::kDetached || stub_->state() == Stub::State::kKilled;
  }

  // Between two slices, while the machine runs.
  void supervise() {
    exchange(false);
    bool has_event = false, all_running = true;
    for (const Cpu* cpu : session_->cpus()) {
      all_running &= cpu->halted() == Halt::kNone;
      has_event |= cpu->halted() != Halt::kNone && (cpu->halted() != Halt::kInstructionLimit || stepped_);
    }
    const bool asleep = all_running && !sc_core::sc_pending_activity();
    const bool interrupting = stub_->state() == Stub::State::kInterrupting;
    // A CPU that has halted for the session has forgotten its steps.
    if (!has_event && !asleep && !interrupting && !wants_to_leave()) return ask_for_steps();
    halt();
    if (wants_to_leave() || run_is_over() || report_event()) return;
    if (stepped_) return report({{*stepped_}});
    if (report_breakpoint()) return;
    if (asleep) stub_->print("Every hart that may run waits for an event that can never come.\n");
    if (asleep || interrupting) return report({{first_moving(), asleep ? kStopped : kInterrupted}});
    resume();
  }

  // While the machine stands still.
  void serve() {
    if (stub_->state() == Stub::State::kStopped && !lost_) exchange(true);
    if (stub_->state() == Stub::State::kKilled) {
      session_->end(failure_.value_or(Ending{"killed", kStatusKilled, "killed by the debugger"}));
    } else if (wants_to_leave()) {
      detach();
    } else if (stub_->state() != Stub::State::kStopped) {
      moving_ = stub_->resumption();
      stepped_.reset();
      if (!die_if_signalled() && !report_event() && !report_breakpoint()) resume();
    }
  }

  void halt() {
    session_->halt_all();
    session_->console().begin_message();
    running_ = false;
    for (const auto& [cpu, key] : std::exchange(observers_, {})) cpu->remove_commit_observer(key);
    for (unsigned index = 0; index < harts(); ++index) note_events(index);
  }

  // A hart that has trapped with no handler is left ready to try again.
  void note_events(unsigned index) {
    const Cpu& cpu = cpu_of(index);
    lx_hart& state = hart(index);
    const Halt halt = control(index).halted_thread() == index % threads_ ? cpu.halted() : Halt::kNone;
    if (halt > Halt::kUnhandledTrap) {
      failure_ = halt_ending(cpu);
      events_.insert(events_.begin(), {{index, halt == Halt::kBusError ? kBusError : kAborted}, failure_});
    } else if (state.run_state == LX_HART_FAULTED) {
      events_.push_back({{index, signal_for(state.fault)}, halt_ending(cpu), state.pc});
      state.run_state = LX_HART_RUNNING;
    } else if (halt == Halt::kWatchpoint) {
      events_.push_back({{index, kTrapped, Stop::kWatchpoint, control(index).watchpoint_address()}});
    }
  }

  unsigned first_moving() const {
    return has(moving_.moving, last_.stop.hart) ? last_.stop.hart : __builtin_ctzll(moving_.moving);
  }

  void report(const Event& event) {
    last_ = event;
    if (event.ending) stub_->print(fmt::format("{}\n", trimmed(event.ending->message)));
    stub_->report(event.stop);
    connection_.send(stub_->take_output());
  }

  // GDB hears of one event at a time, and only from a hart that it has resumed.
  bool report_event() {
    for (;;) {
      const auto next = std::find_if(events_.begin(), events_.end(), [this](const Event& event) {
        return failure_ || has(moving_.moving, event.stop.hart);
      });
      if (next == events_.end()) return false;
      const Event event = *next;
      events_.erase(next);
      if (event.stop.kind == Stop::kWatchpoint && !stub_->watch_at(event.stop.address)) continue;
      report(event);
      return true;
    }
  }

  // By where the harts stand, so that none slips past a breakpoint that it reached while another stopped.
  bool report_breakpoint() {
    const std::set<uint64_t> breakpoints = stub_->breakpoints();
    for (unsigned index = 0; index < harts(); ++index) {
      const uint64_t pc = hart(index).pc;
      if (has(moving_.moving & ~moving_.stepping, index) && breakpoints.count(pc) &&
          control(index).at_instruction_start(index % threads_)) {
        report({{index, kTrapped, Stop::kBreakpoint, pc}});
        return true;
      }
    }
    return false;
  }

  // As on Linux, passing a trap's signal on ends the program. Nothing goes on after a failure of the model.
  bool die_if_signalled() {
    const unsigned index = last_.stop.hart;
    died_ = last_.ending && (failure_ || (has(moving_.signalled, index) && hart(index).pc == last_.pc));
    if (died_) session_->end(failure_.value_or(*last_.ending));
    return died_;
  }

  void ask_for_steps() {
    for (unsigned index = 0; index < harts(); ++index) {
      if (has(moving_.stepping, index)) control(index).halt_after_step(index % threads_);
    }
  }

  void observe_steps(CpuControl& cpu, unsigned first_hart) {
    const auto observer = [this, first_hart](unsigned thread, uint64_t, const lx_commit& commit) {
      if (has(moving_.stepping, first_hart + thread) && (commit.counted || commit.trapped) && !stepped_) {
        stepped_ = first_hart + thread;
      }
    };
    observers_.emplace_back(&cpu, cpu.add_commit_observer(observer));
  }

  // A hart that is stepped in its sleep may need the others to wake it.
  uint64_t harts_to_hold() {
    for (unsigned index = 0; index < harts(); ++index) {
      if (has(moving_.stepping, index) && hart(index).run_state == LX_HART_WAITING) return 0;
    }
    return ~moving_.moving;
  }

  void resume() {
    const std::set<uint64_t> breakpoints = stub_ ? stub_->breakpoints() : std::set<uint64_t>();
    std::vector<Watchpoint> watchpoints;
    for (const auto& [kind, address, size] : stub_ ? stub_->watches() : std::set<Watch>()) {
      watchpoints.push_back({address, size, kind != Watch::kWrite, kind != Watch::kRead});
    }
    const uint64_t held = harts_to_hold();
    for (unsigned first = 0; first < harts(); first += threads_) {
      CpuControl& cpu = control(first);
      cpu.set_breakpoints({breakpoints.begin(), breakpoints.end()});
      cpu.set_watchpoints(watchpoints);
      cpu.hold_threads(held >> first & ((1U << threads_) - 1));
      if (moving_.stepping) observe_steps(cpu, first);
    }
    ask_for_steps();
    session_->resume_all();
    running_ = true;
  }

  void detach() {
    connection_.hang_up();
    stub_.reset();
    lost_ = false;
    if (failure_) return session_->end(*failure_);
    events_.clear();
    last_ = {};
    moving_ = {UINT64_MAX, 0, 0};
    resume();
  }

  Connection connection_;
  SymbolFile symbols_;
  Session* session_ = nullptr;
  unsigned threads_ = 1;
  std::optional<Stub> stub_;  // while a debugger is attached
  bool begun_ = false, running_ = false, lost_ = false, died_ = false;
  Resumption moving_;
  std::optional<unsigned> stepped_;  // the hart that has made its step
  std::vector<std::pair<CpuControl*, int>> observers_;
  std::vector<Event> events_;  // that GDB has yet to hear of
  Event last_;
  std::optional<Ending> failure_;
};

}  // namespace
}  // namespace linxsim::gdb

std::unique_ptr<linxsim::AddOn> linxsim::make_debugger(uint16_t port) {
  return std::make_unique<gdb::Debugger>(port);
}
