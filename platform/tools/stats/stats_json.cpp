#include <nlohmann/json.hpp>

#include "modules/isa/syntax/print.h"
#include "platform/soc/parts.hpp"
#include "platform/support/engine_name.hpp"
#include "platform/tools/config/config_json.hpp"
#include "platform/tools/session/session.hpp"
#include "platform/tools/stats/schema.hpp"
#include "platform/tools/stats/statistics.hpp"

namespace linxsim {
namespace {

using Json = nlohmann::ordered_json;

Json optional_json(const std::optional<uint64_t>& value) { return value ? Json(*value) : Json(); }

Json run_json(const RunOptions& options, const Image& image) {
  Json run;
  run["files"] = options.program.files;
  run["image_digest"] = image.digest();
  run["arguments"] = options.program.arguments;
  run["environment"] = options.program.environment;
  run["defines"] = options.program.defines;
  run["entry"] = options.program.entry;
  run["mode"] = options.config.cpu.mode == Mode::kFast ? "fast" : "cycle";
  run["check"] = options.config.cpu.check;
  run["fast_forward"] = optional_json(options.fast_forward);
  run["warmup"] = optional_json(options.warmup);
  run["max_instructions"] = optional_json(options.max_instructions);
  run["max_cycles"] = optional_json(options.max_cycles);
  return run;
}

void add_counters(Json& object, const Counters& counters, Soc& soc, unsigned cores) {
  for (const Counter& counter : counters) object["counters"][counter.name] = counter.value;
  for (const Rate& rate : rates_of(counters, soc, cores)) {
    object["rates"][rate.name] = rate.denominator > 0 ? Json(rate.numerator / rate.denominator) : Json();
  }
}

Json samples_json(const Timeline& timeline) {
  Json samples = Json::object();
  for (const Timeline::Series& series : timeline.series()) {
    uint64_t before = 0;
    for (const uint64_t total : series.totals)
      samples[series.name].push_back(total - std::exchange(before, total));
  }
  return samples;
}

Json profile_json(const Profile& profile) {
  Json result;
  result["exact"] = profile.is_exact();
  result["symbols"] = Json::array();
  for (const Profile::Entry& entry : profile.by_cycles()) {
    Json symbol;
    symbol["name"] = entry.name;
    symbol["address"] = entry.address;
    symbol["cycles"] = entry.cycles;
    if (profile.is_exact()) symbol["instructions"] = entry.instructions;
    result["symbols"].push_back(std::move(symbol));
  }
  return result;
}

Json blocks_json(const BlockLog& log, const SocParts& parts) {
  const std::vector<std::string> engines = parts.engine_names();
  Json blocks;
  blocks["omitted"] = log.omitted();
  blocks["launches"] = Json::array();
  for (const BlockLog::Entry& entry : log.entries()) {
    char start[128] = "";
    if (entry.raw) lx_print(entry.raw, entry.pc, start, sizeof start);
    Json& block = blocks["launches"].emplace_back();
    block["bid"] = entry.bid;
    block["core"] = entry.core;
    block["thread"] = entry.thread;
    block["engine"] = engine_name(engines, entry.engine);
    block["pc"] = entry.pc;
    block["symbol"] = parts.image.describe(entry.pc);
    block["start"] = start;
    block["decoded"] = entry.decoded;
    block["launched"] = entry.launched;
    block["started"] = optional_json(entry.started);
    block["responded"] = optional_json(entry.responded);
    block["ended"] = optional_json(entry.ended);
    block["flushed"] = entry.flushed;
  }
  return blocks;
}

}  // namespace

std::string stats_json(const Measurements& measurements) {
  Session& session = measurements.session;
  Soc& soc = session.soc();
  const Ending& ending = *session.ending();
  Json stats;
  stats["schema_version"] = kStatsSchemaVersion;
  stats["linxsim_version"] = LINXSIM_VERSION;
  stats["instructions"] = session.instructions();
  stats["cycles"] = session.cycles();
  stats["host_seconds"] = session.host_seconds();
  stats["exit_code"] = ending.status;
  stats["end"]["reason"] = ending.reason;
  stats["end"]["message"] = ending.message;
  stats["end"]["guest_code"] = ending.reason == "exit" ? Json(soc.exit_code()) : Json();
  stats["run"] = run_json(session.options(), parts_of(soc).image);
  stats["config"] = config_json(session.options().config);
  stats["window"]["warm"] = measurements.window.is_warm();
  stats["window"]["regions"] = measurements.window.regions();
  const Reading reading = measurements.window.counters();
  add_counters(stats, reading.total(), soc, soc.cores());
  for (const Counters& core : reading.cores) add_counters(stats["cores"].emplace_back(), core, soc, 1);
  stats["samples"] = samples_json(measurements.timeline);
  stats["profile"] = profile_json(measurements.profile);
  stats["blocks"] = blocks_json(measurements.blocks, parts_of(soc));
  return stats.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace linxsim
