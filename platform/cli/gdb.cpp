// run --gdb.
#include "platform/cli/command.hpp"
#include "platform/support/error.hpp"
#include "platform/tools/gdb/debugger.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim {
namespace {

class GdbFeature final : public RunFeature {
 public:
  void declare(Arguments& arguments) override {
    arguments.number("--gdb", "PORT", port_, "Wait for GDB on this loopback port; 0 takes a free one");
  }

  void configure(RunOptions& /*options*/) override {
    if (port_ > UINT16_MAX) refuse("--gdb: {} is no port: they go up to {}", *port_, UINT16_MAX);
  }

  void join(Session& session) override {
    if (port_) session.add(make_debugger(static_cast<uint16_t>(*port_)));
  }

 private:
  std::optional<uint64_t> port_;
};

}  // namespace

std::unique_ptr<RunFeature> make_gdb_feature() { return std::make_unique<GdbFeature>(); }

}  // namespace linxsim
