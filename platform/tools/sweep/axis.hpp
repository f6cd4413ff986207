// One dimension of a sweep: parameters, and the values that they take.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "platform/system/catalog.hpp"

namespace linxsim {

constexpr size_t kMaxPoints = 10000;

struct Axis {
  // `keys` is KEY, or KEY+KEY for parameters that move together. `text` is a list like
  // "1,2,8..64:x2,100..400:50". Throws Error.
  Axis(const Catalog& catalog, std::string_view keys, std::string_view text);

  std::string spell(uint64_t value) const { return parameters.front()->spell(value); }

  std::string name;
  std::vector<const Parameter*> parameters;
  std::vector<uint64_t> values;  // none twice
};

}  // namespace linxsim
