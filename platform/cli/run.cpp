// linxsim run and linxsim demo.
#include <sys/resource.h>

#include "platform/cli/command.hpp"
#include "platform/cli/shared_options.hpp"
#include "platform/soc/image.hpp"
#include "platform/support/error.hpp"
#include "platform/support/message.hpp"
#include "platform/support/program_files.hpp"
#include "platform/tools/session/limits.hpp"
#include "platform/tools/session/progress.hpp"
#include "platform/tools/session/session.hpp"
#include "platform/tools/stats/statistics.hpp"

namespace linxsim {
namespace {

// In the order in which they are called.
constexpr std::unique_ptr<RunFeature> (*kFeatures[])() = {make_checkpoint_feature, make_cosim_feature,
                                                          make_gdb_feature, make_pipeline_traces_feature,
                                                          make_trace_feature};

// Each file that a guest has mapped takes one, and the usual soft limit is 1024.
void allow_all_descriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

class Simulate : public Command {
 public:
  explicit Simulate(const Catalog& catalog) : options_(catalog) {}

  void declare(Arguments& arguments) override {
    arguments.choice("--mode", {"cycle", "fast"}, mode_, "The pipeline, or instructions with no timing");
    arguments.flag("--check", check_, "Compare every retirement of the pipeline with the fast core");
    declare_config(arguments, sources_);
    arguments.output("--stats", "FILE.json", options_.stats_path,
                     "Write the statistics, however the run ends");
    arguments.number("--timeline", "N", options_.timeline_blocks,
                     "Engine blocks that the stats file lists (default: 512)");
    arguments.flag("--profile", options_.exact_profile, "Profile by symbol exactly, in place of sampling");
    arguments.number("--fast-forward", "N", options_.fast_forward,
                     "Run the first N instructions in fast mode");
    arguments.number("--warmup", "N", options_.warmup, "Leave the next N instructions out of the counters");
    arguments.number("--max-instructions", "N", options_.max_instructions, "Stop there, with status 124");
    arguments.number("--max-cycles", "N", options_.max_cycles, "Stop there, with status 124");
    arguments.flag("-q,--quiet", options_.quiet, "Print no summary and no progress");
    declare_assembler(arguments, options_.program);
    for (const auto make : kFeatures) {
      features_.emplace_back(make())->declare(arguments);
    }
  }

  int execute() override {
    files.add_input("/dev/stdin");
    for (const std::string& path : argument_files(options_.program)) files.add_input(path);
    options_.files = files;
    options_.config = sources_.resolve(options_.config.catalog());
    options_.config.cpu.mode = mode_ == "fast" ? Mode::kFast : Mode::kCycle;
    options_.config.cpu.check = check_;
    if (check_ && mode_ == "fast") print_message("linxsim: --check has no pipeline to check in fast mode\n");
    bool has_program = !options_.program.files.empty();
    for (const auto& feature : features_) {
      feature->configure(options_);
      has_program = has_program || feature->supplies_program();
    }
    for (const std::string& path : options_.files.outputs()) refuse_to_overwrite_program(path);
    if (!has_program) refuse("no program to run: name an ELF file, objects, a .memh file or assembly source");
    allow_all_descriptors();
    Session session(options_);
    for (const auto& feature : features_) feature->join(session);
    session.add(make_limits());
    session.add(make_progress());
    session.add(make_statistics());
    return session.run();
  }

 protected:
  RunOptions options_;

 private:
  ConfigSources sources_;
  std::string mode_ = "cycle";
  bool check_ = false;
  std::vector<std::unique_ptr<RunFeature>> features_;
};

class Run final : public Simulate {
 public:
  using Simulate::Simulate;

  void declare(Arguments& arguments) override {
    Program& program = options_.program;
    arguments.inputs("FILE", "", program.files, "ELF executables, objects, .memh files or assembly source");
    Simulate::declare(arguments);
    arguments.text("--entry", "ADDRESS", program.entry,
                   "Start at this address or symbol (.memh default: 0x10000)");
    arguments.text("--directory", "DIRECTORY", program.directory,
                   "The one directory that the guest sees (default: .)");
    arguments.list("--env", "NAME=VALUE", program.environment,
                   "Add to the guest's environment, which starts empty");
    arguments.rest(program.arguments, "What follows -- goes to the guest as its arguments.");
  }

  int execute() override {
    try {
      return Simulate::execute();
    } catch (const Error& error) {
      const std::vector<std::string>& words = options_.program.files;
      for (size_t i = 1; i < words.size(); ++i) {
        if (!is_named_as_program(words[i]) && std::string_view(error.what()).rfind(words[i] + ":", 0) == 0)
          refuse("{}\nif '{}' is an argument for the guest, put it after `--`", error.what(), words[i]);
      }
      throw;
    }
  }
};

class Demo final : public Simulate {
 public:
  explicit Demo(const Catalog& catalog) : Simulate(catalog) {
    options_.program.files = {"demo.s"};
    options_.source = lx_demo_source();
  }
};

}  // namespace

std::unique_ptr<Command> make_run_command(const Catalog& catalog) { return std::make_unique<Run>(catalog); }
std::unique_ptr<Command> make_demo_command(const Catalog& catalog) { return std::make_unique<Demo>(catalog); }

}  // namespace linxsim
