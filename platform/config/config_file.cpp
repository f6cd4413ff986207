#include "platform/config/config_file.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <set>

#include "platform/config/parameters.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "sw/text/text_file.h"

namespace linxsim {
namespace {

constexpr int kFormatVersion = 1;
constexpr size_t kMaxFileBytes = 1 << 16;
constexpr int kMaxDepth = 4;

struct Entry {
  std::string key;
  const toml::node* value;
};

// No key or value goes beyond ASCII, so comments may be in any code page. A no-break space is a blank.
std::string as_ascii(std::string text) {
  for (size_t at = 0; (at = text.find("\xC2\xA0", at)) != std::string::npos;) text.replace(at, 2, " ");
  std::replace_if(
      text.begin(), text.end(), [](char byte) { return byte & 0x80; }, '?');
  return text;
}

toml::table parse_file(const std::string& path) {
  lx_contents contents;
  lx_error error;
  if (!lx_read_text_file(path.c_str(), kMaxFileBytes, &contents, &error)) throw Error(error.text);
  const std::string text = as_ascii({contents.data, contents.size});
  lx_contents_free(&contents);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& failure) {
    refuse("{}:{}:{}: {}", path, failure.source().begin.line, failure.source().begin.column,
           failure.description());
  }
}

void flatten(const toml::table& table, const std::string& prefix, int depth, std::vector<Entry>& entries) {
  for (const auto& [name, node] : table) {
    const std::string key = prefix + lower_case(name.str());
    if (node.is_table() && depth < kMaxDepth) {
      flatten(*node.as_table(), key + ".", depth + 1, entries);
    } else {
      entries.push_back({key, &node});
    }
  }
}

std::string value_text(const Entry& entry) {
  if (const auto* text = entry.value->as_string()) return text->get();
  if (const auto* number = entry.value->as_integer()) return std::to_string(number->get());
  if (const auto* flag = entry.value->as_boolean()) return flag->get() ? "true" : "false";
  if (const auto* real = entry.value->as_floating_point()) return fmt::format("{}", real->get());
  refuse("{} must be one number, true or false", entry.key);
}

// The version goes first and the preset next, wherever they stand in the file.
std::pair<int, uint32_t> rank(const Entry& entry) {
  return {entry.key == "format_version" ? 0
          : entry.key == "preset"       ? 1
                                        : 2,
          entry.value->source().begin.line};
}

void apply_entry(SocConfig& config, const Entry& entry) {
  if (entry.key == "format_version") {
    if (value_text(entry) == std::to_string(kFormatVersion)) return;
    refuse("format_version is {}, and this linxsim reads version {}", value_text(entry), kFormatVersion);
  }
  if (entry.key == "preset") return apply_preset(config, value_text(entry));
  const Parameter& parameter = find_parameter(entry.key);
  parameter.set(config, parameter.parse(value_text(entry)));
}

}  // namespace

void apply_config_file(SocConfig& config, const std::string& path) {
  const toml::table table = parse_file(path);
  std::vector<Entry> entries;
  flatten(table, "", 1, entries);
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Entry& a, const Entry& b) { return rank(a) < rank(b); });
  std::set<std::string> seen;
  for (const Entry& entry : entries) {
    try {
      if (!seen.insert(entry.key).second) refuse("{} is set twice", entry.key);
      apply_entry(config, entry);
    } catch (const Error& error) {
      const toml::source_position place = entry.value->source().begin;
      refuse("{}:{}:{}: {}", path, place.line, place.column, error.what());
    }
  }
}

std::string config_as_toml(const SocConfig& config) {
  std::string text = fmt::format("format_version = {}\n", kFormatVersion), table;
  for (const Parameter& parameter : parameters()) {
    const size_t dot = parameter.key.rfind('.');
    if (parameter.key.substr(0, dot) != table) {
      table = parameter.key.substr(0, dot);
      text += fmt::format("\n[{}]\n", table);
    }
    text += fmt::format("{} = {}  # {}\n", parameter.key.substr(dot + 1),
                        parameter.spell(parameter.get(config)), parameter.description);
  }
  return text;
}

SocConfig ConfigSources::resolve() const {
  SocConfig config;
  apply_preset(config, preset);
  for (const std::string& path : files) apply_config_file(config, path);
  for (const std::string& setting : settings) apply_setting(config, setting);
  if (const std::string problem = config.problem(); !problem.empty())
    refuse("impossible configuration: {}", problem);
  return config;
}

}  // namespace linxsim
