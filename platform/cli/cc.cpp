// linxsim cc.
#include "platform/cli/command.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "sw/tools/driver/driver.h"

namespace linxsim {
namespace {

class Compile final : public Command {
 public:
  void declare(Arguments& /*arguments*/) override {}

  bool take_words(const std::vector<std::string>& words) override {
    words_ = words;
    return true;
  }

  int execute() override {
    lx_error error;
    if (!lx_cc(c_strings(words_).data(), words_.size(), &error)) throw Error(error.text);
    return 0;
  }

  int failure_status() const override { return 1; }

 private:
  std::vector<std::string> words_;
};

}  // namespace

std::unique_ptr<Command> make_cc_command(const Catalog& /*catalog*/) { return std::make_unique<Compile>(); }

}  // namespace linxsim
