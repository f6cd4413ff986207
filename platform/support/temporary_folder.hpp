// A private folder in $TMPDIR, or else /tmp, that goes with all that it holds.
#pragma once

#include <string>

namespace linxsim {

class TemporaryFolder {
 public:
  // Throws Error, whose message begins with `purpose`.
  explicit TemporaryFolder(const char* purpose);
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  static std::string parent();
  const std::string& path() const { return path_; }  // absolute

 private:
  std::string path_;
};

}  // namespace linxsim
