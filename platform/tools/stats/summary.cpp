#include <fmt/format.h>

#include <algorithm>

#include "platform/soc/parts.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/session/session.hpp"
#include "platform/tools/stats/statistics.hpp"

namespace linxsim {
namespace {

using Items = std::vector<std::string>;

std::string row(std::string_view label, const Items& items) {
  return items.empty() ? "" : fmt::format("  {:<14}{}\n", label, fmt::join(items, ", "));
}

std::string percent(std::string name, double share) {
  std::replace(name.begin(), name.end(), '_', ' ');
  return fmt::format("{} {:.1f}%", name, 100 * share);
}

// The rates named PREFIX + something + SUFFIX that are not zero, largest first.
Items shares(std::vector<Rate> rates, const std::string& prefix, const std::string& suffix) {
  const auto unwanted = [&](const Rate& rate) {
    const size_t stem = rate.name.size() - std::min(rate.name.size(), suffix.size());
    return rate.numerator == 0 || rate.denominator == 0 || rate.name.rfind(prefix, 0) != 0 ||
           rate.name.substr(stem) != suffix;
  };
  rates.erase(std::remove_if(rates.begin(), rates.end(), unwanted), rates.end());
  std::stable_sort(rates.begin(), rates.end(), [](const Rate& a, const Rate& b) {
    return a.numerator / a.denominator > b.numerator / b.denominator;
  });
  Items items;
  for (const Rate& rate : rates) {
    const std::string name =
        rate.name.substr(prefix.size(), rate.name.size() - prefix.size() - suffix.size());
    items.push_back(percent(name, rate.numerator / rate.denominator));
  }
  return items;
}

Items slot_shares(const Counters& total, Soc& soc) {
  const auto all =
      static_cast<double>(value_of(total, "pipeline.cycles") * soc.config().cpu.core.commit_width);
  std::vector<Rate> causes;
  for (const Counter& cause : slots_by_cause(total, soc)) {
    causes.push_back({cause.name, {}, static_cast<double>(cause.value), all});
  }
  return shares(causes, "", "");
}

// Nothing if no cycle was spent in cycle mode.
Items ipc_of(const Counters& counters, Soc& soc, const char* label) {
  const Rate ipc = rates_of(counters, soc, soc.cores()).front();
  if (ipc.denominator == 0) return {};
  return {fmt::format("{}{:.3f}", label, ipc.numerator / ipc.denominator)};
}

std::string window_row(const Measurements& measured, const Counters& total) {
  const RunOptions& options = measured.session.options();
  const unsigned regions = measured.window.regions();
  if (!measured.window.is_warm()) return row("measured", {"nothing: the run ended before its warm-up did"});
  if (!regions && !options.warmup && !options.fast_forward) return "";
  const std::string part = regions == 0   ? "what followed the warm-up"
                           : regions == 1 ? "the marked region"
                                          : fmt::format("{} marked regions", regions);
  Items items = ipc_of(total, measured.session.soc(), "IPC ");
  items.insert(items.begin(), fmt::format("{}: {} instructions, {} cycles", part,
                                          with_commas(value_of(total, "instructions")),
                                          with_commas(value_of(total, "cycles"))));
  return row("measured", items);
}

std::string pipeline_rows(const Counters& total, Soc& soc) {
  if (value_of(total, "pipeline.cycles") == 0) return "";
  const std::vector<Rate> rates = rates_of(total, soc, soc.cores());
  Items misses = shares(rates, "", ".miss_rate");
  for (std::string& item : shares(rates, "", ".misprediction_rate")) misses.push_back(std::move(item));
  return row("retire slots", slot_shares(total, soc)) + row("misses", misses) +
         row("engines busy", shares(rates, "engine.", ".utilization")) +
         row("share of peak", shares(rates, "engine.", ".peak_share"));
}

Items hottest(const Profile& profile) {
  constexpr size_t kShown = 5;
  const std::vector<Profile::Entry> entries = profile.by_cycles();
  double all = 0;
  for (const Profile::Entry& entry : entries) all += static_cast<double>(entry.cycles);
  Items items;
  for (size_t i = 0; i < std::min(kShown, entries.size()) && all > 0; ++i) {
    items.push_back(
        fmt::format("{} {:.1f}%", entries[i].name, 100 * static_cast<double>(entries[i].cycles) / all));
  }
  return items;
}

}  // namespace

std::string summary_text(const Measurements& measurements) {
  Session& session = measurements.session;
  const SocParts& parts = parts_of(session.soc());
  const Counters total = measurements.window.counters().total();
  const bool is_fast = session.soc().cpu().mode() == Mode::kFast;
  const double seconds = session.host_seconds();

  std::string text;
  if (session.ending()->reason == "exit" && parts.exit) {
    text = fmt::format("linxsim: the guest exited with code {}\n", static_cast<int32_t>(parts.exit->code));
  }
  text += row("instructions", {with_commas(session.instructions())});
  text += row("cycles", {with_commas(session.cycles()) + (is_fast ? " (fast mode: no timing)" : "")});
  text += row("IPC", ipc_of(Reading::of(session.soc()).total(), session.soc(), ""));
  text += window_row(measurements, total) + pipeline_rows(total, session.soc());
  if (measurements.profile.is_exact()) text += row("hottest", hottest(measurements.profile));
  if (parts.process && !parts.process->unknown_calls().empty()) {
    text +=
        row("not served", {fmt::format("system calls {}", fmt::join(parts.process->unknown_calls(), ", "))});
  }
  const double speed = static_cast<double>(session.instructions()) / seconds / 1e6;
  return text + row("host", {fmt::format("{:.3f} s", seconds),
                             fmt::format("{:.2f} million instructions a second", speed)});
}

}  // namespace linxsim
