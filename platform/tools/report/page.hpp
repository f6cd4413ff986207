// The report: one HTML file that holds its data, its scripts and the plotting library.
#pragma once

#include <string>
#include <vector>

namespace linxsim {

constexpr int kSweepSchemaVersion = 1;
constexpr size_t kMaxReportInputBytes = size_t{1} << 28;

struct ReportInput {
  std::string name;
  std::string json;  // valid, and a stats file or a sweep's results
};

// Of a run, two runs or a sweep. The page's scripts do the drawing.
std::string report_page(const std::vector<ReportInput>& inputs);

}  // namespace linxsim
