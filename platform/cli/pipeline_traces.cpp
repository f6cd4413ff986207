// run --kanata, --linxtrace, --perfetto and --vcd: the pipeline in a window of cycles.
#include <algorithm>
#include <array>
#include <exception>

#include "platform/cli/command.hpp"
#include "platform/soc/parts.hpp"
#include "platform/support/message.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/session/session.hpp"
#include "platform/tools/trace/signal_dump.hpp"
#include "platform/tools/trace/writers.hpp"

namespace linxsim {
namespace {

constexpr uint64_t kMostRecordedMiB = 128, kLongestWindow = 1'000'000'000;

enum class Source { kUops, kBlocks, kSignals };

struct Format {
  const char *option, *shape, *help;
  Source source;
  uint64_t default_cycles, most_cycles;
  void (*write)(const Recording& recording, const lx_image& image, OutputFile& file);
};

constexpr std::array<Format, 4> kFormats{{
    {"--kanata", "FILE.log", "Write a pipeline trace for Konata", Source::kUops, 10'000, kLongestWindow,
     write_kanata},
    {"--linxtrace", "FILE.linxtrace", "Write a pipeline trace for LinxCoreSight", Source::kUops, 2'000,
     100'000, write_linxtrace},
    {"--perfetto", "FILE.json", "Write block and engine activity for Perfetto", Source::kBlocks, 100'000,
     kLongestWindow, write_perfetto},
    {"--vcd", "FILE.vcd", "Write the signals between the pipeline's units", Source::kSignals, 10'000,
     kLongestWindow, nullptr},
}};

struct Request {
  const Format* format;
  std::string path;
};

// The clock's cycle, which is what the pipeline's events carry.
uint64_t clock_cycle(Session& session) {
  return sc_core::sc_time_stamp().value() / session.soc().config().cpu.clock_period.value();
}

class PipelineTraces final : public AddOn {
 public:
  PipelineTraces(const SocConfig& config, unsigned cores, const std::vector<Request>& requests,
                 uint64_t start, uint64_t cycles)
      : outputs_(open_files(requests)),
        recorder_(cores, config.cpu.core.threads, wants(Source::kUops)),
        begin_(start),
        cycles_(cycles) {}

  void start(Session& /*session*/) override {
    if (wants(Source::kSignals)) SignalDump::check_scratch_folder();
  }

  void poll(Session& session) override {
    if (state_ != State::kOpen) return;
    overflowed_ = recorder_.bytes() >> 20 >= kMostRecordedMiB;
    if (overflowed_ || clock_cycle(session) >= end_) close(session);
  }

  // The window opens here, since another add-on's poll() may only just have left fast mode.
  uint64_t cycle_stop(Session& session) override {
    const uint64_t now = clock_cycle(session);
    if (state_ == State::kWaiting && now >= begin_ && session.soc().cpu().mode() == Mode::kCycle)
      open(session);
    const uint64_t edge = state_ == State::kWaiting ? begin_ : end_, cycles = session.cycles();
    return edge > now ? cycles + std::min(edge - now, kNever - cycles) : kNever;
  }

  // A file that cannot be written loses no other.
  void finish(Session& session) override {
    if (state_ == State::kOpen) close(session);
    if (state_ == State::kWaiting) begin_ = end_ = clock_cycle(session);
    Recording recording = recorder_.take(begin_, end_);
    recording.engines = parts_of(session.soc()).engine_names();
    std::exception_ptr failure;
    for (const auto& [format, file] : outputs_) {
      try {
        format->write ? format->write(recording, parts_of(session.soc()).image, *file)
                      : signals_.copy_to(*file);
        file->commit();
      } catch (const Error&) {
        failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
    describe_window(session.options().quiet);
  }

 private:
  enum class State { kWaiting, kOpen, kClosed };
  using Outputs = std::vector<std::pair<const Format*, std::unique_ptr<OutputFile>>>;

  static Outputs open_files(const std::vector<Request>& requests) {
    Outputs outputs;
    for (const auto& [format, path] : requests)
      outputs.emplace_back(format, std::make_unique<OutputFile>(path));
    return outputs;
  }

  bool wants(Source source) const {
    return std::any_of(outputs_.begin(), outputs_.end(),
                       [source](const auto& output) { return output.first->source == source; });
  }

  void open(Session& session) {
    state_ = State::kOpen;
    begin_ = clock_cycle(session);
    end_ = begin_ + cycles_;
    if (wants(Source::kUops) || wants(Source::kBlocks)) {
      listener_ = session.probes().add(
          [this](unsigned core, const lx_event& event) { recorder_.on_event(core, event); },
          wants(Source::kUops) ? Probes::Interest::kEverything : Probes::Interest::kBlocks);
    }
    if (wants(Source::kSignals)) signals_.open(session.cpus());
  }

  void close(Session& session) {
    state_ = State::kClosed;
    // The run's last cycle has been simulated although time has not moved past it.
    end_ = std::min(end_, clock_cycle(session) + session.soc().exited());
    if (listener_) session.probes().remove(*listener_);
    signals_.close();
  }

  void describe_window(bool quiet) const {
    if (begin_ == end_) {
      print_message("linxsim: the traces are empty: the run ended at cycle {}, before their window\n",
                    with_commas(end_));
    } else if (overflowed_ || !quiet) {
      print_message(
          "linxsim: traced cycles {} to {}{}\n", with_commas(begin_), with_commas(end_ - 1),
          overflowed_ ? fmt::format(", where the recording reached its {} MiB", kMostRecordedMiB) : "");
    }
  }

  Outputs outputs_;
  Recorder recorder_;
  SignalDump signals_;
  std::optional<int> listener_;
  State state_ = State::kWaiting;
  uint64_t begin_, cycles_, end_ = 0;
  bool overflowed_ = false;
};

class PipelineTracesFeature final : public RunFeature {
 public:
  void declare(Arguments& arguments) override {
    for (size_t i = 0; i < kFormats.size(); ++i) {
      arguments.output(kFormats[i].option, kFormats[i].shape, paths_[i], kFormats[i].help);
    }
    arguments.number("--trace-start", "CYCLE", start_, "The first cycle of those four (default: 0)");
    arguments.number("--trace-cycles", "N", cycles_,
                     "Their length (default: 10k; 2k with --linxtrace; 100k for --perfetto alone)");
  }

  void configure(RunOptions& options) override {
    for (size_t i = 0; i < kFormats.size(); ++i) {
      if (paths_[i].empty()) continue;
      const Format& format = kFormats[i];
      if (options.config.cpu.mode == Mode::kFast)
        refuse("{}: fast mode has no pipeline to trace", format.option);
      if (cycles_ && (*cycles_ == 0 || *cycles_ > format.most_cycles)) {
        refuse("--trace-cycles: {} takes 1 to {} cycles, not {}", format.option,
               with_commas(format.most_cycles), with_commas(*cycles_));
      }
      default_cycles_ = std::min(default_cycles_, format.default_cycles);
      requests_.push_back({&format, paths_[i]});
    }
    if (requests_.empty() && (start_ || cycles_)) {
      refuse("{} needs --kanata, --linxtrace, --perfetto or --vcd",
             start_ ? "--trace-start" : "--trace-cycles");
    }
  }

  void join(Session& session) override {
    if (requests_.empty()) return;
    session.add(std::make_unique<PipelineTraces>(session.soc().config(), session.soc().cores(), requests_,
                                                 start_.value_or(0), cycles_.value_or(default_cycles_)));
  }

 private:
  std::array<std::string, kFormats.size()> paths_;
  std::optional<uint64_t> start_, cycles_;
  uint64_t default_cycles_ = kLongestWindow;
  std::vector<Request> requests_;
};

}  // namespace

std::unique_ptr<RunFeature> make_pipeline_traces_feature() {
  return std::make_unique<PipelineTracesFeature>();
}

}  // namespace linxsim
