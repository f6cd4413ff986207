// linxsim params: the parameters and counters, for people, as a configuration file, or as their pages in
// docs/.
#include <fmt/core.h>

#include "platform/cli/registry.hpp"
#include "platform/cli/shared_options.hpp"
#include "platform/support/error.hpp"
#include "platform/tools/stats/reading.hpp"

namespace linxsim {
namespace {

void print_parameters(const SocConfig& config) {
  for (const Parameter& parameter : parameters()) {
    fmt::print("{:<30}{:>10}  {} ({}; {})\n", parameter.key, parameter.spell(parameter.get(config)),
               parameter.description, parameter.allowed_values(), parameter.source);
  }
}

void print_preset_table() {
  SocConfig small, wide;
  apply_preset(small, "small");
  apply_preset(wide, "wide");
  fmt::print(
      "\n## Presets\n\n`--preset` changes these. Neither preset describes a real chip.\n\n"
      "| Key | `small` | `default` | `wide` |\n|---|--:|--:|--:|\n");
  for (const Parameter& parameter : parameters()) {
    const uint64_t low = parameter.get(small), high = parameter.get(wide);
    if (low == parameter.initial && high == parameter.initial) continue;
    fmt::print("| `{}` | {} | {} | {} |\n", parameter.key, parameter.spell(low),
               parameter.spell(parameter.initial), parameter.spell(high));
  }
}

void print_parameter_page() {
  fmt::print(
      "# Parameters\n\n"
      "Set them with `--set KEY=VALUE` or a [configuration file](formats.md#configuration-file). The source "
      "says where\n"
      "a default comes from; \"assumed\" means that no upstream document gives one. This page is the output "
      "of\n"
      "`linxsim params --format markdown`.\n");
  std::string group;
  for (const Parameter& parameter : parameters()) {
    if (const std::string own = parameter.key.substr(0, parameter.key.rfind('.')); own != group) {
      group = own;
      fmt::print("\n## {}\n\n| Key | Default | Allowed | Source | Meaning |\n|---|--:|---|---|---|\n", group);
    }
    fmt::print("| `{}` | {} | {} | {} | {} |\n", parameter.key, parameter.spell(parameter.initial),
               parameter.allowed_values(), parameter.source, parameter.description);
  }
  print_preset_table();
}

void print_counters(bool as_page) {
  Soc soc("soc");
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
  print_rows("Rates", rates_of(counters, soc.config(), 1));
}

class Params final : public Command {
 public:
  void declare(Arguments& arguments) override {
    declare_config(arguments, sources_);
    arguments.choice("--format", {"text", "toml", "markdown"}, format_,
                     "A list, a file for --config, or a page");
    arguments.flag("--counters", counters_, "List the counters and rates of the stats file instead");
  }

  int execute() override {
    const SocConfig config = sources_.resolve();
    if (counters_) {
      if (format_ == "toml") refuse("--counters has no TOML form");
      print_counters(format_ == "markdown");
    } else if (format_ == "toml") {
      fmt::print("{}", config_as_toml(config));
    } else if (format_ == "markdown") {
      print_parameter_page();
    } else {
      print_parameters(config);
    }
    return 0;
  }

 private:
  ConfigSources sources_;
  std::string format_ = "text";
  bool counters_ = false;
};

const Registered<Command, Params> registered{"params", "List the parameters with their values"};

}  // namespace
}  // namespace linxsim
