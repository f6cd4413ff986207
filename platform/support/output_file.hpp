// A file that replaces its destination only once it is complete.
#pragma once

#include <sys/stat.h>

#include <string>
#include <string_view>

#include "platform/support/error.hpp"
#include "sw/tools/text/text_file.h"

namespace linxsim {

// lx_output for C++. Failures throw Error.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path) {
    lx_error error;
    if (!lx_output_open(&output_, path.c_str(), &error)) throw Error(error.text);
  }
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile() { lx_output_abandon(&output_); }

  // Never throws, so that a simulation process may call it; commit() reports a failure.
  bool write(std::string_view bytes) {
    return std::fwrite(bytes.data(), 1, bytes.size(), output_.stream) == bytes.size();
  }

  void commit() {
    lx_error error;
    if (!lx_output_commit(&output_, &error)) throw Error(error.text);
  }

 private:
  lx_output output_{};
};

// Finds out now, not after hours, that a file cannot be written. A pipe is spared: it would see an end of
// file.
inline void check_writable(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISFIFO(status.st_mode)) const OutputFile trial(path);
}

inline void write_file(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace linxsim
