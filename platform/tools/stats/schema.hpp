// The version of the stats file, for its writer and its readers.
#pragma once

namespace linxsim {

constexpr int kStatsSchemaVersion = 1;

}  // namespace linxsim
