// A 64-bit fingerprint that tells whether something has changed. It does not resist forgery.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace linxsim {

class Digest {
 public:
  Digest& add(uint64_t number) {
    state_ = (state_ ^ number) * 0x9E3779B97F4A7C15;
    state_ = (state_ ^ state_ >> 32) + 1;
    return *this;
  }

  Digest& add(std::string_view bytes) { return add(bytes.size()).add(std::hash<std::string_view>{}(bytes)); }

  std::string text() const { return fmt::format("{:016x}", state_); }

 private:
  uint64_t state_ = 0;
};

}  // namespace linxsim
