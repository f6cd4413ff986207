// linxsim sweep.
#include "platform/tools/sweep/sweep.hpp"

#include <filesystem>
#include <functional>
#include <set>

#include "platform/cli/command.hpp"
#include "platform/cli/shared_options.hpp"
#include "platform/support/error.hpp"
#include "platform/support/interruption.hpp"
#include "platform/support/program_files.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/sweep/results.hpp"
#include "platform/tools/sweep/slurm.hpp"

namespace linxsim {
namespace {

using Words = std::vector<std::string>;

void append(Words& words, const Words& more) { words.insert(words.end(), more.begin(), more.end()); }

bool is_sweep_file(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string()) == ".toml";
}

class Sweep final : public Command {
 public:
  explicit Sweep(const Catalog& catalog) : catalog_(catalog) {
    flags_.mode.clear();
    flags_.machine.preset.clear();
    common_.program.directory.clear();
  }

  void declare(Arguments& arguments) override {
    arguments.inputs("FILE", "", files_, "Programs, a file each, and at most one sweep file (.toml)");
    arguments.list("--vary", "KEY=VALUES", axes_, "Values and ranges, like 1,2,8..64:x2,100..400:50");
    arguments.list("--restore", "FILE", checkpoints_, "Sweep from this checkpoint, as from a program");
    arguments.output("-o,--output", "FOLDER", options_.folder, "Where results go (default: sweep-results)");
    arguments.number("-j,--jobs", "N", jobs_, "Points that run at once (default: one a core)");
    arguments.number("--timeout", "SECONDS", flags_.timeout_seconds, "Fail a point that takes longer");
    arguments.flag("--fresh", options_.fresh, "Run every point, also those that have a result");
    arguments.flag("--dry-run", options_.dry_run, "List the points, and run none");
    arguments.flag("-q,--quiet", options_.quiet, "Print only failures");
    arguments.flag("--slurm", options_.on_slurm, "Run the points as a Slurm job array");
    arguments.list("--sbatch", "OPTION", options_.sbatch_options, "Pass this on, as in --sbatch=--time=30");
    arguments.text("--slurm-share", "FILE", batch_file_,
                   "What the array's elements run; not for use by hand");
    declare_run_options(arguments);
  }

  int execute() override {
    if (!batch_file_.empty()) {
      catch_interruptions();
      run_slurm_share(batch_file_);
      return interruption() != 0;
    }
    if (jobs_ == 0U) refuse("--jobs must be at least 1");
    if (!options_.on_slurm && !options_.sbatch_options.empty()) refuse("--sbatch needs --slurm");
    options_.jobs = std::min<uint64_t>(jobs_.value_or(0), kMaxPoints);
    Plan plan = plan_from_file();
    add_settings(plan);
    add_axes(plan);
    add_workloads(plan);
    for (const std::string& path : result_files(options_.folder)) files.add_output(path);
    for (const std::string& path : files.outputs()) refuse_to_overwrite_program(path);
    return run_sweep(grid_of(std::move(plan)), options_);
  }

 private:
  // `run` links the files that it is given, so users expect that here too.
  Grid grid_of(Plan plan) {
    try {
      return {catalog_, std::move(plan), files};
    } catch (const Error& error) {
      const std::string_view message = error.what();
      const bool lacks_symbol =
          message.find("undefined symbol") != message.npos || message.find("no entry point") != message.npos;
      if (!lacks_symbol || std::count_if(files_.begin(), files_.end(), std::not_fn(is_sweep_file)) < 2) throw;
      refuse(
          "{}\na sweep takes each file as one program; link the files of a program first, with "
          "`linxsim as FILE... -o PROGRAM`, or list them in a sweep file",
          message);
    }
  }

  void declare_run_options(Arguments& arguments) {
    Program& program = common_.program;
    arguments.choice("--mode", {"cycle", "fast"}, flags_.mode,
                     "The pipeline, or instructions with no timing");
    arguments.flag("--check", flags_.check, "Compare every retirement of the pipeline with the fast core");
    declare_config(arguments, flags_.machine);
    for (const Count& count : kCounts)
      arguments.number(count.option, "N", flags_.counts[count.option], count.help);
    declare_assembler(arguments, program);
    arguments.text("--entry", "ADDRESS", program.entry, "Start at this address or symbol");
    arguments.text("--directory", "DIRECTORY", program.directory, "The one directory that the guests see");
    arguments.list("--env", "NAME=VALUE", program.environment, "Add to the guests' environment");
    arguments.list("--input", "FILE", common_.inputs,
                   "A file that the guests read; results go when it changes");
    arguments.rest(program.arguments, "What follows -- goes to every guest as its arguments.");
  }

  Plan plan_from_file() const {
    Words found;
    std::copy_if(files_.begin(), files_.end(), std::back_inserter(found), is_sweep_file);
    if (found.size() > 1) refuse("{}: only one sweep file can be named; parameters go in --config", found[1]);
    return found.empty() ? Plan() : read_plan_file(catalog_, found[0]);
  }

  void add_settings(Plan& plan) const {
    if (!flags_.mode.empty()) plan.mode = flags_.mode;
    if (!flags_.machine.preset.empty()) plan.machine.preset = flags_.machine.preset;
    if (flags_.timeout_seconds) plan.timeout_seconds = flags_.timeout_seconds;
    plan.check = plan.check || flags_.check;
    append(plan.machine.files, flags_.machine.files);
    append(plan.machine.settings, flags_.machine.settings);
    for (const auto& [option, count] : flags_.counts) {
      if (count) plan.counts[option] = count;
    }
  }

  void add_axes(Plan& plan) const {
    std::set<std::string> named;
    for (const std::string& text : axes_) {
      const size_t equals = text.find('=');
      if (equals == text.npos) refuse("--vary: '{}' must have the form KEY=VALUES", text);
      Axis axis(catalog_, text.substr(0, equals), text.substr(equals + 1));
      if (!named.insert(axis.name).second) refuse("{} is varied twice", axis.name);
      plan.vary(std::move(axis));
    }
  }

  void add_workloads(Plan& plan) const {
    for (const std::string& file : files_) {
      if (!is_sweep_file(file)) plan.workloads.emplace_back().program.files = {file};
    }
    for (const std::string& path : checkpoints_) {
      if (path.empty()) refuse("--restore: the file name is empty");
      plan.workloads.emplace_back().checkpoint = path;
    }
    const Program& common = common_.program;
    for (Workload& workload : plan.workloads) {
      Program& program = workload.program;
      if (!common.entry.empty()) program.entry = common.entry;
      if (!common.directory.empty()) program.directory = common.directory;
      append(program.defines, common.defines);
      append(program.include_directories, common.include_directories);
      append(program.environment, common.environment);
      append(program.arguments, common.arguments);
      append(workload.inputs, common_.inputs);
    }
  }

  const Catalog& catalog_;
  Words files_, axes_, checkpoints_;
  Plan flags_;       // these go over a sweep file's settings; what is empty was not given
  Workload common_;  // and these over every program's
  SweepOptions options_;
  std::optional<uint64_t> jobs_;
  std::string batch_file_;
};

}  // namespace

std::unique_ptr<Command> make_sweep_command(const Catalog& catalog) {
  return std::make_unique<Sweep>(catalog);
}

}  // namespace linxsim
