#include <fmt/format.h>
#include <linxsim/launch.h>

#include <linxsim/config.hpp>

#include "modules/cpu/policy_names.hpp"
#include "tlm/cache_tags.h"
#include "tlm/parameter_check.hpp"

namespace linxsim {
namespace {

constexpr uint32_t kLeastTileBytes = (32 + LX_LAUNCH_OUTPUTS) * LX_LAUNCH_TILE_BYTES;

std::string check_cache(const char* name, uint32_t size, uint32_t ways, uint32_t line_bytes) {
  if (size >= ways * line_bytes) return {};
  return fmt::format("{0}.size is {1}, too small for {0}.ways = {2} lines of {3} bytes", name, size, ways,
                     line_bytes);
}

#define SET_DEFAULTS(member, LIST) \
  {                                \
    auto& group = params.member;   \
    LIST(LX_SET_DEFAULT)           \
  }
#define RETURN_PROBLEM(member, LIST)   \
  {                                    \
    const auto& group = params.member; \
    const char* prefix = #member ".";  \
    LIST(LX_RETURN_PROBLEM)            \
  }

lx_params default_params() {
  lx_params params{};
  LX_PARAM_GROUPS(SET_DEFAULTS)
  return params;
}

std::string range_problem(const lx_params& params) {
  LX_PARAM_GROUPS(RETURN_PROBLEM)
  return {};
}

}  // namespace

CpuConfig::CpuConfig() : lx_params(default_params()) {}

std::string CpuConfig::problem() const {
  std::string found = range_problem(*this);
  if (found.empty()) found = check_cache("icache", icache.size, icache.ways, icache.line_bytes);
  if (found.empty()) found = check_cache("dcache", dcache.size, dcache.ways, LX_DATA_LINE_BYTES);
  for (const PolicyParameter& policy : policy_parameters()) {
    if (found.empty()) found = policy_problem(policy.key, this->*policy.member, policy.choices);
  }
  if (!found.empty()) return found;
  if (icache.bundle_bytes > icache.line_bytes) {
    return fmt::format("icache.bundle_bytes is {}, more than icache.line_bytes = {}", icache.bundle_bytes,
                       icache.line_bytes);
  }
  if (tile.capacity / core.threads < kLeastTileBytes) {
    return fmt::format(
        "tile.capacity is {}, but each of core.threads = {} needs {} bytes: 32 tiles and a block's two "
        "outputs",
        tile.capacity, core.threads, kLeastTileBytes);
  }
  if (clock_period == sc_core::SC_ZERO_TIME) return "the clock period is zero";
  return {};
}

}  // namespace linxsim
