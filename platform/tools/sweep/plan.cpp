#include "platform/tools/sweep/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/config/toml_file.hpp"

namespace linxsim {
namespace {

using Words = std::vector<std::string>;
using Readers = std::map<std::string, std::function<void(const TomlEntry&)>>;

constexpr int kFormatVersion = 1;

uint64_t number_of(const TomlEntry& entry) {
  const auto value = parse_number(entry.one());
  if (!value) refuse("{}: '{}' is not a whole number", entry.key, entry.one());
  return *value;
}

std::string choice_of(const TomlEntry& entry, const Words& choices) {
  std::string word = lower_case(trimmed(entry.one()));
  if (std::find(choices.begin(), choices.end(), word) != choices.end()) return word;
  refuse("{}: '{}' is not one of {}", entry.key, entry.one(), fmt::join(choices, ", "));
}

class PlanReader {
 public:
  PlanReader(const Catalog& catalog, const std::string& path)
      : catalog_(catalog), folder_(std::filesystem::path(path).parent_path()) {
    add_general_keys();
    add_program_keys();
  }

  void take(const TomlEntry& entry) {
    for (const std::string& value : entry.values) {
      if (value.find('\0') != value.npos) refuse("{} holds a NUL character", entry.key);
    }
    if (entry.key.rfind("vary.", 0) == 0) {
      return plan.vary({catalog_, entry.key.substr(5), fmt::format("{}", fmt::join(entry.list(), ","))});
    }
    if (entry.key.rfind("set.", 0) == 0) {
      const Parameter& parameter = catalog_.find(entry.key.substr(4));
      return plan.machine.settings.push_back(
          fmt::format("{}={}", parameter.key, parameter.spell(parameter.parse(entry.one()))));
    }
    if (const auto found = readers_.find(entry.key); found != readers_.end()) return found->second(entry);
    Words keys;
    for (const auto& reader : readers_) keys.push_back(reader.first);
    const std::string guess = nearest(entry.key, keys);
    if (guess.empty()) refuse("unknown key '{}'; parameters belong under [set] or [vary]", entry.key);
    refuse("unknown key '{}'; did you mean '{}'?", entry.key, guess);
  }

  Plan plan;

 private:
  void add_general_keys() {
    readers_["preset"] = [this](auto& entry) { plan.machine.preset = choice_of(entry, preset_names()); };
    readers_["config"] = [this](auto& entry) { plan.machine.files = paths(entry); };
    readers_["mode"] = [this](auto& entry) { plan.mode = choice_of(entry, {"cycle", "fast"}); };
    readers_["check"] = [this](auto& entry) { plan.check = choice_of(entry, {"true", "false"}) == "true"; };
    readers_["timeout"] = [this](auto& entry) { plan.timeout_seconds = number_of(entry); };
    for (const Count& count : kCounts) {
      std::string key = count.option + 2;
      std::replace(key.begin(), key.end(), '-', '_');
      readers_[key] = [this, &count](auto& entry) { plan.counts[count.option] = number_of(entry); };
    }
  }

  void add_program_keys() {
    const auto add = [this](const std::string& key, auto read) {
      readers_["program." + key] = [this, read](auto& entry) { read(workload_of(entry), entry); };
    };
    add("name", [](Workload& into, auto& entry) { into.name = entry.one(); });
    add("files", [this](Workload& into, auto& entry) { into.program.files = paths(entry); });
    add("restore", [this](Workload& into, auto& entry) { into.checkpoint = folder_ / entry.one(); });
    add("inputs", [this](Workload& into, auto& entry) { into.inputs = paths(entry); });
    add("include", [this](Workload& into, auto& entry) { into.program.include_directories = paths(entry); });
    add("directory", [this](Workload& into, auto& entry) { into.program.directory = folder_ / entry.one(); });
    add("entry", [](Workload& into, auto& entry) { into.program.entry = entry.one(); });
    add("define", [](Workload& into, auto& entry) { into.program.defines = entry.list(); });
    add("arguments", [](Workload& into, auto& entry) { into.program.arguments = entry.list(); });
    add("env", [](Workload& into, auto& entry) { into.program.environment = entry.list(); });
  }

  Workload& workload_of(const TomlEntry& entry) {
    const auto index = static_cast<size_t>(std::max(entry.element, 0));
    if (index >= plan.workloads.size()) plan.workloads.resize(index + 1);
    return plan.workloads[index];
  }

  Words paths(const TomlEntry& entry) const {
    Words resolved;
    for (const std::string& path : entry.list()) resolved.push_back(folder_ / path);
    return resolved;
  }

  const Catalog& catalog_;
  std::filesystem::path folder_;
  Readers readers_;
};

}  // namespace

void Plan::vary(Axis axis) {
  for (Axis& earlier : axes) {
    if (earlier.name != axis.name) continue;
    earlier = std::move(axis);
    return;
  }
  axes.push_back(std::move(axis));
}

Plan read_plan_file(const Catalog& catalog, const std::string& path) {
  PlanReader reader(catalog, path);
  read_toml_file(path, kFormatVersion, [&reader](const TomlEntry& entry) { reader.take(entry); });
  for (size_t i = 0; i < reader.plan.workloads.size(); ++i) {
    const Workload& workload = reader.plan.workloads[i];
    if (workload.program.files.empty() != workload.checkpoint.empty()) continue;
    refuse("{}: [[program]] number {} needs either `files` or `restore`", path, i + 1);
  }
  return reader.plan;
}

}  // namespace linxsim
