#include "platform/system/catalog.hpp"

#include <algorithm>
#include <set>

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "tlm/parameter_check.hpp"

namespace linxsim {
namespace {

// The largest whole number that a report's JavaScript, and a geometric range, hold exactly.
constexpr uint64_t kLargestValue = uint64_t{1} << 53;

// With the built-in engines, fewer than the bindings whose waits a CPU counts.
constexpr long kMostEngines = 32;

std::vector<ParameterSpec> timing_parameters(const EngineTiming& timing) {
#define LX_SPEC(name, kind, initial, minimum, maximum, source, description) \
  {#name, LX_KIND_##kind, timing.name, minimum, maximum, source, description, {}},
  return {LX_ENGINE_PARAMS(LX_SPEC, 0, "assumed", 1, "assumed", "Units of work")};
#undef LX_SPEC
}

void check_declaration(const Parameter& parameter) {
  check_name(parameter.group(), parameter.name);
  const std::vector<std::string>& choices = parameter.choices;
  if (parameter.kind == ParameterKind::kChoice) {
    if (choices.empty()) refuse("{} has no choices", parameter.key);
    for (const std::string& choice : choices) {
      check_name(parameter.key, choice);
      if (std::count(choices.begin(), choices.end(), choice) > 1)
        refuse("{} lists '{}' twice", parameter.key, choice);
    }
  }
  if (parameter.maximum > kLargestValue) refuse("{}: its maximum must be at most 2^53", parameter.key);
  if (const std::string why = parameter.problem(parameter.initial); !why.empty())
    refuse("the default of {}", why);
  if (parameter.description.find_first_of("\r\n") != std::string::npos) {
    refuse("{}: its description must be one line", parameter.key);
  }
}

}  // namespace

std::string key_of(const ComponentType& component) {
  switch (component.role) {
    case ComponentType::Role::kEngine: return "engine." + component.name;
    case ComponentType::Role::kDevice: return "device." + component.name;
    default: return "memory." + component.name;
  }
}

void check_name(const std::string& owner, const std::string& name) {
  const bool begins_well = !name.empty() && name[0] >= 'a' && name[0] <= 'z';
  if (begins_well && name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == name.npos) return;
  refuse("{}: the name '{}' must be a lower-case letter, then such letters, digits or underscores", owner,
         name);
}

Catalog::Catalog(std::string program, std::vector<ComponentType> components)
    : program_(std::move(program)), components_(std::move(components)), parameters_(soc_parameters()) {
  const auto is_engine = [](const ComponentType& each) { return each.role == ComponentType::Role::kEngine; };
  if (std::count_if(components_.begin(), components_.end(), is_engine) > kMostEngines) {
    refuse("at most {} engines can be added", kMostEngines);
  }
  std::set<std::string> taken;
  for (const Parameter& parameter : parameters_) taken.insert({parameter.key, parameter.group()});
  for (const ComponentType& component : components_) {
    const std::string key = key_of(component);
    check_name(key, component.name);
    if (!taken.insert(key).second) refuse("{} is declared twice; give the component another name", key);
    if (component.role == ComponentType::Role::kMemory) replace_ram_timing(key);
    add_parameters(component);
  }
}

void Catalog::add_parameters(const ComponentType& component) {
  std::vector<ParameterSpec> specs;
  if (component.role == ComponentType::Role::kEngine) specs = timing_parameters(component.timing);
  specs.insert(specs.end(), component.parameters.begin(), component.parameters.end());
  std::set<std::string> names;
  for (ParameterSpec& spec : specs) {
    const Parameter& parameter = parameters_.emplace_back(key_of(component), std::move(spec));
    check_declaration(parameter);
    if (!names.insert(parameter.name).second) refuse("{} is declared twice", parameter.key);
  }
}

void Catalog::replace_ram_timing(const std::string& model) {
  for (Parameter& parameter : parameters_) {
    if (parameter.group() != "memory" || parameter.name == "size") continue;
    if (!parameter.replaced_by.empty())
      refuse("{} and {} both replace the RAM", parameter.replaced_by, model);
    parameter.replaced_by = model;
    parameter.description = fmt::format("Unused, since {} replaces the RAM", model);
  }
}

const Parameter& Catalog::find(std::string_view key) const {
  const std::string wanted = lower_case(trimmed(key));
  std::vector<std::string> keys;
  for (const Parameter& parameter : parameters_) {
    if (parameter.key == wanted) return parameter;
    keys.push_back(parameter.key);
  }
  const std::string guess = nearest(wanted, keys);
  if (guess.empty()) refuse("unknown parameter '{}'; `{} params` lists them", key, program_);
  refuse("unknown parameter '{}'; did you mean '{}'?", key, guess);
}

}  // namespace linxsim
