// Cuts a stream of bytes into lines, however the bytes arrive.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "platform/support/error.hpp"

namespace linxsim {

class LineBuffer {
 public:
  static constexpr size_t kLongestLine = 1 << 20;

  // Ends the life of the lines returned so far.
  void append(std::string_view bytes) {
    text_.erase(0, taken_).append(bytes);
    searched_ -= taken_;
    taken_ = 0;
  }

  // Nothing more comes, so the last line needs no newline.
  void close() {
    if (!text_.empty() && text_.back() != '\n') text_ += '\n';
    closed_ = true;
  }

  // The next whole line that is not blank. Throws Error as soon as a line is too long.
  std::optional<std::string_view> next() {
    for (;;) {
      searched_ = std::min(text_.find('\n', searched_), text_.size());
      const std::string_view line(text_.data() + taken_, searched_ - taken_);
      if (line.size() > kLongestLine) {
        ++number_;
        refuse("the line is too long: the limit is {} bytes", kLongestLine);
      }
      if (searched_ == text_.size()) return std::nullopt;
      taken_ = ++searched_;
      ++number_;
      if (line.find_first_not_of(" \t\r") != std::string_view::npos) return line;
    }
  }

  bool closed() const { return closed_; }
  uint64_t number() const { return number_; }  // of the last line, from 1

 private:
  std::string text_;
  size_t taken_ = 0, searched_ = 0;
  uint64_t number_ = 0;
  bool closed_ = false;
};

}  // namespace linxsim
