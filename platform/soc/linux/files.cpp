#include "platform/soc/linux/files.hpp"

namespace linxsim {

Files::Files(const std::string& host_directory) : directory_(host_directory) {
  install(open(abi::kCurrentDirectory, "/dev/stdin", abi::kReadOnly, 0), 0, false);
  install(open(abi::kCurrentDirectory, "/dev/stdout", abi::kWriteOnly, 0), 1, false);
  install(open(abi::kCurrentDirectory, "/dev/stderr", abi::kWriteOnly, 0), 2, false);
}

}  // namespace linxsim
