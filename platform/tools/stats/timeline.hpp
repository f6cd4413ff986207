// Counters over time, in bounded memory: when the samples are too many, they merge in pairs.
#pragma once

#include <string>
#include <vector>

#include "platform/tools/stats/reading.hpp"

namespace linxsim {

// The few that are worth following over time, summed like Reading::total().
Counters timeline_counters(Soc& soc);

class Timeline {
 public:
  static constexpr size_t kMaxSamples = 256;

  struct Series {
    std::string name;
    std::vector<uint64_t> totals;  // from the start of the run to the end of each sample
  };

  // The cycle at which the next sample is due.
  uint64_t due() const { return due_; }
  const std::vector<Series>& series() const { return series_; }
  void sample(const Counters& totals);

 private:
  std::vector<Series> series_;
  uint64_t interval_ = 128, due_ = interval_;
};

}  // namespace linxsim
