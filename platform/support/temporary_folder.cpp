#include "platform/support/temporary_folder.hpp"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "platform/support/error.hpp"

namespace linxsim {

TemporaryFolder::TemporaryFolder(const char* purpose)
    : path_(std::filesystem::absolute(parent()) / "linxsim-XXXXXX") {
  if (mkdtemp(path_.data())) return;
  const int error = errno;
  refuse("{}: cannot write in {}: {}", purpose, parent(), std::strerror(error));
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string TemporaryFolder::parent() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen && *chosen ? chosen : "/tmp";
}

}  // namespace linxsim
