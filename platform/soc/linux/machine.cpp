#include "platform/soc/linux/machine.hpp"

#include <algorithm>
#include <cerrno>
#include <climits>

#include "platform/soc/linux/abi.hpp"

namespace linxsim {

std::string Call::path(unsigned index) const {
  std::string text;
  while (const char letter = load<char>(args[index] + text.size())) {
    text += letter;
    require(text.size() < PATH_MAX, ENAMETOOLONG);
  }
  return text;
}

uint64_t Call::duration(unsigned index) const {
  constexpr uint64_t kLongest = UINT64_MAX / abi::kNanosecondsPerSecond - 1;
  const auto time = load<abi::Time>(args[index]);
  const auto fraction = static_cast<uint64_t>(time.fraction);
  require(time.seconds >= 0 && fraction < abi::kNanosecondsPerSecond, EINVAL);
  return std::min(static_cast<uint64_t>(time.seconds), kLongest) * abi::kNanosecondsPerSecond + fraction;
}

void Call::read(uint64_t address, void* data, size_t size) const {
  require(size == 0 || (address + size > address && machine.read(address, data, size)), EFAULT);
}

void Call::write(uint64_t address, const void* data, size_t size) const {
  require(size == 0 || (address + size > address && machine.write(address, data, size)), EFAULT);
}

}  // namespace linxsim
