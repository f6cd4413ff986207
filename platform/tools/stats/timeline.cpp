#include "platform/tools/stats/timeline.hpp"

#include "modules/cpu/control.hpp"

namespace linxsim {

Counters timeline_counters(Soc& soc) {
#define NAME(group, name, description) {#group "." #name, LX_COUNT_##group##_##name},
  static constexpr std::pair<const char*, lx_counter> kOfCpu[] = {
      NAME(pipeline, cycles, "") LX_SLOT_COUNTERS(NAME) LX_HOLDER_COUNTERS(NAME, wait, "")};
#undef NAME
  Reading reading;
  for (unsigned core = 0; core < soc.cores(); ++core) {
    Cpu& cpu = soc.cpu(core);
    Counters& counters = reading.cores.emplace_back(
        Counters{{"instructions", {}, cpu.instructions()}, {"cycles", {}, cpu.cycles()}});
    for (const auto& [name, which] : kOfCpu) counters.push_back({name, {}, control_of(cpu).counter(which)});
    for (Counter& counter : engine_counters(soc, core)) {
      const std::string_view name = std::string_view(counter.name).substr(counter.name.rfind('.'));
      if (name == ".busy_cycles" || name == ".lost_slots" || name == ".own_slots")
        counters.push_back(std::move(counter));
    }
  }
  return reading.total();
}

void Timeline::sample(const Counters& totals) {
  const bool full = !series_.empty() && series_.front().totals.size() == kMaxSamples;
  size_t index = 0;
  for (const Counter& counter : totals) {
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
