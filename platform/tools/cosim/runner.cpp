#include "platform/tools/cosim/runner.hpp"

#include <algorithm>

#include "platform/support/interruption.hpp"
#include "platform/support/message.hpp"
#include "platform/tools/cosim/channel.hpp"
#include "platform/tools/cosim/compare.hpp"
#include "platform/tools/session/run_options.hpp"

namespace linxsim {
namespace {

constexpr size_t kCommitsRecalled = 16;

template <typename... Arguments>
void print_status(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  print_message("runner: {}\n", fmt::format(format, std::forward<Arguments>(arguments)...));
}

// What the runner knows since the last `start`.
struct Window {
  StartMessage start;
  uint64_t seq = 0;  // that the next commit must have
  uint64_t compared = 0;
  std::optional<uint64_t> last_pc, last_matched_pc;
  std::deque<CommitMessage> recent;
};

class Runner {
 public:
  Runner(const RunnerOptions& options, Dut& dut, Channel channel)
      : options_(options), dut_(dut), channel_(std::move(channel)), must_differ_(options.force_mismatch) {}

  int serve() {
    try {
      while (const auto line = channel_.receive()) {
        const Outcome outcome =
            std::visit([this](const auto& message) { return take(message); }, read(*line));
        if (outcome) return *outcome;
      }
      return take_closing();
    } catch (const Error& error) {
      if (interruption()) throw;
      channel_.try_flush();
      print_status("line {}: {}", channel_.line_number(), error.what());
      return kRunnerProtocol;
    }
  }

 private:
  using Outcome = std::optional<RunnerStatus>;  // empty to go on

  ReferenceMessage read(std::string_view line) {
    try {
      json_.parse(line);
      return read_message(json_);
    } catch (const Error& error) {
      refuse("{}\n  {}", error.what(), excerpt(line));
    }
  }

  Outcome take(const StartMessage& start) {
    if (start.trigger_pc != start.boot_pc)
      return mismatch(0, {"trigger_pc_boot_pc", start.trigger_pc, start.boot_pc}, "");
    const uint64_t sp = start.boot_sp.value_or(options_.boot_sp),
                   ra = start.boot_ra.value_or(options_.boot_ra);
    dut_.start(start.snapshot_path, start.trigger_pc, sp, ra);
    window_ = {start, start.seq_base, 0, {}, {}, {}};
    started_ = true;
    if (options_.verbose)
      print_status("start trigger={:#x} boot_sp={:#x} boot_ra={:#x} seq_base={}", start.trigger_pc, sp, ra,
                   start.seq_base);
    return std::nullopt;
  }

  Outcome take(const CommitMessage& commit) {
    if (!started_) refuse("commit seen before start");
    if (commit.seq != window_.seq) return mismatch(commit.seq, {"seq", commit.seq, window_.seq}, "");
    if (!is_filtered(commit.record) && !ends_block_before_trigger(commit.record)) {
      if (const Outcome outcome = compare(commit)) return outcome;
    } else if (options_.verbose) {
      print_status("skip metadata commit seq={} pc={:#x}", commit.seq, commit.record.pc);
    }
    channel_.queue(line_of(Acknowledgement{commit.seq, std::nullopt}));
    ++window_.seq;
    window_.last_pc = commit.record.pc;
    window_.recent.push_back(commit);
    if (window_.recent.size() > kCommitsRecalled) window_.recent.pop_front();
    return std::nullopt;
  }

  Outcome take(const EndMessage& end) {
    if (!started_) refuse("end seen before start");
    channel_.flush();
    const bool terminated = end.reason == EndMessage::kTerminatePc;
    const std::vector<CommitRecord> extra = extra_commits(terminated);
    if (!extra.empty() && (terminated || end.reason == EndMessage::kGuestExit)) {
      std::string details = "\n  the DUT has retired more than the reference:";
      for (const CommitRecord& record : extra) details += "\n  dut   " + describe(record);
      return mismatch(window_.seq, {"extra_dut_commits", 0, extra.size()}, details);
    }
    const bool accepted =
        terminated || (end.reason == EndMessage::kMaxCommits && options_.accept_max_commits_end);
    if (options_.verbose || !accepted) {
      print_status("end reason={} commits={}{}", excerpt(end.reason), window_.compared,
                   accepted ? "" : ": no mismatch, but the terminate PC was not reached");
    }
    return accepted ? kRunnerAgreed : kRunnerOtherEnd;
  }

