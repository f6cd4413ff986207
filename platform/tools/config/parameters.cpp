#include "platform/tools/config/parameters.hpp"

#include <fmt/format.h>

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"

namespace linxsim {
namespace {

// A list macro cannot pass its group on to X, so each group's scope names its struct through `Group`.
#define LX_REGISTER(name, kind, initial, minimum, maximum, source, description)                          \
  list.push_back({prefix + #name, Parameter::Kind::kind, initial, minimum, maximum, source, description, \
                  [](const SocConfig& config) -> uint64_t { return Group::of(config).name; },            \
                  [](SocConfig& config, uint64_t value) {                                                \
                    Group::of(config).name = static_cast<decltype(Group::of(config).name)>(value);       \
                  }});
#define LX_REGISTER_GROUP(key, member, LIST)                             \
  {                                                                      \
    struct Group {                                                       \
      static auto& of(SocConfig& config) { return config.member; }       \
      static auto& of(const SocConfig& config) { return config.member; } \
    };                                                                   \
    const std::string prefix = key ".";                                  \
    LIST(LX_REGISTER)                                                    \
  }
#define LX_REGISTER_CPU_GROUP(group, LIST) LX_REGISTER_GROUP(#group, cpu.group, LIST)
#define LX_REGISTER_ENGINE_GROUP(group, LIST) LX_REGISTER_GROUP("engine." #group, engine.group, LIST)
#define LX_REGISTER_SOC_GROUP(group, LIST) LX_REGISTER_GROUP(#group, group, LIST)

std::vector<Parameter> declared_parameters() {
  std::vector<Parameter> list;
  LX_PARAM_GROUPS(LX_REGISTER_CPU_GROUP)
  LX_ENGINE_PARAM_GROUPS(LX_REGISTER_ENGINE_GROUP)
  LX_SOC_PARAM_GROUPS(LX_REGISTER_SOC_GROUP)
  return list;
}

struct Preset {
  std::string name;
  std::vector<std::string_view> settings;
};

std::vector<Preset> presets() {
  return {{"small",
           {"core.fetch_width=2",
            "core.dispatch_width=2",
            "core.issue_width=2",
            "core.commit_width=2",
            "core.ib_entries=16",
            "core.rob_entries=32",
            "core.brob_entries=32",
            "core.bisq_entries=8",
            "core.p_tags=48",
            "core.t_tags=16",
            "core.u_tags=16",
            "core.mapq_entries=24",
            "core.iq_entries=8",
            "icache.size=4096",
            "dcache.size=8192",
            "dcache.ways=4",
            "dcache.misses=2",
            "lsu.liq_entries=8",
            "lsu.stq_entries=8",
            "lsu.store_lines=4",
            "tile.bytes_per_cycle=128",
            "engine.tma.throughput=16",
            "engine.cube.throughput=512",
            "engine.tau.throughput=16",
            "engine.vec.throughput=16"}},
          {"default", {}},
          {"wide",
           {"core.fetch_width=8",
            "core.dispatch_width=8",
            "core.issue_width=8",
            "core.commit_width=8",
            "core.ib_entries=64",
            "core.rob_entries=256",
            "core.brob_entries=256",
            "core.bisq_entries=32",
            "core.p_tags=192",
            "core.t_tags=128",
            "core.u_tags=64",
            "core.mapq_entries=168",
            "core.iq_entries=64",
            "core.iq_write_ports=4",
            "core.iq_picks=2",
            "core.read_ports=12",
            "branch.dynamic=true",
            "branch.redirect_at_resolve=true",
            "icache.size=32768",
            "icache.bundle_bytes=32",
            "dcache.size=65536",
            "dcache.misses=16",
            "lsu.width=2",
            "lsu.liq_entries=96",
            "lsu.stq_entries=64",
            "bus.outstanding=32",
            "tile.bytes_per_cycle=1024",
            "engine.tma.instances=2",
            "engine.cube.instances=2",
            "engine.tau.instances=2",
            "engine.vec.instances=2",
            "l2.enabled=true"}}};
}

}  // namespace

std::string Parameter::allowed_values() const {
  if (kind == Kind::FLAG) return "true or false";
  return fmt::format("{}{} to {}", kind == Kind::POWER_OF_TWO ? "a power of two, " : "", minimum, maximum);
}

std::string Parameter::problem(uint64_t value) const {
  const bool shaped = kind != Kind::POWER_OF_TWO || (value & (value - 1)) == 0;
  if (shaped && value >= minimum && value <= maximum) return {};
  return fmt::format("{} cannot be {}; it must be {}", key, value, allowed_values());
}

uint64_t Parameter::parse(std::string_view text) const {
  const std::string word = lower_case(trimmed(text));
  if (kind == Kind::FLAG && (word == "true" || word == "on" || word == "yes")) return 1;
  if (kind == Kind::FLAG && (word == "false" || word == "off" || word == "no")) return 0;
  const auto value = parse_number(word);
  if (!value) refuse("{} cannot be '{}'; it must be {}", key, text, allowed_values());
  if (const std::string why = problem(*value); !why.empty()) throw Error(why);
  return *value;
}

std::string Parameter::spell(uint64_t value) const {
  if (kind == Kind::FLAG) return value ? "true" : "false";
  return std::to_string(value);
}

const std::vector<Parameter>& parameters() {
  static const std::vector<Parameter> list = declared_parameters();
  return list;
}

const Parameter& find_parameter(std::string_view key) {
  const std::string wanted = lower_case(trimmed(key));
  std::vector<std::string> keys;
  for (const Parameter& parameter : parameters()) {
    if (parameter.key == wanted) return parameter;
    keys.push_back(parameter.key);
  }
  const std::string guess = nearest(wanted, keys);
  if (guess.empty()) refuse("unknown parameter '{}'; `linxsim params` lists them", key);
  refuse("unknown parameter '{}'; did you mean '{}'?", key, guess);
}

void apply_setting(SocConfig& config, std::string_view setting) {
  const size_t equals = setting.find('=');
  if (equals == std::string_view::npos) refuse("the setting '{}' must have the form KEY=VALUE", setting);
  const Parameter& parameter = find_parameter(setting.substr(0, equals));
  parameter.set(config, parameter.parse(setting.substr(equals + 1)));
}

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  for (const Preset& preset : presets()) names.push_back(preset.name);
  return names;
}

void apply_preset(SocConfig& config, std::string_view name) {
  for (const Preset& preset : presets()) {
    if (preset.name != lower_case(trimmed(name))) continue;
    for (const Parameter& parameter : parameters()) parameter.set(config, parameter.initial);
    for (const std::string_view setting : preset.settings) apply_setting(config, setting);
    return;
  }
  refuse("unknown preset '{}'; the presets are {}", name, fmt::join(preset_names(), ", "));
}

}  // namespace linxsim
