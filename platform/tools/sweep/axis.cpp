#include "platform/tools/sweep/axis.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"

namespace linxsim {
namespace {

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (size_t end; (end = text.find(separator)) != text.npos; text.remove_prefix(end + 1)) {
    parts.push_back(text.substr(0, end));
  }
  parts.push_back(text);
  return parts;
}

void add_value(Axis& axis, uint64_t value) {
  for (const Parameter* parameter : axis.parameters) {
    if (const std::string why = parameter->problem(value); !why.empty()) throw Error(why);
  }
  if (std::find(axis.values.begin(), axis.values.end(), value) != axis.values.end()) return;
  if (axis.values.size() == kMaxPoints) {
    refuse("{} has too many values: a sweep has at most {} points", axis.name, with_commas(kMaxPoints));
  }
  axis.values.push_back(value);
}

uint64_t bound(const Axis& axis, std::string_view text) {
  const auto value = parse_number(text);
  if (!value)
    refuse("{}: '{}' is not a whole number; a range is FIRST..LAST, then :STEP or :xFACTOR", axis.name, text);
  return *value;
}

void add_geometric(Axis& axis, uint64_t first, uint64_t last, std::string_view text) {
  constexpr double kLeastFactor = 1.01;
  double factor = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, factor).ptr != end || !(factor >= kLeastFactor)) {
    refuse("{}: the factor '{}' must be a number from {} up", axis.name, text, kLeastFactor);
  }
  if (first == 0) refuse("{}: a geometric range cannot start at 0; write 0,1..{}:x{}", axis.name, last, text);
  add_value(axis, first);
  // No parameter goes above 2^53, so add_value() refuses before a double loses a digit.
  const double limit = std::min(static_cast<double>(last), 0x1p63);
  double value = static_cast<double>(first);
  while (std::round(value *= factor) <= limit) add_value(axis, static_cast<uint64_t>(std::round(value)));
}

void add_item(Axis& axis, std::string_view item) {
  const size_t dots = item.find("..");
  const Parameter& parameter = *axis.parameters.front();
  if (dots == item.npos || parameter.kind == ParameterKind::kChoice)
    return add_value(axis, parameter.parse(item));
  const std::string_view rest = item.substr(dots + 2);
  const size_t colon = rest.find(':');
  const uint64_t first = bound(axis, item.substr(0, dots)), last = bound(axis, rest.substr(0, colon));
  if (first > last) refuse("{}: the range '{}' runs backwards", axis.name, item);
  const std::string stride = colon == rest.npos ? "1" : lower_case(trimmed(rest.substr(colon + 1)));
  if (stride[0] == 'x') return add_geometric(axis, first, last, std::string_view(stride).substr(1));
  const uint64_t step = bound(axis, stride);
  if (step == 0) refuse("{}: the step of '{}' is 0", axis.name, item);
  for (uint64_t value = first;; value += step) {
    add_value(axis, value);
    if (last - value < step) break;
  }
}

}  // namespace

Axis::Axis(const Catalog& catalog, std::string_view keys, std::string_view text) {
  for (const std::string_view key : split(keys, '+')) {
    parameters.push_back(&catalog.find(key));
    if (parameters.back()->choices != parameters.front()->choices) {
      refuse("{} and {} cannot move together, since they take different values", parameters.front()->key,
             parameters.back()->key);
    }
    name += (name.empty() ? "" : "+") + parameters.back()->key;
  }
  for (const std::string_view item : split(text, ',')) add_item(*this, item);
}

}  // namespace linxsim