  RunnerStatus take_closing() {
    if (!started_) {
      print_status("socket closed before start");
      return kRunnerOtherEnd;
    }
    const size_t buffered = dut_.buffered().size();
    print_status("socket closed before end, commits={}; the DUT has {} buffered commit(s)", window_.compared,
                 buffered);
    return buffered ? kRunnerMismatch : kRunnerAgreed;
  }

  // QEMU reports a block start twice if it also ends a block, and the DUT has never been in that block.
  bool ends_block_before_trigger(const CommitRecord& record) const {
    return !window_.last_pc && record.pc == window_.start.trigger_pc && record.next_pc == record.pc &&
           !has_effect(record) && starts_block(record);
  }

  Outcome compare(const CommitMessage& commit) {
    std::optional<CommitRecord> own = dut_.next();
    while (own && is_filtered(*own)) own = dut_.next();
    const auto details = [&](const std::string& dut_side) {
      return fmt::format("{}\n  qemu  {}\n{}", recent_commits(), describe(commit.record), dut_side);
    };
    if (!own) return mismatch(commit.seq, {"dut_no_commit", 1, 0}, details("runner: " + dut_.why_stopped()));
    if (std::exchange(must_differ_, false)) own->pc ^= 1;
    if (const auto difference = first_difference(commit.record, *own)) {
      return mismatch(commit.seq, *difference,
                      details(fmt::format("  dut   {}  (cycle {})", describe(*own), dut_.cycle())));
    }
    window_.last_matched_pc = own->pc;
    ++window_.compared;
    return std::nullopt;
  }

  // What retired in the same cycle after the terminate PC is no fault. If the reference's record there was
  // filtered, the DUT's own is still among the buffered ones.
  std::vector<CommitRecord> extra_commits(bool terminated) const {
    const std::optional<uint64_t> goal = terminated ? window_.start.terminate_pc : std::nullopt;
    std::vector<CommitRecord> extra;
    if (goal && window_.last_matched_pc == goal) return extra;
    for (const CommitRecord& record : dut_.buffered()) {
      if (goal && window_.last_pc == goal && record.pc == *goal) break;
      if (!is_filtered(record)) extra.push_back(record);
    }
    return extra;
  }

  std::string recent_commits() const {
    std::string text;
    for (const CommitMessage& each : window_.recent) text += "\n        " + describe(each.record);
    return text;
  }

  RunnerStatus mismatch(uint64_t seq, const Difference& difference, const std::string& details) {
    // The report comes first: a harness may end the runner as soon as the reference has given up.
    print_status("mismatch seq={} field={} qemu={:#x} dut={:#x}{}", seq, difference.field,
                 difference.reference, difference.dut, details);
    channel_.queue(line_of(Acknowledgement{seq, difference}));
    channel_.try_flush();
    return kRunnerMismatch;
  }

  const RunnerOptions& options_;
  Dut& dut_;
  Channel channel_;
  JsonLine json_;
  Window window_;
  bool started_ = false, must_differ_;
};

}  // namespace

int serve_lockstep(const SystemConfig& config, const RunnerOptions& options) {
  Dut dut(config, options.limits);
  catch_interruptions();
  try {
    Listener listener(options.socket_path);
    if (options.verbose) print_status("listening on {}", options.socket_path);
    return Runner(options, dut, listener.accept()).serve();
  } catch (const Error&) {
    if (!interruption()) throw;
    print_status("interrupted by {}", describe_signal(interruption()));
    return kStatusSignal + interruption();
  }
}

}  // namespace linxsim
