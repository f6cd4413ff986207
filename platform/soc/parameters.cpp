#include "platform/soc/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "modules/cpu/policy_names.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "tlm/parameter_check.hpp"

namespace linxsim {
namespace {

// A list macro cannot pass its group on to X, so each group's scope names its struct through `Group`.
#define LX_DECLARE(name, kind, initial, minimum, maximum, source, description)                          \
  list.emplace_back(                                                                                    \
      group, ParameterSpec{#name, LX_KIND_##kind, initial, minimum, maximum, source, description, {}}); \
  list.back().get = +[](const SocConfig& config) -> uint64_t { return Group::of(config).name; };        \
  list.back().set = +[](SocConfig& config, uint64_t value) {                                            \
    Group::of(config).name = static_cast<decltype(Group::of(config).name)>(value);                      \
  };
#define LX_DECLARE_GROUP(key, member, LIST)                              \
  {                                                                      \
    struct Group {                                                       \
      static auto& of(SocConfig& config) { return config.member; }       \
      static auto& of(const SocConfig& config) { return config.member; } \
    };                                                                   \
    const std::string group = key;                                       \
    LIST(LX_DECLARE)                                                     \
  }
#define LX_DECLARE_CPU_GROUP(group, LIST) LX_DECLARE_GROUP(#group, cpu.group, LIST)
#define LX_DECLARE_ENGINE_GROUP(group, LIST) LX_DECLARE_GROUP("engine." #group, engine.group, LIST)
#define LX_DECLARE_MODEL_GROUP(group, LIST) LX_DECLARE_GROUP("engine." #group, engine.group##_model, LIST)
#define LX_DECLARE_SOC_GROUP(group, LIST) LX_DECLARE_GROUP(#group, group, LIST)

void add_to_its_group(std::vector<Parameter>& list, const Parameter& parameter) {
  const auto in_group = [&](const Parameter& other) { return other.group() == parameter.group(); };
  list.insert(std::find_if(list.rbegin(), list.rend(), in_group).base(), parameter);
}

// member_of(config) gives the string that holds the policy's name.
template <class Member>
void add_policy(std::vector<Parameter>& list, const std::string& key, const char* description,
                const std::vector<PolicyName>& policies, Member member_of) {
  std::vector<std::string> names, descriptions;
  for (const PolicyName& policy : policies) {
    names.emplace_back(policy.name);
    descriptions.emplace_back(policy.description);
  }
  const size_t dot = key.rfind('.');
  Parameter parameter(key.substr(0, dot), ParameterSpec::choice(key.substr(dot + 1), names, description));
  parameter.choice_descriptions = descriptions;
  parameter.get = [names, member_of](const SocConfig& config) -> uint64_t {
    return std::find(names.begin(), names.end(), member_of(config)) - names.begin();
  };
  parameter.set = [names, member_of](SocConfig& config, uint64_t value) {
    member_of(config) = names.at(value);
  };
  parameter.initial = parameter.get(SocConfig());
  add_to_its_group(list, parameter);
}

std::vector<Parameter> engine_model_parameters() {
  std::vector<Parameter> list;
  LX_ENGINE_MODEL_PARAM_GROUPS(LX_DECLARE_MODEL_GROUP)
  return list;
}

std::vector<Parameter> declared_parameters() {
  std::vector<Parameter> list;
  LX_PARAM_GROUPS(LX_DECLARE_CPU_GROUP)
  LX_ENGINE_PARAM_GROUPS(LX_DECLARE_ENGINE_GROUP)
  LX_SOC_PARAM_GROUPS(LX_DECLARE_SOC_GROUP)
  for (const Parameter& parameter : engine_model_parameters()) add_to_its_group(list, parameter);
  for (const PolicyParameter& policy : policy_parameters()) {
    add_policy(
        list, policy.key, policy.description,
        policy.choices, [member = policy.member](auto& config) -> auto& { return config.cpu.*member; });
  }
  add_policy(
      list, "l2.replacement", "Which line the L2 evicts", replacement_names(),
      [](auto& config) -> auto& { return config.l2_replacement; });
  return list;
}

#define LX_SET_DEFAULTS(member, LIST) \
  {                                   \
    auto& group = params.member;      \
    LIST(LX_SET_DEFAULT)              \
  }

lx_soc_params default_params() {
  lx_soc_params params{};
  LX_SOC_PARAM_GROUPS(LX_SET_DEFAULTS)
  return params;
}

}  // namespace

SocConfig::SocConfig() : lx_soc_params(default_params()) {}

Parameter::Parameter(const std::string& group, ParameterSpec spec)
    : ParameterSpec(std::move(spec)), key(group + "." + name) {}

std::string Parameter::allowed_values() const {
  switch (kind) {
    case ParameterKind::kFlag: return "true or false";
    case ParameterKind::kChoice: return fmt::format("one of {}", fmt::join(choices, ", "));
    case ParameterKind::kPowerOfTwo: return fmt::format("a power of two, {} to {}", minimum, maximum);
    default: return fmt::format("{} to {}", minimum, maximum);
  }
}

std::string Parameter::problem(uint64_t value) const {
  if (!replaced_by.empty() && value != initial) {
    return fmt::format("{} has no effect, since {} replaces the RAM", key, replaced_by);
  }
  if (parameter_allows(kind, value, minimum, maximum)) return {};
  return fmt::format("{} cannot be {}; it must be {}", key, value, allowed_values());
}

uint64_t Parameter::parse(std::string_view text) const {
  const std::string word = lower_case(trimmed(text));
  if (kind == ParameterKind::kFlag && (word == "true" || word == "on" || word == "yes")) return 1;
  if (kind == ParameterKind::kFlag && (word == "false" || word == "off" || word == "no")) return 0;
  const auto named = std::find(choices.begin(), choices.end(), word);
  if (named != choices.end()) return named - choices.begin();
  const auto value = kind == ParameterKind::kChoice ? std::nullopt : parse_number(word);
  if (!value) refuse("{} cannot be '{}'; it must be {}", key, text, allowed_values());
  if (const std::string why = problem(*value); !why.empty()) throw Error(why);
  return *value;
}

std::string Parameter::spell(uint64_t value) const {
  if (kind == ParameterKind::kFlag) return value ? "true" : "false";
  return kind == ParameterKind::kChoice ? choices.at(value) : std::to_string(value);
}

const std::vector<Parameter>& soc_parameters() {
  static const std::vector<Parameter> list = declared_parameters();
  return list;
}

}  // namespace linxsim
