// Reads what a report is to show, and refuses what its page could not draw.
#pragma once

#include "platform/tools/report/page.hpp"

namespace linxsim {

// A sweep's folder stands for its results.
std::string report_input_path(const std::string& name);

// One stats file, two, or one sweep's folder or results. Throws Error.
std::vector<ReportInput> read_report_inputs(const std::vector<std::string>& paths);

}  // namespace linxsim
