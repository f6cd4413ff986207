#include "platform/tools/cosim/reference.hpp"

#include <algorithm>

#include "modules/cpu/control.hpp"
#include "platform/support/interruption.hpp"
#include "platform/support/output_file.hpp"
#include "platform/tools/cosim/channel.hpp"
#include "platform/tools/cosim/compare.hpp"
#include "platform/tools/cosim/dut.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim {
namespace {

constexpr auto kVerdictPatience = std::chrono::seconds(1);

struct Disagreement : Error {
  using Error::Error;
};

// By virtual address, and with zeros for what cannot be read, as in QEMU.
void write_snapshot(Soc& soc, const ReferenceControls& controls) {
  constexpr uint64_t kPageBytes = 4096;
  CpuControl& cpu = control_of(soc.cpu());
  const bool is_bound = sc_core::sc_start_of_simulation_invoked();
  OutputFile file(controls.snapshot_path);
  file.write(snapshot_head(controls.ranges));
  std::string page;
  for (const SnapshotRange& range : controls.ranges) {
    for (uint64_t done = 0; done < range.size; done += page.size()) {
      const uint64_t address = range.base + done;
      page.resize(std::min(range.size - done, kPageBytes - address % kPageBytes));
      const bool is_read = is_bound ? cpu.peek(0, address, page.data(), page.size())
                                    : soc.read(address, page.data(), page.size());
      if (!is_read) page.assign(page.size(), '\0');
      file.write(page);
    }
  }
  file.commit();
}

// Whether the hart holds values that `start` cannot carry.
bool has_other_registers(const lx_hart& hart) {
  for (unsigned name = 1; name < LX_REG_SCRATCH; ++name) {
    if (name != LX_REG_SP && name != LX_REG_RA && lx_read_register(&hart, name)) return true;
  }
  return false;
}

// A runner would take a bare closing for success.
void break_off(Channel& channel) {
  channel.queue(line_of(EndMessage{EndMessage::kGuestExit}));
  channel.end_sending();
}

class Reference final : public AddOn {
 public:
  Reference(ReferenceControls controls, uint64_t batch) : controls_(std::move(controls)), batch_(batch) {}

  void start(Session& session) override {
    require_one_hart(session.soc().config());
    control_of(session.soc().cpu()).set_breakpoints({controls_.trigger_pc});
  }

  // A breakpoint does not see the first instruction of all.
  void poll(Session& session) override {
    if (!std::exchange(polled_, true) && session.soc().cpu().pc() == controls_.trigger_pc) begin(session);
  }

  bool on_halt(Session& session, Cpu& cpu) override {
    if (over_) return true;  // the halt is its own, and the session is about to end
    if (channel_ || cpu.halted() != Halt::kBreakpoint || cpu.pc() != controls_.trigger_pc) return false;
    begin(session);
    cpu.resume();
    return true;
  }

  void finish(Session& session) override {
    const Ending ending = session.ending().value_or(Ending{});
    if (!channel_ && ending.reason == "exit")
      refuse("the guest exited without reaching LINX_COSIM_TRIGGER_PC, {:#x}", controls_.trigger_pc);
    if (!channel_ || over_) return;
    const char* reason = ending.status == kStatusLimit && !session.soc().exited() ? EndMessage::kMaxCommits
                                                                                  : EndMessage::kGuestExit;
    interruption() ? break_off(*channel_) : end_window(*channel_, reason);
  }

 private:
  void begin(Session& session) {
    CpuControl& cpu = control_of(session.soc().cpu());
    const lx_hart& hart = cpu.hart(0);
    cpu.set_breakpoints({});
    write_snapshot(session.soc(), controls_);
    Channel& channel = channel_.emplace(Channel::connect_to(controls_.socket_path));
    channel.queue(line_of(StartMessage{controls_.snapshot_path, hart.pc, hart.pc, 0, controls_.terminate_pc,
                                       hart.slots[LX_REG_SP], hart.slots[LX_REG_RA]}));
    channel.try_flush();
    lost_registers_ = has_other_registers(hart);
    cpu.add_commit_observer([this, &session, &channel, &hart](unsigned, uint64_t, const lx_commit& commit) {
      for (const CommitRecord& record : flatten(commit, hart)) {
        if (!over_) observe(session, channel, record);
      }
    });
  }

