#include <fmt/format.h>

#include <linxsim/config.hpp>

#include "modules/lsu/store_buffer.h"

namespace linxsim {
namespace {

enum Kind { NUMBER, POWER_OF_TWO, FLAG };

std::string check_range(const char* group, const char* name, Kind kind, uint32_t value, uint32_t minimum,
                        uint32_t maximum) {
  if (value < minimum || value > maximum) {
    return fmt::format("{}.{} is {}, but must be from {} to {}", group, name, value, minimum, maximum);
  }
  if (kind == POWER_OF_TWO && (value & (value - 1))) {
    return fmt::format("{}.{} is {}, but must be a power of two", group, name, value);
  }
  return {};
}

std::string check_cache(const char* name, uint32_t size, uint32_t ways, uint32_t line_bytes) {
  if (size >= ways * line_bytes) return {};
  return fmt::format("{0}.size is {1}, too small for {0}.ways = {2} lines of {3} bytes", name, size, ways,
                     line_bytes);
}

}  // namespace

#define LX_SET_DEFAULT(name, kind, value, ...) group.name = value;
#define LX_SET_DEFAULTS(member, LIST) \
  {                                   \
    auto& group = member;             \
    LIST(LX_SET_DEFAULT)              \
  }

CpuConfig::CpuConfig()
    : lx_params{} {LX_PARAM_GROUPS(LX_SET_DEFAULTS)}
#define LX_CHECK_RANGE(name, kind, value, minimum, maximum, ...) \
  if (found.empty()) found = check_range(group_name, #name, kind, group.name, minimum, maximum);
#define LX_CHECK_RANGES(member, LIST) \
  {                                   \
    const auto& group = member;       \
    const char* group_name = #member; \
    LIST(LX_CHECK_RANGE)              \
  }

      std::string CpuConfig::problem() const {
  std::string found;
  LX_PARAM_GROUPS(LX_CHECK_RANGES)
  if (found.empty()) found = check_cache("icache", icache.size, icache.ways, icache.line_bytes);
  if (found.empty()) found = check_cache("dcache", dcache.size, dcache.ways, LX_LINE_BYTES);
  if (!found.empty()) return found;
  if (icache.bundle_bytes > icache.line_bytes) {
    return fmt::format("icache.bundle_bytes is {}, more than icache.line_bytes = {}", icache.bundle_bytes,
                       icache.line_bytes);
  }
  if (clock_period == sc_core::SC_ZERO_TIME) return "the clock period is zero";
  return {};
}

}  // namespace linxsim
