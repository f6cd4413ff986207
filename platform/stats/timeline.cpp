#include "platform/stats/timeline.hpp"

namespace linxsim {
namespace {

bool is_sampled(const std::string& name) {
  return name == "instructions" || name == "cycles" || name == "pipeline.cycles" ||
         name.rfind("slots.", 0) == 0 || name.find(".busy_cycles") != std::string::npos;
}

}  // namespace

void Timeline::sample(const Counters& totals) {
  const bool full = !series_.empty() && series_.front().totals.size() == kMaxSamples;
  size_t index = 0;
  for (const Counter& counter : totals) {
    if (!is_sampled(counter.name)) continue;
    if (index == series_.size()) series_.push_back({counter.name, {}});
    std::vector<uint64_t>& values = series_[index++].totals;
    if (full) {
      for (size_t i = 0; i < kMaxSamples / 2; ++i) values[i] = values[2 * i + 1];
      values.resize(kMaxSamples / 2);
    }
    values.push_back(counter.value);
  }
  const uint64_t now = value_of(totals, "cycles");
  // The sample that finds the series full comes twice as late, so that all stay equally long.
  while (now >= interval_ * kMaxSamples) interval_ *= 2;
  due_ = (now / interval_ + 1) * interval_;
}

}  // namespace linxsim
