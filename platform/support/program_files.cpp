#include "platform/support/program_files.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"

namespace linxsim {
namespace {

namespace fs = std::filesystem;

bool ends_as(const fs::path& path, std::initializer_list<std::string_view> extensions) {
  return std::count(extensions.begin(), extensions.end(), lower_case(path.extension().string())) != 0;
}

bool has_source_name(const fs::path& path) {
  return ends_as(path, {".c", ".h", ".s", ".asm", ".inc", ".memh", ".toml"});
}
bool has_binary_name(const fs::path& path) { return ends_as(path, {".o", ".a", ".elf"}); }

bool has_binary_magic(const std::string& path) {
  std::string start(8, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
  return start.rfind("\177ELF", 0) == 0 || start == "!<arch>\n" || start == "!<thin>\n";
}

// Where links lead, or an empty path if no regular file is there.
fs::path existing_file(const std::string& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored) ? fs::canonical(path, ignored) : fs::path();
}

[[noreturn]] void refuse_to_overwrite(const std::string& output, const char* kind) {
  refuse(
      "{}: an output would overwrite {}; give the option a file name of its own, or remove this file first",
      output, kind);
}

}  // namespace

bool is_named_as_program(const std::string& path) { return has_source_name(path) || has_binary_name(path); }

void refuse_to_overwrite_source(const std::string& output) {
  const fs::path file = existing_file(output);
  if (!file.empty() && (has_source_name(output) || has_source_name(file)))
    refuse_to_overwrite(output, "a source file");
}

void refuse_to_overwrite_program(const std::string& output) {
  refuse_to_overwrite_source(output);
  const fs::path file = existing_file(output);
  if (!file.empty() && (has_binary_name(output) || has_binary_name(file) || has_binary_magic(output)))
    refuse_to_overwrite(output, "a program");
}

}  // namespace linxsim
