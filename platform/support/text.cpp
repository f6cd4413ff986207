#include "platform/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <numeric>

namespace linxsim {
namespace {

std::optional<uint64_t> suffix_scale(std::string_view suffix) {
  static constexpr std::pair<std::string_view, uint64_t> kScales[] = {
      {"", 1},          {"k", 1000},      {"m", 1000000},  {"g", 1000000000},
      {"kib", 1 << 10}, {"mib", 1 << 20}, {"gib", 1 << 30}};
  for (const auto& [name, scale] : kScales) {
    if (suffix == name) return scale;
  }
  const auto exponent = suffix[0] == 'e' ? parse_digits(suffix.substr(1), 10) : std::nullopt;
  if (!exponent || *exponent > 19) return std::nullopt;
  uint64_t scale = 1;
  for (uint64_t power = 0; power < *exponent; ++power) scale *= 10;
  return scale;
}

size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (letter != to[i - 1]);
      diagonal = row[i];
      row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

std::string_view last_part(std::string_view name) { return name.substr(name.rfind('.') + 1); }

// A name under the wrong group, or cut short, is nearly as close as one wrong letter.
size_t distance(std::string_view word, std::string_view candidate) {
  const size_t edits = edit_distance(word, candidate);
  if (word.size() > 2 && candidate.find(word) != std::string_view::npos) return std::min<size_t>(1, edits);
  return last_part(word) == last_part(candidate) ? std::min<size_t>(2, edits) : edits;
}

}  // namespace

std::optional<uint64_t> parse_number(std::string_view text) {
  std::string digits = lower_case(trimmed(text));
  digits.erase(std::remove(digits.begin(), digits.end(), '_'), digits.end());
  const bool hexadecimal = digits.rfind("0x", 0) == 0;
  const char* end = digits.data() + digits.size();
  uint64_t value = 0;
  const auto parsed =
      std::from_chars(digits.data() + (hexadecimal ? 2 : 0), end, value, hexadecimal ? 16 : 10);
  if (parsed.ec != std::errc()) return std::nullopt;
  const auto scale = suffix_scale(trimmed({parsed.ptr, static_cast<size_t>(end - parsed.ptr)}));
  if (!scale || __builtin_mul_overflow(value, *scale, &value)) return std::nullopt;
  return value;
}

std::optional<uint64_t> parse_digits(std::string_view digits, int base) {
  uint64_t value = 0;
  const char* end = digits.data() + digits.size();
  const auto parsed = std::from_chars(digits.data(), end, value, base);
  if (parsed.ec != std::errc() || parsed.ptr != end) return std::nullopt;
  return value;
}

std::string with_commas(uint64_t value) {
  std::string text = std::to_string(value);
  for (size_t place = text.size(); place > 3;) text.insert(place -= 3, ",");
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return result;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (static_cast<uint8_t>(letter) < ' ') {
      quoted += fmt::format("\\u{:04x}", static_cast<unsigned>(letter));
      continue;
    }
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter;
  }
  return quoted + '"';
}

std::vector<const char*> c_strings(const std::vector<std::string>& strings) {
  std::vector<const char*> pointers;
  pointers.reserve(strings.size());
  for (const std::string& text : strings) pointers.push_back(text.c_str());
  return pointers;
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr size_t kLongestWord = 100;
  word = word.substr(0, kLongestWord);
  std::string best;
  std::pair<size_t, size_t> best_score{std::max<size_t>(3, word.size() / 2 + 1), 0};
  for (const std::string& candidate : candidates) {
    const std::pair score{distance(word, candidate), edit_distance(word, candidate)};
    if (score < best_score) {
      best_score = score;
      best = candidate;
    }
  }
  return best;
}

}  // namespace linxsim
