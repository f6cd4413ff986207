#include "platform/cli/parser.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"

namespace linxsim {
namespace {

using Words = std::vector<std::string>;

class Parser final : public Arguments {
 public:
  Parser(const std::string& name, const std::string& summary) : app_(summary, name) {
    app_.get_formatter()->column_width(34);
    app_.allow_extras();
  }

  void flag(const char* names, bool& value, const char* help) override { app_.add_flag(names, value, help); }

  void text(const char* names, const char* shape, std::string& value, const char* help) override {
    single(names, shape, help, [&value](const std::string& word) { value = word; });
  }

  void number(const char* names, const char* shape, std::optional<uint64_t>& value,
              const char* help) override {
    single(names, shape, help, [&value, names](const std::string& word) {
      value = parse_number(word);
      if (!value) refuse("{}: '{}' is not a whole number from 0 to 2^64 - 1", names, word);
    });
  }

  void choice(const char* names, const Words& choices, std::string& value, const char* help) override {
    const std::string shape = fmt::format("{}", fmt::join(choices, "|"));
    const std::string full_help = value.empty() ? help : fmt::format("{} (default: {})", help, value);
    single(names, shape, full_help, [&value, names, choices, shape](const std::string& word) {
      value = lower_case(word);
      if (!std::count(choices.begin(), choices.end(), value))
        refuse("{}: '{}' is not one of {}", names, word, shape);
    });
  }

  void list(const char* names, const char* shape, Words& values, const char* help) override {
    CLI::Option* option = app_.add_option(names, CLI::callback_t([&values](const Words& words) {
                                            values = words;
                                            return true;
                                          }),
                                          help);
    option->type_name(shape)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    if (names[0] != '-') option->expected(1, -1)->allow_extra_args();
  }

  void inputs(const char* names, const char* shape, Words& paths, const char* help) override {
    list(names, shape, paths, help);
    inputs_.push_back(&paths);
  }

  void output(const char* names, const char* shape, std::string& path, const char* help) override {
    single(names, shape, help, [&path, names](const std::string& word) {
      if (word.empty()) refuse("{}: the file name is empty", names);
      path = word;
    });
    outputs_.push_back(&path);
  }

  void rest(Words& values, const char* help) override {
    rest_ = &values;
    app_.footer(help);
  }

  // False if it printed the help.
  bool parse(Words words) {
    if (const auto dashes = std::find(words.begin(), words.end(), "--"); rest_ && dashes != words.end()) {
      rest_->assign(dashes + 1, words.end());
      words.erase(dashes, words.end());
    }
    try {
      app_.parse(Words(words.rbegin(), words.rend()));
    } catch (const CLI::CallForHelp&) {
      fmt::print("{}", app_.help());
      return false;
    }
    refuse_extras();
    return true;
  }

  void list_files(CommandFiles& files) const {
    for (const Words* paths : inputs_) {
      for (const std::string& path : *paths) files.add_input(path);
    }
    for (const std::string* path : outputs_) files.add_output(*path);
  }

 private:
  void single(const char* names, const std::string& shape, const std::string& help,
              const std::function<void(const std::string&)>& take) {
    const CLI::callback_t take_last = [take](const Words& words) {
      take(words.back());
      return true;
    };
    app_.add_option(names, take_last, help)
        ->type_name(shape)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  }

  void refuse_extras() const {
    Words known;
    for (const CLI::Option* option : app_.get_options()) known.push_back(option->get_name());
    for (const std::string& extra : app_.remaining()) {
      if (extra == "--") continue;
      const std::string guess = nearest(extra.substr(0, extra.find('=')), known);
      if (guess.rfind("--", 0) == 0) refuse("unknown option '{}'; did you mean '{}'?", extra, guess);
      refuse("unexpected argument '{}'; see `{} --help`", extra, app_.get_name());
    }
  }

  CLI::App app_;
  std::vector<const Words*> inputs_;
  std::vector<const std::string*> outputs_;
  Words* rest_ = nullptr;
};

}  // namespace

bool parse_arguments(Command& command, const std::string& name, const std::string& summary,
                     const Words& words) {
  Parser parser(name, summary);
  command.declare(parser);
  if (!parser.parse(words)) return false;
  parser.list_files(command.files);
  return true;
}

}  // namespace linxsim
