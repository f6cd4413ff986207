#include "platform/tools/session/limits.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "platform/support/text.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim {
namespace {

class Limits final : public AddOn {
 public:
  void start(Session& session) override {
    if (session.options().fast_forward.value_or(0) > 0) switch_at_ = *session.options().fast_forward;
    const uint64_t retired = session.leading_instructions();
    most_in_time_ = retired + std::min(session.options().max_cycles.value_or(kNever), kNever - retired);
  }

  void poll(Session& session) override {
    const RunOptions& options = session.options();
    if (session.leading_instructions() >= options.max_instructions.value_or(kNever)) {
      session.end(
          {"max_instructions", kStatusLimit,
           fmt::format("stopped at the limit of {} instructions", with_commas(*options.max_instructions))});
    } else if (session.cycles() >= options.max_cycles.value_or(kNever)) {
      session.end({"max_cycles", kStatusLimit,
                   fmt::format("stopped at the limit of {} cycles", with_commas(*options.max_cycles))});
    } else if (session.leading_instructions() >= switch_at_ && !session.ending()) {
      for (Cpu* cpu : session.cpus()) cpu->set_mode(options.config.cpu.mode);
      switch_at_ = kNever;
    }
  }

  uint64_t cycle_stop(Session& session) override { return session.options().max_cycles.value_or(kNever); }

  uint64_t instruction_stop(Session& session) override {
    const RunOptions& options = session.options();
    uint64_t stop = std::min(switch_at_, options.max_instructions.value_or(kNever));
    // Fast mode runs ahead of the kernel's time, but takes at least a cycle an instruction.
    if (session.soc().cpu().mode() == Mode::kFast && session.leading_instructions() < most_in_time_) {
      stop = std::min(stop, most_in_time_);
    }
    return stop;
  }

 private:
  uint64_t switch_at_ = kNever;
  uint64_t most_in_time_ = kNever;  // instructions that fast mode can retire within the limit of cycles
};

}  // namespace

std::unique_ptr<AddOn> make_limits() { return std::make_unique<Limits>(); }

}  // namespace linxsim
