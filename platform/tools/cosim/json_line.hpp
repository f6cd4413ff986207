// The members of a JSON object on one line, found in place: lockstep reads millions, and a parser that
// builds a tree would cost more than the pipeline does. Failures throw Error.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace linxsim {

class JsonLine {
 public:
  // Points into `line`.
  void parse(std::string_view line);

  // Empty if the member is absent or null. A number is a whole one of 64 bits, decimal or 0x hexadecimal.
  std::optional<uint64_t> number(std::string_view name) const;
  std::optional<std::string> text(std::string_view name) const;
  uint64_t required_number(std::string_view name) const;
  std::string required_text(std::string_view name) const;

  struct Member {
    std::string_view name, value;  // as written; a string value keeps its quotes
  };

 private:
  const Member* find(std::string_view name) const;

  std::vector<Member> members_;
};

// The start of a peer's text, safe to print.
std::string excerpt(std::string_view text);

}  // namespace linxsim
