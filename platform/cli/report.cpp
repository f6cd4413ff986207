// linxsim report.
#include "platform/cli/command.hpp"
#include "platform/support/message.hpp"
#include "platform/support/output_file.hpp"
#include "platform/support/program_files.hpp"
#include "platform/tools/report/input.hpp"

namespace linxsim {
namespace {

class Report final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.inputs("FILE", "", paths_, "A stats file, two of them, or a sweep's folder or results.json");
    arguments.output("-o,--output", "FILE.html", output_, "The page to write (default: report.html)");
  }

  int execute() override {
    for (const std::string& name : paths_) files.add_input(report_input_path(name));
    refuse_to_overwrite_program(output_);
    write_file(output_, report_page(read_report_inputs(paths_)));
    print_message("linxsim: wrote {}\n", output_);
    return 0;
  }

 private:
  std::vector<std::string> paths_;
  std::string output_ = "report.html";
};

}  // namespace

std::unique_ptr<Command> make_report_command(const Catalog& /*catalog*/) {
  return std::make_unique<Report>();
}

}  // namespace linxsim
