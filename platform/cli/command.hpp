// The subcommands, and the groups of options that join `run`. simulator.cpp and run.cpp list them.
#pragma once

#include <memory>
#include <string>

#include "platform/cli/arguments.hpp"
#include "platform/support/command_files.hpp"

namespace linxsim {

class Catalog;
class Session;
struct RunOptions;

class Command {
 public:
  virtual ~Command() = default;
  virtual void declare(Arguments& arguments) = 0;
  // True if the command reads its words itself, in place of what it declares.
  virtual bool take_words(const std::vector<std::string>& /*words*/) { return false; }
  // Returns the exit status. An exception's message is printed, and gives failure_status().
  virtual int execute() = 0;
  virtual int failure_status() const { return 125; }

  // Those that the arguments name are in it before execute(), which adds any others.
  CommandFiles files;
};

class RunFeature {
 public:
  virtual ~RunFeature() = default;
  virtual void declare(Arguments& arguments) = 0;
  // Before the SoC is built.
  virtual void configure(RunOptions& /*options*/) {}
  // Whether it gives the run a program, so that no file need be named.
  virtual bool supplies_program() const { return false; }
  // Adds its AddOn, if its options ask for it.
  virtual void join(Session& session) = 0;
};

std::unique_ptr<Command> make_as_command(const Catalog& catalog);
std::unique_ptr<Command> make_cc_command(const Catalog& catalog);
std::unique_ptr<Command> make_cosim_command(const Catalog& catalog);
std::unique_ptr<Command> make_demo_command(const Catalog& catalog);
std::unique_ptr<Command> make_diff_command(const Catalog& catalog);
std::unique_ptr<Command> make_disasm_command(const Catalog& catalog);
std::unique_ptr<Command> make_params_command(const Catalog& catalog);
std::unique_ptr<Command> make_report_command(const Catalog& catalog);
std::unique_ptr<Command> make_run_command(const Catalog& catalog);
std::unique_ptr<Command> make_sweep_command(const Catalog& catalog);

std::unique_ptr<RunFeature> make_checkpoint_feature();
std::unique_ptr<RunFeature> make_cosim_feature();
std::unique_ptr<RunFeature> make_gdb_feature();
std::unique_ptr<RunFeature> make_pipeline_traces_feature();
std::unique_ptr<RunFeature> make_trace_feature();

}  // namespace linxsim
