#include "platform/tools/session/progress.hpp"

#include <cstring>

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim {
namespace {

constexpr double kFlushSeconds = 0.02, kFirstStatusSeconds = 1, kStatusSeconds = 0.25;

class Progress final : public AddOn {
 public:
  void poll(Session& session) override {
    const double now = session.host_seconds();
    if (now < next_flush_ || session.ending()) return;
    next_flush_ = now + kFlushSeconds;
    flush(session);
    if (now < next_status_ || session.options().quiet) return;
    next_status_ = now + kStatusSeconds;
    session.console().show_status(fmt::format("linxsim: {} instructions, {} cycles, {:.0f} s",
                                              with_commas(session.instructions()),
                                              with_commas(session.cycles()), now));
  }

  void finish(Session& session) override {
    if (session.ending()->reason != "interrupted") flush(session);
  }

 private:
  static void flush(Session& session) {
    if (const int error = session.console().flush()) refuse("standard output: {}", std::strerror(error));
  }

  double next_flush_ = 0, next_status_ = kFirstStatusSeconds;
};

}  // namespace

std::unique_ptr<AddOn> make_progress() { return std::make_unique<Progress>(); }

}  // namespace linxsim
