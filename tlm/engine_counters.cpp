#include "tlm/engine_counters.hpp"

#include <algorithm>
#include <cmath>

namespace linxsim {

uint64_t PeakCycles::with(double under_way) const {
  return std::max(least_, static_cast<uint64_t>(std::round(answered_ + under_way)));
}

std::vector<Counter> EngineCounters::read(const std::string& prefix, uint64_t now,
                                          double work_under_way) const {
  std::vector<Counter> all{
      {"blocks", "Blocks answered and not cancelled", blocks},
      {"work", "Units of work of those blocks", work},
      {"faults", "Those blocks that faulted", faults},
      {"busy_cycles", "Cycles that blocks occupied an instance, summed over instances", busy.at(now)},
      {"peak_cycles", "Cycles that the work done would take one instance at its peak rate",
       peak.with(work_under_way)},
      {"queue_wait_cycles", "Cycles that blocks waited for an instance", queue_wait.at(now)},
      {"permission_wait_cycles", "Cycles that blocks waited to be the oldest", permission_wait.at(now)},
      {"cancelled_blocks", "Blocks cancelled before their response", cancelled_blocks},
      {"cancelled_cycles", "Busy cycles spent on cancelled blocks", cancelled_cycles}};
  for (const auto& [name, description, value] : added) all.push_back({name, description, *value});
  for (Counter& counter : all) counter.name.insert(0, prefix);
  return all;
}

}  // namespace linxsim
