#include "platform/support/command_files.hpp"

#include <filesystem>

#include "platform/support/error.hpp"
#include "sw/tools/text/text_file.h"

namespace linxsim {
namespace {

namespace fs = std::filesystem;

// Where a file would be made, or an empty path if that cannot be told.
fs::path place_of(const std::string& path) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
}

bool would_replace(const std::string& output, const std::string& other) {
  if (std::error_code ignored; fs::exists(output, ignored))
    return lx_same_file(output.c_str(), other.c_str());
  const fs::path place = place_of(output);
  return !place.empty() && place == place_of(other);
}

void refuse_same_file(const std::string& output, const std::string& other) {
  if (would_replace(output, other))
    refuse("{}: an output would overwrite another file of this command", output);
}

}  // namespace

void CommandFiles::add_input(const std::string& path) {
  if (path.empty()) return;
  for (const std::string& output : outputs_) refuse_same_file(output, path);
  inputs_.push_back(path);
}

void CommandFiles::add_output(const std::string& path) {
  if (path.empty()) return;
  for (const std::string& input : inputs_) refuse_same_file(path, input);
  for (const std::string& output : outputs_) refuse_same_file(path, output);
  outputs_.push_back(path);
}

}  // namespace linxsim
