// What a sweep is to run, as the user states it.
#pragma once

#include <linxsim/soc.hpp>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "platform/tools/config/config_file.hpp"
#include "platform/tools/sweep/axis.hpp"

namespace linxsim {

struct Workload {
  std::string name;
  Program program;
  std::string checkpoint;           // in place of program.files
  std::vector<std::string> inputs;  // other files that the guest reads
};

struct Plan {
  std::vector<Workload> workloads;
  std::vector<Axis> axes;
  ConfigSources machine;
  std::string mode = "cycle";
  bool check = false;
  std::map<std::string, std::optional<uint64_t>> counts;  // by the names of kCounts
  std::optional<uint64_t> timeout_seconds;

  // Replaces an axis of the same name.
  void vary(Axis axis);
};

// Options of `run` that take a count and that a sweep passes on. A sweep file spells them with underscores.
struct Count {
  const char *option, *help;
};
inline constexpr Count kCounts[] = {
    {"--fast-forward", "Run the first N instructions in fast mode"},
    {"--warmup", "Leave the next N instructions out of the counters"},
    {"--max-instructions", "Stop each point there"},
    {"--max-cycles", "Stop each point there"},
    {"--timeline", "Engine blocks that each point's stats file lists (default: 0)"}};

// docs/architects/sweep.md describes the file. Throws Error with its line and column.
Plan read_plan_file(const Catalog& catalog, const std::string& path);

}  // namespace linxsim
