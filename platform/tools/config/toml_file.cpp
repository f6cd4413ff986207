#include "platform/tools/config/toml_file.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "platform/support/read_file.hpp"
#include "platform/support/text.hpp"

namespace linxsim {
namespace {

constexpr size_t kMaxFileBytes = 1 << 16;
constexpr int kMaxDepth = 6;

// Only quoted text goes beyond ASCII, so comments may be in any code page. A no-break space is a blank.
std::string ascii_outside_quotes(const std::string& text) {
  std::string result;
  char inside = 0;  // a quotation mark, or # in a comment
  for (size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    const bool quoted = inside == '"' || inside == '\'';
    if (!quoted && text.compare(at, 2, "\xC2\xA0") == 0) {
      result += ' ';
      ++at;
      continue;
    }
    result += !quoted && (byte & 0x80) ? '?' : byte;
    if (inside == '"' && byte == '\\' && at + 1 < text.size()) {
      result += text[++at];
    } else if (byte == '\n' || (quoted && byte == inside)) {
      inside = 0;
    } else if (!inside && (byte == '"' || byte == '\'' || byte == '#')) {
      inside = byte;
    }
  }
  return result;
}

toml::table parse_file(const std::string& path) {
  try {
    return toml::parse(ascii_outside_quotes(read_file(path, kMaxFileBytes)));
  } catch (const toml::parse_error& failure) {
    refuse("{}:{}:{}: {}", path, failure.source().begin.line, failure.source().begin.column,
           failure.description());
  }
}

void add_value(TomlEntry& entry, const toml::node& node) {
  if (const auto* text = node.as_string()) return entry.values.push_back(text->get());
  if (const auto* number = node.as_integer()) return entry.values.push_back(std::to_string(number->get()));
  if (const auto* flag = node.as_boolean()) return entry.values.push_back(flag->get() ? "true" : "false");
  if (const auto* real = node.as_floating_point())
    return entry.values.push_back(fmt::format("{}", real->get()));
  entry.shape = TomlEntry::Shape::kOther;
}

void flatten(const toml::table& table, const std::string& prefix, int element, int depth,
             std::vector<TomlEntry>& entries) {
  for (const auto& [name, node] : table) {
    const std::string key = prefix + lower_case(name.str());
    if (node.is_table() && depth < kMaxDepth) {
      flatten(*node.as_table(), key + ".", element, depth + 1, entries);
    } else if (node.is_array_of_tables() && depth == 1) {
      int index = 0;
      for (const toml::node& each : *node.as_array())
        flatten(*each.as_table(), key + ".", index++, 2, entries);
    } else {
      const auto shape = node.is_array() ? TomlEntry::Shape::kList : TomlEntry::Shape::kOne;
      entries.push_back({key, element, shape, {}, node.source().begin.line, node.source().begin.column});
      if (!node.is_array()) add_value(entries.back(), node);
      for (size_t i = 0; node.is_array() && i < node.as_array()->size(); ++i) {
        add_value(entries.back(), (*node.as_array())[i]);
      }
    }
  }
}

auto rank(const TomlEntry& entry) {
  return std::tuple(entry.key != "format_version", entry.key != "preset", entry.line, entry.column);
}

}  // namespace

const std::string& TomlEntry::one() const {
  if (shape != Shape::kOne) refuse("{} must be one number, word, true or false", key);
  return values.front();
}

const std::vector<std::string>& TomlEntry::list() const {
  if (shape == Shape::kOther) refuse("{} must be a number, a word, or a list of them", key);
  return values;
}

void read_toml_file(const std::string& path, int version, const std::function<void(const TomlEntry&)>& take) {
  std::vector<TomlEntry> entries;
  flatten(parse_file(path), "", -1, 1, entries);
  std::sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) { return rank(a) < rank(b); });
  std::set<std::pair<std::string, int>> seen;
  for (const TomlEntry& entry : entries) {
    try {
      if (!seen.emplace(entry.key, entry.element).second) refuse("{} is set twice", entry.key);
      if (entry.key != "format_version") {
        take(entry);
      } else if (entry.one() != std::to_string(version)) {
        refuse("format_version is {}, and this linxsim reads version {}", entry.one(), version);
      }
    } catch (const Error& error) {
      refuse("{}:{}:{}: {}", path, entry.line, entry.column, error.what());
    }
  }
}

}  // namespace linxsim
