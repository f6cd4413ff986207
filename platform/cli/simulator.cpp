// Finds the subcommand, runs it, and turns failures into messages.
#include <fcntl.h>
#include <fmt/format.h>

#include <linxsim/simulator.hpp>

#include <filesystem>

#include "platform/cli/parser.hpp"
#include "platform/support/error.hpp"
#include "platform/support/message.hpp"
#include "platform/support/text.hpp"
#include "platform/system/catalog.hpp"
#include "platform/tools/session/run_options.hpp"

namespace linxsim {
namespace {

using Words = std::vector<std::string>;

struct Subcommand {
  const char *name, *summary;
  std::unique_ptr<Command> (*make)(const Catalog& catalog);
};

constexpr Subcommand kSubcommands[] = {
    {"as", "Assemble and link into an ELF file", make_as_command},
    {"cc", "Compile C, and link it with the C library", make_cc_command},
    {"cosim", "Check the pipeline in lockstep against QEMU or `linxsim run`", make_cosim_command},
    {"demo", "Run the bundled demonstration firmware", make_demo_command},
    {"diff", "Show the first difference between two commit traces", make_diff_command},
    {"disasm", "List a program's instructions", make_disasm_command},
    {"params", "List the parameters with their values", make_params_command},
    {"report", "Draw a run, a sweep or two runs' difference as one HTML file", make_report_command},
    {"run", "Run a program on the simulated SoC", make_run_command},
    {"sweep", "Run programs over lists and ranges of parameters", make_sweep_command}};

// Before main(), which is SystemC's: it prints its banner before it calls sc_main().
[[gnu::constructor]] void prepare_process() {
  // A closed standard stream would hand its number to the next file opened.
  for (int stream = 0; stream < 3; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
  setenv("SYSTEMC_DISABLE_COPYRIGHT_MESSAGE", "1", 1);
}

void print_usage(std::FILE* stream, const std::string& program) {
  fmt::print(stream, "{0} simulates the LinxCore processor.\n\nUsage: {0} COMMAND [options]\n\n", program);
  for (const Subcommand& each : kSubcommands) fmt::print(stream, "  {:<10}{}\n", each.name, each.summary);
  fmt::print(stream, "\n`{} COMMAND --help` lists a command's options.\n", program);
}

const Subcommand& find_subcommand(const std::string& name, const std::string& program) {
  Words names;
  for (const Subcommand& each : kSubcommands) {
    if (each.name == name) return each;
    names.emplace_back(each.name);
  }
  if (std::error_code ignored; std::filesystem::is_regular_file(name, ignored)) {
    refuse("unknown command '{0}'; did you mean `{1} run {0}`?", name, program);
  }
  const std::string guess = nearest(name, names);
  if (guess.empty()) refuse("unknown command '{}'; the commands are {}", name, fmt::join(names, ", "));
  refuse("unknown command '{}'; did you mean '{}'?", name, guess);
}

// Standard output is the guest's alone, and SystemC's own handler prints there.
void report(const sc_core::sc_report& message, const sc_core::sc_actions& actions) {
  if (message.get_severity() >= sc_core::SC_ERROR) {
    sc_core::sc_report_handler::default_handler(message, sc_core::SC_THROW);
  } else if (message.get_severity() == sc_core::SC_WARNING && (actions & sc_core::SC_DISPLAY)) {
    print_message("linxsim: warning: {}: {}\n", message.get_msg_type(), message.get_msg());
  }
}

}  // namespace

int Simulator::main(int argc, char* argv[]) const {
  sc_core::sc_report_handler::set_handler(report);
  const Words words(argv + 1, argv + argc);
  if (words.empty() || words[0] == "-h" || words[0] == "--help" || words[0] == "help") {
    print_usage(words.empty() ? stderr : stdout, name_);
    return words.empty() ? kStatusFailure : 0;
  }
  if (words[0] == "--version") {
    fmt::print("linxsim {}\n", LINXSIM_VERSION);
    return 0;
  }
  int failure_status = kStatusFailure;
  try {
    const Catalog catalog(name_, components_);
    const Subcommand& subcommand = find_subcommand(words[0], name_);
    const std::unique_ptr<Command> command = subcommand.make(catalog);
    failure_status = command->failure_status();
    const Words arguments(words.begin() + 1, words.end());
    const bool parsed = command->take_words(arguments) ||
                        parse_arguments(*command, name_ + " " + words[0], subcommand.summary, arguments);
    const int status = parsed ? command->execute() : 0;
    if (status == 0 && (std::fflush(stdout) != 0 || std::ferror(stdout)))
      refuse("cannot write to standard output");
    return status;
  } catch (const std::exception& error) {
    print_message("linxsim: {}\n", error.what());
    return failure_status;
  }
}

}  // namespace linxsim
