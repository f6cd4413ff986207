// Parameters as the stats file and a sweep's results hold them.
#pragma once

#include <nlohmann/json.hpp>

#include "platform/system/system_config.hpp"

namespace linxsim {

inline nlohmann::ordered_json value_json(const Parameter& parameter, uint64_t value) {
  if (parameter.kind == ParameterKind::kFlag) return value != 0;
  if (parameter.kind == ParameterKind::kChoice) return parameter.spell(value);
  return value;
}

inline nlohmann::ordered_json config_json(const SystemConfig& config) {
  nlohmann::ordered_json values;
  for (const Parameter& parameter : config.catalog().parameters()) {
    values[parameter.key] = value_json(parameter, config.get(parameter));
  }
  return values;
}

}  // namespace linxsim
