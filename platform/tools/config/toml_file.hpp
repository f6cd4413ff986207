// A TOML file as a flat list of settings.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace linxsim {

struct TomlEntry {
  enum class Shape { kOne, kList, kOther };

  std::string key;  // whole, dotted and in lower case
  int element;      // which of several [[tables]] holds it, or -1
  Shape shape;
  std::vector<std::string> values;  // numbers and flags are spelt out
  unsigned line, column;

  // Each throws Error if the value has another shape. One value is also a list.
  const std::string& one() const;
  const std::vector<std::string>& list() const;
};

// Checks `format_version`, if there is one, and then calls `take` for the other entries: `preset` first, the
// rest in the file's order. Any Error, also one from `take`, names the file, line and column.
void read_toml_file(const std::string& path, int version, const std::function<void(const TomlEntry&)>& take);

}  // namespace linxsim
