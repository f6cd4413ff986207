// A value for every parameter of a catalog.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "platform/system/catalog.hpp"

namespace linxsim {

class SystemConfig : public SocConfig {
 public:
  // At the defaults. The catalog must outlive it.
  explicit SystemConfig(const Catalog& catalog) : catalog_(&catalog) {}

  const Catalog& catalog() const { return *catalog_; }
  uint64_t get(const Parameter& parameter) const;
  void set(const Parameter& parameter, uint64_t value);

  // "KEY=VALUE". Throws Error.
  void apply_setting(std::string_view setting);
  // Sets every parameter. Throws Error.
  void apply_preset(std::string_view name);

 private:
  const Catalog* catalog_;
  std::map<std::string, uint64_t> component_values_;  // by key, those that have been set
};

std::vector<std::string> preset_names();

}  // namespace linxsim
