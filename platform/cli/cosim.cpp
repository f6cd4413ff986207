// Both ends of co-simulation: linxsim cosim, and `run` under the LINX_COSIM_* variables.
#include "platform/cli/command.hpp"
#include "platform/cli/shared_options.hpp"
#include "platform/soc/parts.hpp"
#include "platform/support/error.hpp"
#include "platform/tools/cosim/reference.hpp"
#include "platform/tools/cosim/runner.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim {
namespace {

// As in LinxCore's runner, a LINXCORE_ variable overrides its flag.
class Cosim final : public Command {
 public:
  explicit Cosim(const Catalog& catalog) : catalog_(catalog) {}

  void declare(Arguments& arguments) override {
    arguments.text("--socket", "PATH", options_.socket_path, "Listen here (default: $LINX_COSIM_SOCKET)");
    for (Number& number : numbers_) arguments.text(number.flag, number.shape, number.text, number.help);
    arguments.flag("--accept-max-commits-end", options_.accept_max_commits_end,
                   "Count an end at max_commits as success");
    arguments.flag("--force-mismatch", options_.force_mismatch, "Flip PC bit 0 of the first compared record");
    arguments.flag("--verbose", options_.verbose, "Tell of the start, the end and each filtered commit");
    for (const char* flag : {"--disasm-tool", "--disasm-spec"})
      arguments.text(flag, "PATH", unused_, "Accepted and unused: the disassembler is built in");
    declare_config(arguments, sources_);
  }

  int execute() override {
    if (options_.socket_path.empty()) options_.socket_path = environment("LINX_COSIM_SOCKET").value_or("");
    if (options_.socket_path.empty()) refuse("no socket: give --socket PATH, or set LINX_COSIM_SOCKET");
    for (const Number& number : numbers_) {
      if (!number.text.empty()) number.value = control_number(number.flag, number.text);
      if (const auto text = environment(number.variable))
        number.value = control_number(number.variable, *text);
    }
    override_flag("LINXCORE_ACCEPT_MAX_COMMITS_END", options_.accept_max_commits_end);
    override_flag("LINXCORE_FORCE_MISMATCH", options_.force_mismatch);
    return serve_lockstep(sources_.resolve(catalog_), options_);
  }

  int failure_status() const override { return kRunnerUsage; }

 private:
  struct Number {
    const char *flag, *variable, *shape, *help;
    uint64_t& value;
    std::string text{};
  };

  static void override_flag(const char* variable, bool& value) {
    if (const auto text = environment(variable)) value = *text != "0";
  }

  const Catalog& catalog_;
  RunnerOptions options_;
  ConfigSources sources_;
  std::string unused_;
  Number numbers_[4] = {{"--boot-sp", "LINXCORE_BOOT_SP", "ADDRESS",
                         "sp, unless `start` gives it (default: 0x20000)", options_.boot_sp},
                        {"--boot-ra", "LINXCORE_BOOT_RA", "ADDRESS",
                         "ra, unless `start` gives it (default: 0)", options_.boot_ra},
                        {"--max-dut-cycles", "LINXCORE_MAX_DUT_CYCLES", "N",
                         "Give up after N cycles (default: 200000000)", options_.limits.max_cycles},
                        {"--deadlock-cycles", "LINXCORE_DEADLOCK_CYCLES", "N",
                         "Give up after N cycles with no retirement; 0 is off (default: 200000)",
                         options_.limits.deadlock_cycles}};
};

class ReferenceFeature final : public RunFeature {
 public:
  void declare(Arguments& arguments) override {
    arguments.number("--cosim-batch", "N", batch_,
                     "With LINX_COSIM_ENABLE=1, send N commits at a time (default: 1)");
  }

  void configure(RunOptions& options) override {
    if (ReferenceControls::enabled())
      options.files.add_output(environment(ReferenceControls::kSnapshotVariable).value_or(""));
  }

  void join(Session& session) override {
    if (!ReferenceControls::enabled()) {
      if (batch_) refuse("--cosim-batch needs LINX_COSIM_ENABLE=1");
      return;
    }
    const uint64_t batch = batch_.value_or(1);
    if (batch < 1 || batch > kLargestBatch)
      refuse("--cosim-batch: {} is not from 1 to {}", batch, kLargestBatch);
    session.add(make_reference(ReferenceControls::read(parts_of(session.soc()).image), batch));
  }

 private:
  std::optional<uint64_t> batch_;
};

}  // namespace

std::unique_ptr<Command> make_cosim_command(const Catalog& catalog) {
  return std::make_unique<Cosim>(catalog);
}
std::unique_ptr<RunFeature> make_cosim_feature() { return std::make_unique<ReferenceFeature>(); }

}  // namespace linxsim
