// linxsim disasm.
#include "platform/cli/command.hpp"
#include "platform/cli/shared_options.hpp"
#include "platform/soc/image.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"

namespace linxsim {
namespace {

class Disassemble final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.inputs("FILE", "", program_.files, "ELF executables, objects, .memh files or assembly source");
    declare_assembler(arguments, program_);
  }

  int execute() override {
    if (program_.files.empty()) refuse("no file to disassemble");
    const ImageOptions options(program_);
    lx_error error;
    if (!lx_disassemble_files(c_strings(program_.files).data(), program_.files.size(), &options, stdout,
                              &error)) {
      throw Error(error.text);
    }
    return 0;
  }

 private:
  Program program_;
};

}  // namespace

std::unique_ptr<Command> make_disasm_command(const Catalog& /*catalog*/) {
  return std::make_unique<Disassemble>();
}

}  // namespace linxsim
