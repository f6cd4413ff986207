// Reads the points' stats files, and writes a sweep's results.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "platform/tools/sweep/grid.hpp"

namespace linxsim {

struct RunEnd {
  std::string reason, message, image_digest;
};

// Empty if the stats file is missing or damaged.
std::optional<RunEnd> read_run_end(const std::string& stats_path);

// The paths of results.json, results.csv and report.html.
std::array<std::string, 3> result_files(const std::string& sweep_folder);

// Writes those, and returns the main figures as a table for people.
// Nothing in them depends on when, where or in how many parts the sweep ran. Throws Error.
std::string write_results(const Grid& grid, const std::string& sweep_folder);

}  // namespace linxsim
