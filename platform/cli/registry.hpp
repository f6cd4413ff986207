// How a file in this folder adds a subcommand, or options to `run`, without any other file knowing of it:
//   const Registered<Command, MyCommand> registered{"name", "What it does"};
#pragma once

#include <map>
#include <memory>
#include <string>

#include "platform/cli/arguments.hpp"
#include "platform/support/command_files.hpp"

namespace linxsim {

class Session;
struct RunOptions;

class Command {
 public:
  virtual ~Command() = default;
  virtual void declare(Arguments& arguments) = 0;
  // Returns the exit status. An exception's message is printed, and gives failure_status().
  virtual int execute() = 0;
  virtual int failure_status() const { return 125; }

  // Those that the arguments name are in it before execute(), which adds any others.
  CommandFiles files;
};

// Features are called in the order of their names.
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

template <class Base>
struct Registry {
  struct Entry {
    const char* summary;
    std::unique_ptr<Base> (*make)();
  };

  static std::map<std::string, Entry>& entries() {
    static std::map<std::string, Entry> all;
    return all;
  }
};

template <class Base, class Derived>
struct Registered {
  explicit Registered(const char* name, const char* summary = "") {
    Registry<Base>::entries()[name] = {summary,
                                       []() -> std::unique_ptr<Base> { return std::make_unique<Derived>(); }};
  }
};

}  // namespace linxsim
