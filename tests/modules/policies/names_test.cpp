// From a configuration's names to policies.
#include <gtest/gtest.h>

#include <set>

#include "modules/cpu/policy_names.hpp"
#include "modules/policies/pick_order.h"
#include "modules/policies/predictor.h"
#include "modules/policies/prefetcher.h"

namespace linxsim {
namespace {

std::string names_of(const CpuConfig& config) {
  const lx_policies policies = policies_of(config);
  return std::string(policies.predictor->name) + " " + policies.pick_order->name + " " +
         policies.icache_replacement->name + " " + policies.dcache_replacement->name + " " +
         policies.dcache_prefetcher->name;
}

TEST(PolicyNames, EachMemberChoosesItsPolicy) {
  CpuConfig config;
  EXPECT_EQ(names_of(config), "static oldest lru lru none");
  config.branch.dynamic = 1;
  EXPECT_EQ(names_of(config), "gshare oldest lru lru none");
  config.branch_predictor = "tage";
  config.pick_order = "position";
  config.icache_replacement = "plru";
  config.dcache_replacement = "random";
  config.dcache_prefetcher = "stride";
  EXPECT_EQ(names_of(config), "tage position plru random stride");
  EXPECT_EQ(config.problem(), "");
}

TEST(PolicyNames, AnUnknownNameIsRefusedWithTheChoices) {
  for (const PolicyParameter& parameter : policy_parameters()) {
    CpuConfig config;
    config.*parameter.member = "best";
    const std::string problem = config.problem();
    EXPECT_EQ(problem.find(std::string(parameter.key) + " is 'best'"), 0) << problem;
    for (const PolicyName& choice : parameter.choices)
      EXPECT_NE(problem.find(choice.name), std::string::npos);
  }
}

TEST(PolicyNames, AreUniqueAndDescribed) {
  for (const PolicyParameter& parameter : policy_parameters()) {
    std::set<std::string> seen;
    for (const PolicyName& choice : parameter.choices) {
      EXPECT_TRUE(seen.insert(choice.name).second) << choice.name;
      EXPECT_TRUE(choice.description && *choice.description) << choice.name;
    }
  }
}

TEST(PickOrder, OldestGoesByAgeAndPositionByIndex) {
  const lx_pick_entry older{7, 9, 0, LX_CLASS_ALU}, younger{8, 2, 0, LX_CLASS_ALU};
  const auto *oldest = lx_find_pick_order("oldest"), *position = lx_find_pick_order("position");
  EXPECT_LT(lx_pick_rank(oldest, older), lx_pick_rank(oldest, younger));
  EXPECT_GT(lx_pick_rank(position, older), lx_pick_rank(position, younger));
}

}  // namespace
}  // namespace linxsim
