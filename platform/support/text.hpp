// Numbers and names as users type and read them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace linxsim {

// Decimal, 0x hexadecimal or 1e6, with `_` between digits and a suffix k, M, G (powers of 1000) or KiB, MiB,
// GiB (of 1024). Empty if it is anything else, or needs more than 64 bits.
std::optional<uint64_t> parse_number(std::string_view text);

// Empty unless all of it is digits, of a number of at most 64 bits.
std::optional<uint64_t> parse_digits(std::string_view digits, int base);

// 1234567 as "1,234,567".
std::string with_commas(uint64_t value);
std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);

// A JSON string, quotes included.
std::string json_string(std::string_view text);

// They point into `strings`.
std::vector<const char*> c_strings(const std::vector<std::string>& strings);

// The candidate that `word` most likely misspells, or an empty string if none is close.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace linxsim
