// From the names in a configuration to the policies of modules/policies.
#pragma once

#include <linxsim/config.hpp>

#include <string>
#include <vector>

#include "modules/policies/policies.h"

namespace linxsim {

struct PolicyName {
  const char *name, *description;
};

// A parameter of the CPU whose value is a policy's name. Its default is that of a new CpuConfig.
struct PolicyParameter {
  const char *key, *description;
  std::string CpuConfig::*member;
  std::vector<PolicyName> choices;
};

std::vector<PolicyParameter> policy_parameters();
std::vector<PolicyName> replacement_names();  // the L2 has the same choices

// Why the parameter `key` cannot have this value, or an empty string.
std::string policy_problem(const char* key, const std::string& value, const std::vector<PolicyName>& choices);

// A name that config.problem() refuses gives null.
lx_policies policies_of(const CpuConfig& config);

}  // namespace linxsim
