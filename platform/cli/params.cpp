// linxsim params: the parameters and counters, for people, as a configuration file, or as their pages in
// docs/.
#include <fmt/core.h>

#include "platform/cli/command.hpp"
#include "platform/cli/shared_options.hpp"
#include "platform/soc/presets.hpp"
#include "platform/support/error.hpp"
#include "platform/system/system.hpp"
#include "platform/tools/stats/reading.hpp"

namespace linxsim {
namespace {

void print_parameters(const SystemConfig& config) {
  for (const Parameter& parameter : config.catalog().parameters()) {
    fmt::print("{:<30}{:>10}  {} ({}; {})", parameter.key, parameter.spell(config.get(parameter)),
               parameter.description, parameter.allowed_values(), parameter.source);
    for (size_t i = 0; i < parameter.choice_descriptions.size(); ++i) {
      fmt::print("{} {}: {}", i ? ";" : ".", parameter.choices[i], parameter.choice_descriptions[i]);
    }
    fmt::print("\n");
  }
}

void print_preset_table(const Catalog& catalog) {
  SystemConfig small(catalog), wide(catalog);
  small.apply_preset("small");
  wide.apply_preset("wide");
  fmt::print(
      "\n## Presets\n\n`--preset small` and `--preset wide` change these. Neither describes a real chip.\n\n"
      "| Key | `small` | `default` | `wide` |\n|---|--:|--:|--:|\n");
  for (const Parameter& parameter : catalog.parameters()) {
    const uint64_t low = small.get(parameter), high = wide.get(parameter);
    if (low == parameter.initial && high == parameter.initial) continue;
    fmt::print("| `{}` | {} | {} | {} |\n", parameter.key, parameter.spell(low),
               parameter.spell(parameter.initial), parameter.spell(high));
  }
}

void print_accelerator_table(const Catalog& catalog) {
  fmt::print(
      "\n### The accelerator preset\n\n"
      "`--preset accelerator` is upstream's later design, with realistic memory and every limit of the\n"
      "[memory system](../architects/memory.md) on. The figures are design figures, not measurements. "
      "\"Later upstream\n"
      "design\" is `docs/architecture/Janus` of LinxISA/LinxCore at aedec9de. \"Upstream cycle model\" is "
      "`configs` of\n"
      "gfsim, in fengzhazha/LinxCoreModel at 68b06b2. Their other figures, such as CUBE's rates, VEC's "
      "latencies and the\n"
      "tile file's capacity, are the defaults above.\n\n"
      "| Key | `default` | `accelerator` | Source |\n|---|--:|--:|---|\n");
  for (const auto& [setting, source] : accelerator_settings()) {
    const size_t equals = setting.find('=');
    const Parameter& parameter = catalog.find(setting.substr(0, equals));
    fmt::print("| `{}` | {} | {} | {} |\n", parameter.key, parameter.spell(parameter.initial),
               setting.substr(equals + 1), source);
  }
}

// The page leaves out a choice's names, so that a new policy does not outdate it.
std::string allowed_on_page(const Catalog& catalog, const Parameter& parameter) {
  if (parameter.kind != ParameterKind::kChoice) return parameter.allowed_values();
  return fmt::format("a name that `{} params` lists", catalog.program());
}

void print_parameter_page(const Catalog& catalog) {
  fmt::print(
      "# Parameters\n\n"
      "Set them with `--set KEY=VALUE` or a [configuration file](formats.md#configuration-file). The source "
      "says where\n"
      "a default comes from; \"assumed\" means that no upstream document gives one. This page is the output "
      "of\n"
      "`linxsim params --format markdown`.\n");
  std::string group;
  for (const Parameter& parameter : catalog.parameters()) {
    if (parameter.group() != group) {
      group = parameter.group();
      fmt::print("\n## {}\n\n| Key | Default | Allowed | Source | Meaning |\n|---|--:|---|---|---|\n", group);
    }
    fmt::print("| `{}` | {} | {} | {} | {} |\n", parameter.key, parameter.spell(parameter.initial),
               allowed_on_page(catalog, parameter), parameter.source, parameter.description);
  }
  print_preset_table(catalog);
  print_accelerator_table(catalog);
}

void print_counters(const SystemConfig& config, bool as_page) {
  System system(config);
  Soc& soc = system.soc();
  const Counters counters = Reading::of(soc).total();
  const auto print_rows = [&](const char* heading, const auto& rows) {
    if (as_page) {
      fmt::print("\n## {}\n\n| Name | Meaning |\n|---|---|\n", heading);
      for (const auto& row : rows) fmt::print("| `{}` | {} |\n", row.name, row.description);
    } else {
      fmt::print("{}\n", heading);
      for (const auto& row : rows) fmt::print("  {:<34}{}\n", row.name, row.description);
    }
  };
  if (as_page) {
    fmt::print(
        "# Counters\n\n"
        "The `counters` and `rates` of the [stats file](formats.md#stats-file). The pipeline's counters "
        "stand still in\n"
        "fast mode. The `slots` counters sum to `pipeline.cycles` times `core.commit_width`. This page is "
        "the output of\n"
        "`linxsim params --counters --format markdown`.\n");
  }
  print_rows("Counts", counters);
  print_rows("Rates", rates_of(counters, soc, 1));
}

class Params final : public Command {
 public:
  explicit Params(const Catalog& catalog) : catalog_(catalog) {}

  void declare(Arguments& arguments) override {
    declare_config(arguments, sources_);
    arguments.choice("--format", {"text", "toml", "markdown"}, format_,
                     "A list, a file for --config, or a page");
    arguments.flag("--counters", counters_, "List the counters and rates of the stats file instead");
  }

  int execute() override {
    const SystemConfig config = sources_.resolve(catalog_);
    if (counters_) {
      if (format_ == "toml") refuse("--counters has no TOML form");
      print_counters(config, format_ == "markdown");
    } else if (format_ == "toml") {
      fmt::print("{}", config_as_toml(config));
    } else if (format_ == "markdown") {
      print_parameter_page(catalog_);
    } else {
      print_parameters(config);
    }
    return 0;
  }

 private:
  const Catalog& catalog_;
  ConfigSources sources_;
  std::string format_ = "text";
  bool counters_ = false;
};

}  // namespace

std::unique_ptr<Command> make_params_command(const Catalog& catalog) {
  return std::make_unique<Params>(catalog);
}

}  // namespace linxsim
