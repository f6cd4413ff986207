#include "platform/tools/cosim/json_line.hpp"

#include <algorithm>
#include <cstring>

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "sw/tools/text/text_file.h"

namespace linxsim {
namespace {

constexpr unsigned kDeepestNesting = 32;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool is_word_letter(char letter) {
  return is_digit(letter) || (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
         letter == '-' || letter == '+' || letter == '.';
}

class Scanner {
 public:
  explicit Scanner(std::string_view line) : begin_(line.data()), at_(begin_), end_(begin_ + line.size()) {}

  void whole_object(std::vector<JsonLine::Member>& members) {
    expect('{', "'{'");
    object(&members, 1);
    skip_space();
    if (at_ != end_) fail("the end of the line");
  }

 private:
  [[noreturn]] void fail(const char* expected) const {
    refuse("malformed JSON: expected {} at column {}{}", expected, at_ - begin_ + 1,
           at_ == end_ ? ", where the line ends" : "");
  }

  void skip_space() {
    while (at_ != end_ && (*at_ == ' ' || *at_ == '\t' || *at_ == '\r')) ++at_;
  }

  bool take(char letter) {
    skip_space();
    if (at_ == end_ || *at_ != letter) return false;
    ++at_;
    return true;
  }

  void expect(char letter, const char* expected) {
    if (!take(letter)) fail(expected);
  }

  // This, object() and array() begin after the opening character.
  std::string_view string() {
    const char* first = at_;
    for (; at_ != end_ && *at_ != '"'; ++at_) {
      if (*at_ == '\\' && at_ + 1 != end_) ++at_;
    }
    if (at_ == end_) fail("'\"'");
    return {first, static_cast<size_t>(at_++ - first)};
  }

  void object(std::vector<JsonLine::Member>* members, unsigned depth) {
    if (take('}')) return;
    do {
      expect('"', "a member's name");
      const std::string_view name = string();
      expect(':', "':'");
      const std::string_view written = value(depth);
      if (members) members->push_back({name, written});
    } while (take(','));
    expect('}', "',' or '}'");
  }

  void array(unsigned depth) {
    if (take(']')) return;
    do value(depth);
    while (take(','));
    expect(']', "',' or ']'");
  }

  void word() {
    const char* first = at_;
    while (at_ != end_ && is_word_letter(*at_)) ++at_;
    if (at_ != first && (is_digit(*first) || *first == '-')) return;
    const std::string_view written(first, static_cast<size_t>(at_ - first));
    if (written == "true" || written == "false" || written == "null") return;
    at_ = first;
    fail("a value");
  }

  std::string_view value(unsigned depth) {
    if (depth > kDeepestNesting) refuse("malformed JSON: nested more than {} deep", kDeepestNesting);
    skip_space();
    const char* first = at_;
    const char opening = at_ == end_ ? '\0' : *at_;
    if (opening == '"' || opening == '{' || opening == '[') ++at_;
    switch (opening) {
      case '"': string(); break;
      case '{': object(nullptr, depth + 1); break;
      case '[': array(depth + 1); break;
      default: word();
    }
    return {first, static_cast<size_t>(at_ - first)};
  }

  const char *begin_, *at_, *end_;
};

// Takes `\uXXXX` off the front.
uint32_t take_code_unit(std::string_view& rest) {
  const auto unit =
      rest.size() >= 6 && rest.substr(0, 2) == "\\u" ? parse_digits(rest.substr(2, 4), 16) : std::nullopt;
  if (!unit) refuse("malformed JSON: a bad escape at '{}'", excerpt(rest));
  rest.remove_prefix(6);
  return static_cast<uint32_t>(*unit);
}

std::string unescaped(std::string_view rest) {
  constexpr std::string_view kEscapes = "\"\\/bfnrt", kMeanings = "\"\\/\b\f\n\r\t";
  std::string text;
  for (size_t place = 0; (place = rest.find('\\')) != std::string_view::npos;) {
    text.append(rest.substr(0, place));
    rest.remove_prefix(place);
    if (const size_t escape = kEscapes.find(rest[1]); escape != std::string_view::npos) {
      text += kMeanings[escape];
      rest.remove_prefix(2);
      continue;
    }
    uint32_t code = take_code_unit(rest);
    if ((code & 0xFC00) == 0xD800) code = 0x10000 + ((code & 0x3FF) << 10 | (take_code_unit(rest) & 0x3FF));
    char bytes[LX_UTF8_CAPACITY];
    text.append(bytes, lx_put_utf8(bytes, code));
  }
  return text.append(rest);
}

}  // namespace

void JsonLine::parse(std::string_view line) {
  members_.clear();
  Scanner(line).whole_object(members_);
}

const JsonLine::Member* JsonLine::find(std::string_view name) const {
  const size_t size = name.size();
  for (const Member *member = members_.data(), *end = member + members_.size(); member != end; ++member) {
    if (member->name.size() == size && std::memcmp(member->name.data(), name.data(), size) == 0)
      return member->value[0] == 'n' ? nullptr : member;
  }
  return nullptr;
}

std::optional<uint64_t> JsonLine::number(std::string_view name) const {
  const Member* member = find(name);
  if (!member) return std::nullopt;
  const std::string_view written = member->value;
  std::optional<uint64_t> value;
  // After any other leading zero, a C program would read octal.
  if (written.size() == 1 || written[0] != '0') {
    value = parse_digits(written, 10);
  } else if (written[1] == 'x') {
    value = parse_digits(written.substr(2), 16);
  }
  if (!value) refuse("malformed \"{}\": {} is not a whole number from 0 to 2^64 - 1", name, excerpt(written));
  return value;
}

std::optional<std::string> JsonLine::text(std::string_view name) const {
  const Member* member = find(name);
  if (!member) return std::nullopt;
  if (member->value[0] != '"') refuse("malformed \"{}\": {} is not a string", name, excerpt(member->value));
  return unescaped(member->value.substr(1, member->value.size() - 2));
}

uint64_t JsonLine::required_number(std::string_view name) const {
  if (const auto value = number(name)) return *value;
  refuse("malformed message: missing \"{}\"", name);
}

std::string JsonLine::required_text(std::string_view name) const {
  if (auto value = text(name)) return std::move(*value);
  refuse("malformed message: missing \"{}\"", name);
}

std::string excerpt(std::string_view text) {
  constexpr size_t kLongest = 120;
  std::string shown(text.substr(0, kLongest));
  std::replace_if(
      shown.begin(), shown.end(), [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return text.size() > kLongest ? shown + "..." : shown;
}

}  // namespace linxsim
