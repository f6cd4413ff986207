// linxsim as.
#include <filesystem>

#include "platform/cli/command.hpp"
#include "platform/cli/shared_options.hpp"
#include "platform/soc/image.hpp"
#include "platform/support/error.hpp"
#include "platform/support/program_files.hpp"

namespace linxsim {
namespace {

class Assemble final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.inputs("FILE", "", program_.files, "Assembly source, objects and archives");
    arguments.output("-o,--output", "FILE", output_,
                     "The ELF file to write (default: a.out, or NAME.o with -c)");
    arguments.flag("-c,--object", object_, "Make a relocatable object of one source file, and do not link");
    declare_assembler(arguments, program_);
    arguments.text("--entry", "ADDRESS", program_.entry, "The entry point, as an address or a symbol");
    arguments.number("--base", "ADDRESS", base_, "Where to link (default: 0x10000)");
    arguments.flag("--no-runtime", no_runtime_, "Do not take undefined symbols from the runtime");
  }

  int execute() override {
    if (program_.files.empty()) refuse("no file to assemble");
    if (object_ && program_.files.size() > 1) refuse("-c takes one source file");
    if (output_.empty()) {
      output_ = object_ ? std::filesystem::path(program_.files.front()).filename().replace_extension(".o")
                        : "a.out";
      files.add_output(output_);
    }
    refuse_to_overwrite_source(output_);
    ImageOptions options(program_, files.outputs());
    options.base = base_.value_or(0);
    options.no_runtime = no_runtime_;
    lx_error error;
    if (!(object_ ? write_object(options, error) : write_executable(options, error))) throw Error(error.text);
    return 0;
  }

 private:
  bool write_object(const ImageOptions& options, lx_error& error) const {
    return lx_assemble_to_object(program_.files.front().c_str(), output_.c_str(), &options, &error);
  }

  bool write_executable(const ImageOptions& options, lx_error& error) const {
    Image image;
    image.read_files(program_.files, options);
    return lx_image_write_elf(&image, output_.c_str(), &error);
  }

  Program program_;
  std::string output_;
  std::optional<uint64_t> base_;
  bool object_ = false, no_runtime_ = false;
};

}  // namespace

std::unique_ptr<Command> make_as_command(const Catalog& /*catalog*/) { return std::make_unique<Assemble>(); }

}  // namespace linxsim
