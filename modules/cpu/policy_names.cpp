#include "modules/cpu/policy_names.hpp"

#include "modules/policies/pick_order.h"
#include "modules/policies/predictor.h"
#include "modules/policies/prefetcher.h"
#include "tlm/replacement.h"

namespace linxsim {
namespace {

template <typename Policy>
std::vector<PolicyName> names_in(const Policy* const* list) {
  std::vector<PolicyName> names;
  for (; *list; ++list) names.push_back({(*list)->name, (*list)->description});
  return names;
}

}  // namespace

std::vector<PolicyName> replacement_names() { return names_in(lx_replacements); }

std::vector<PolicyParameter> policy_parameters() {
  return {
      {"core.pick_order", "Which ready entry an issue queue picks", &CpuConfig::pick_order,
       names_in(lx_pick_orders)},
      {"branch.predictor", "Branch predictor", &CpuConfig::branch_predictor, names_in(lx_predictors)},
      {"icache.replacement", "Which line the I-cache evicts", &CpuConfig::icache_replacement,
       replacement_names()},
      {"dcache.replacement", "Which line the D-cache evicts", &CpuConfig::dcache_replacement,
       replacement_names()},
      {"dcache.prefetcher", "D-cache prefetcher", &CpuConfig::dcache_prefetcher, names_in(lx_prefetchers)}};
}

std::string policy_problem(const char* key, const std::string& value,
                           const std::vector<PolicyName>& choices) {
  std::string names;
  for (const PolicyName& choice : choices) {
    if (value == choice.name) return {};
    names.append(names.empty() ? "" : ", ").append(choice.name);
  }
  return std::string(key) + " is '" + value + "', but must be one of: " + names;
}

lx_policies policies_of(const CpuConfig& config) {
  const bool flag_decides = config.branch.dynamic && config.branch_predictor == "static";
  return {lx_find_predictor(flag_decides ? "gshare" : config.branch_predictor.c_str()),
          lx_find_pick_order(config.pick_order.c_str()),
          lx_find_replacement(config.icache_replacement.c_str()),
          lx_find_replacement(config.dcache_replacement.c_str()),
          lx_find_prefetcher(config.dcache_prefetcher.c_str())};
}

}  // namespace linxsim
