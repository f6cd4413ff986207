// Declares a subcommand's options. Only parser.cpp sees CLI11, which is slow to compile.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace linxsim {

// `names` is like "-o,--output", or a bare word for a positional argument. `shape` stands for the value in
// the help. A variable keeps its value if its option is absent; of a repeated single option the last counts.
class Arguments {
 public:
  virtual void flag(const char* names, bool& value, const char* help) = 0;
  virtual void text(const char* names, const char* shape, std::string& value, const char* help) = 0;
  // As parse_number() reads it.
  virtual void number(const char* names, const char* shape, std::optional<uint64_t>& value,
                      const char* help) = 0;
  // In any letter case.
  virtual void choice(const char* names, const std::vector<std::string>& choices, std::string& value,
                      const char* help) = 0;
  // One value each time that the option is given.
  virtual void list(const char* names, const char* shape, std::vector<std::string>& values,
                    const char* help) = 0;
  // Like list() and text(), for paths. An output may be neither an input nor another output.
  virtual void inputs(const char* names, const char* shape, std::vector<std::string>& paths,
                      const char* help) = 0;
  virtual void output(const char* names, const char* shape, std::string& path, const char* help) = 0;
  // What follows `--`.
  virtual void rest(std::vector<std::string>& values, const char* help) = 0;

 protected:
  ~Arguments() = default;
};

}  // namespace linxsim
