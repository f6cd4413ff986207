#include "platform/tools/stats/statistics.hpp"

#include <algorithm>
#include <cstdio>
#include <optional>

#include "platform/soc/parts.hpp"
#include "platform/support/output_file.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim {
namespace {

// Nothing retires before the kernel's next event.
uint64_t quiet_cycles(Session& session) {
  if (!sc_core::sc_pending_activity()) return 0;
  return sc_core::sc_time_to_pending_activity().value() / session.soc().config().cpu.clock_period.value();
}

class Statistics final : public AddOn {
 public:
  void start(Session& session) override {
    const RunOptions& options = session.options();
    keeps_file_ = !options.stats_path.empty();
    if (keeps_file_) check_writable(options.stats_path);
    const uint64_t skipped = options.fast_forward.value_or(0);
    warm_at_ = skipped + std::min(options.warmup.value_or(0), kNever - skipped);
    window_.emplace(session.soc(), warm_at_ == 0);
    profile_.emplace(session.soc(), *window_, options.exact_profile);
    blocks_.emplace(session, *window_,
                    keeps_file_ ? options.timeline_blocks.value_or(BlockLog::kDefaultLimit) : 0);
    parts_of(session.soc()).system_controller.on_mark = [this, &session](bool inside) {
      profile_->sample(session.cycles());
      if (!window_->mark(inside)) return;
      profile_->clear();
      blocks_->clear();
    };
  }

  void poll(Session& session) override {
    const uint64_t now = session.cycles();
    if (keeps_file_) profile_->sample(now);
    if (keeps_file_ && now >= timeline_.due()) sample(session);
    if (!window_->is_warm() && session.leading_instructions() >= warm_at_) window_->end_warm_up();
  }

  // A halt would empty the pipeline, so in cycle mode the warm-up's end is approached in ever shorter slices.
  uint64_t cycle_stop(Session& session) override {
    uint64_t stop = keeps_file_ ? profile_->due() : kNever;
    if (!window_->is_warm() && session.soc().cpu().mode() == Mode::kCycle) {
      const auto& core = session.options().config.cpu.core;
      const uint64_t most_a_cycle = uint64_t{2} * core.commit_width * core.threads;
      stop = std::min(stop, session.cycles() + (warm_at_ - session.leading_instructions()) / most_a_cycle);
    }
    if (stop == kNever) return stop;
    stop = std::max(stop, session.cycles() + std::max<uint64_t>(1, quiet_cycles(session)));
    return keeps_file_ ? std::min(stop, timeline_.due()) : stop;
  }

  uint64_t instruction_stop(Session& session) override {
    return !window_->is_warm() && session.soc().cpu().mode() == Mode::kFast ? warm_at_ : kNever;
  }

  void finish(Session& session) override {
    const Measurements measurements{session, *window_, timeline_, *profile_, *blocks_};
    if (!session.options().quiet) std::fputs(summary_text(measurements).c_str(), stderr);
    if (!keeps_file_) return;
    if (sampled_at_ != std::pair{session.cycles(), session.instructions()}) sample(session);
    write_file(session.options().stats_path, stats_json(measurements));
  }

 private:
  void sample(Session& session) {
    timeline_.sample(timeline_counters(session.soc()));
    sampled_at_ = {session.cycles(), session.instructions()};
  }

  bool keeps_file_ = false;
  uint64_t warm_at_ = 0;
  std::pair<uint64_t, uint64_t> sampled_at_{kNever, kNever};
  std::optional<Window> window_;
  std::optional<Profile> profile_;
  std::optional<BlockLog> blocks_;
  Timeline timeline_;
};

}  // namespace

std::unique_ptr<AddOn> make_statistics() { return std::make_unique<Statistics>(); }

}  // namespace linxsim