  // It runs in a simulation process, so nothing may be thrown out of it.
  void observe(Session& session, Channel& channel, const CommitRecord& record) {
    try {
      const char* reason = send(channel, record);
      if (!reason) return;
      end_window(channel, reason);
      if (!session.soc().exited())
        session.end({reason, 0, fmt::format("co-simulation ended at {} after {} commits", reason, sent_)});
    } catch (const Disagreement& error) {
      session.end({"mismatch", kStatusFailure, error.what()});
    } catch (const Error& error) {
      interruption() ? break_off(channel) : session.end({"failure", kStatusFailure, error.what()});
    }
    over_ = true;
    session.soc().cpu().halt();
  }

  // Returns why the window ends with this record, or null.
  const char* send(Channel& channel, const CommitRecord& record) {
    line_.clear();
    append_record(line_, sent_++, record);
    channel.queue(line_.append("}\n"));
    unanswered_.push_back(record);
    if (unanswered_.size() >= batch_) await_answers(channel);
    if (record.pc == controls_.terminate_pc) return EndMessage::kTerminatePc;
    return sent_ == controls_.max_commits ? EndMessage::kMaxCommits : nullptr;
  }

  void await_answers(Channel& channel) {
    channel.try_flush();  // a runner that has left may have said why
    uint64_t seq = sent_ - unanswered_.size();
    for (const CommitRecord& record : unanswered_) {
      const auto answer = receive(channel, Channel::Clock::time_point::max());
      if (!answer) refuse("the runner closed the connection without acknowledging commit {}", seq);
      if (answer->mismatch) disagree(answer->seq, *answer->mismatch, "\n  " + describe(record));
      if (answer->seq != seq) refuse("the runner acknowledged commit {} in place of {}", answer->seq, seq);
      ++seq;
    }
    unanswered_.clear();
  }

  // The runner answers `end` only if its DUT has retired more.
  void end_window(Channel& channel, const char* reason) {
    await_answers(channel);
    channel.queue(line_of(EndMessage{reason}));
    channel.end_sending();
    const auto verdict = receive(channel, Channel::Clock::now() + kVerdictPatience);
    if (verdict && verdict->mismatch) disagree(verdict->seq, *verdict->mismatch, "");
  }

  std::optional<Acknowledgement> receive(Channel& channel, Channel::Clock::time_point deadline) {
    try {
      const auto line = channel.receive(deadline);
      if (!line) return std::nullopt;
      json_.parse(*line);
      return read_acknowledgement(json_);
    } catch (const Error& error) {
      refuse("line {} from the runner: {}", channel.line_number(), error.what());
    }
  }

  [[noreturn]] void disagree(uint64_t seq, const Difference& difference, const std::string& details) const {
    const char* hint =
        "\n  The runner got only the PC, sp and ra, and other registers were not 0 at the trigger.";
    throw Disagreement(fmt::format(
        "co-simulation mismatch at commit {} in {}: reference {:#x}, DUT {:#x}{}{}", seq, difference.field,
        difference.reference, difference.dut, details, lost_registers_ ? hint : ""));
  }

  const ReferenceControls controls_;
  const uint64_t batch_;
  std::optional<Channel> channel_;  // from the trigger on
  JsonLine json_;
  std::string line_;
  std::vector<CommitRecord> unanswered_;
  uint64_t sent_ = 0;
  bool polled_ = false, over_ = false, lost_registers_ = false;
};

}  // namespace

std::unique_ptr<AddOn> make_reference(ReferenceControls controls, uint64_t batch) {
  return std::make_unique<Reference>(std::move(controls), batch);
}

}  // namespace linxsim
