// run --checkpoint, --checkpoint-at and --restore.
#include "platform/tools/checkpoint/checkpoint.hpp"

#include "platform/cli/command.hpp"
#include "platform/support/error.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim {
namespace {

class CheckpointFeature final : public RunFeature {
 public:
  void declare(Arguments& arguments) override {
    arguments.output("--checkpoint", "FILE", save_to_,
                     "Save the machine when the run stops at --checkpoint-at, at a limit or on Ctrl-C");
    arguments.number("--checkpoint-at", "N", save_at_, "Stop after N instructions, save, and exit with 0");
    arguments.inputs("--restore", "FILE", restore_from_, "Go on from a checkpoint, in place of a program");
  }

  void configure(RunOptions& options) override {
    if (save_at_ && save_to_.empty()) refuse("--checkpoint-at needs --checkpoint FILE");
    const Program& program = options.program;
    if (supplies_program() && !(program.files.empty() && program.entry.empty() && program.arguments.empty() &&
                                program.environment.empty())) {
      refuse("--restore takes no program, --entry, --env or guest arguments: the checkpoint holds them");
    }
  }

  bool supplies_program() const override { return !restore_from_.empty(); }

  void join(Session& session) override {
    if (supplies_program()) session.add(make_checkpoint_restorer(restore_from_.back()));
    if (!save_to_.empty()) session.add(make_checkpoint_saver(save_to_, save_at_));
  }

 private:
  std::string save_to_;
  std::optional<uint64_t> save_at_;
  std::vector<std::string> restore_from_;
};

}  // namespace

std::unique_ptr<RunFeature> make_checkpoint_feature() { return std::make_unique<CheckpointFeature>(); }

}  // namespace linxsim
