#include "platform/tools/stats/reading.hpp"

#include <algorithm>

#include "modules/cpu/control.hpp"
#include "platform/soc/parts.hpp"

namespace linxsim {
namespace {

enum { kInstructionsIndex, kCyclesIndex };

void append(Counters& counters, Counters more) {
  std::move(more.begin(), more.end(), std::back_inserter(counters));
}

// A `factor` of -1 subtracts.
void add(Counters& sum, const Counters& term, uint64_t factor) {
  for (size_t i = 0; i < sum.size(); ++i) sum[i].value += factor * term[i].value;
}

Reading& add(Reading& sum, const Reading& term, uint64_t factor) {
  for (size_t core = 0; core < sum.cores.size(); ++core) add(sum.cores[core], term.cores[core], factor);
  add(sum.shared, term.shared, factor);
  return sum;
}

// One that a device has attached to every core.
bool is_shared(const SocParts& parts, size_t binding) {
  return parts.engines.size() > 1 && parts.engines[0][binding] == parts.engines[1][binding];
}

}  // namespace

uint64_t value_of(const Counters& counters, std::string_view name) {
  for (const Counter& counter : counters) {
    if (counter.name == name) return counter.value;
  }
  return 0;
}

Counters group_of(const Counters& counters, std::string_view prefix) {
  Counters group;
  for (const Counter& counter : counters) {
    if (counter.name.rfind(prefix, 0) == 0) {
      group.push_back({counter.name.substr(prefix.size()), counter.description, counter.value});
    }
  }
  return group;
}

Counters engine_counters(Soc& soc, unsigned core) {
  const SocParts& parts = parts_of(soc);
  Counters all;
  for (unsigned binding = 0; binding < parts.engines[core].size(); ++binding) {
    const Engine& engine = *parts.engines[core][binding];
    for (Counter& counter : engine.counters()) {
      if (core > 0 && is_shared(parts, binding)) counter.value = 0;
      all.push_back(std::move(counter));
    }
    const std::string key = std::string("engine.") + engine.basename();
    const lx_engine_slots slots = control_of(soc.cpu(core)).slots_waiting_for(binding);
    all.push_back({key + ".lost_slots", "Retire slots lost waiting for its blocks", slots.all});
    all.push_back({key + ".own_slots",
                   "Those of them in which the block waited for its operands, its turn or the engine's work",
                   slots.own});
  }
  return all;
}

// What an engine block waits for outside its engine is not charged to the engine.
Counters slots_by_cause(const Counters& counters, Soc& soc) {
  Counters causes;
  for (Counter& slots : group_of(counters, "slots.")) {
    if (slots.name == "memory") slots.value += value_of(counters, "wait.memory");
    if (slots.name.rfind("engine_", 0) != 0) causes.push_back(std::move(slots));
  }
  for (const std::string shared : {"interconnect", "tile_file"}) {
    causes.push_back({shared, {}, value_of(counters, "wait." + shared)});
  }
  uint64_t unclaimed = 0;
  for (const std::string own : {"operands", "queue", "array"}) unclaimed += value_of(counters, "wait." + own);
  for (const std::string& name : parts_of(soc).engine_names()) {
    causes.push_back({"engine_" + name, {}, value_of(counters, "engine." + name + ".own_slots")});
    unclaimed -= std::min(unclaimed, causes.back().value);
  }
  causes.push_back({"no_engine", {}, unclaimed});
  return causes;
}

Reading Reading::of(Soc& soc) {
  Reading reading{{}, soc.counters()};
  for (unsigned core = 0; core < soc.cores(); ++core) {
    const Cpu& cpu = soc.cpu(core);
    Counters counters{
        {"instructions", "Instructions retired in either mode", cpu.instructions()},
        {"cycles", "Cycles in either mode; over several cores, those of the longest", cpu.cycles()}};
    append(counters, cpu.counters());
    append(counters, engine_counters(soc, core));
    reading.cores.push_back(std::move(counters));
  }
  return reading;
}

Reading& Reading::operator+=(const Reading& other) { return add(*this, other, 1); }
Reading& Reading::operator-=(const Reading& other) { return add(*this, other, UINT64_MAX); }

Counters Reading::total() const {
  Counters sum = cores.front();
  for (size_t core = 1; core < cores.size(); ++core) {
    const uint64_t longest = std::max(sum[kCyclesIndex].value, cores[core][kCyclesIndex].value);
    add(sum, cores[core], 1);
    sum[kCyclesIndex].value = longest;
  }
  append(sum, shared);
  return sum;
}

std::vector<Rate> rates_of(const Counters& counters, Soc& soc, unsigned cores) {
  const auto count = [&](const std::string& name) { return static_cast<double>(value_of(counters, name)); };
  const double cycles = count("pipeline.cycles"), thousands = count("pipeline.instructions") / 1000;
  const double mispredicted =
      count("branch.conditional_mispredicted") + count("branch.indirect_mispredicted");
  std::vector<Rate> rates{
      {"ipc", "Instructions a cycle in cycle mode, of all cores together",
       count("pipeline.instructions") * cores, cycles},
      {"uops_per_instruction", "Micro-ops retired for each instruction", count("uops.retired"),
       thousands * 1000},
      {"branch.misprediction_rate", "Share of conditional and indirect exits that were mispredicted",
       mispredicted, count("branch.conditional") + count("branch.indirect")},
      {"branch.mpki", "Mispredictions in a thousand instructions", mispredicted, thousands},
      {"lsu.replays_per_load", "Replays for each load retired", count("lsu.replays"), count("lsu.loads")},
      {"lsu.nukes_pki", "Nukes in a thousand instructions", count("flush.nukes"), thousands},
      {"bus.bytes_per_cycle", "Bytes that transactions moved in a cycle",
       count("bus.bytes_read") + count("bus.bytes_written"), count("cycles")},
      {"l2.miss_rate", "Share of lookups that missed", count("l2.misses"),
       count("l2.hits") + count("l2.misses")}};
  for (const std::string cache : {"icache", "dcache", "itlb", "dtlb"}) {
    rates.push_back({cache + ".miss_rate", "Misses for each lookup", count(cache + ".misses"),
                     count(cache + ".lookups")});
    rates.push_back(
        {cache + ".mpki", "Misses in a thousand instructions", count(cache + ".misses"), thousands});
  }
  const double all_slots = cycles * soc.config().cpu.core.commit_width;
  for (const Counter& slots : group_of(counters, "slots.")) {
    rates.push_back(
        {"slots." + slots.name, "Share of all retire slots", static_cast<double>(slots.value), all_slots});
  }
  for (const Counter& queue : group_of(counters, "occupancy.")) {
    rates.push_back({"occupancy." + queue.name, "Mean entries in use in a core",
                     static_cast<double>(queue.value), cycles});
  }
  const SocParts& parts = parts_of(soc);
  for (size_t binding = 0; binding < parts.engines.front().size(); ++binding) {
    const Engine& engine = *parts.engines.front()[binding];
    const std::string key = std::string("engine.") + engine.basename();
    const double instances = engine.timing().instances * (is_shared(parts, binding) ? 1 : cores);
    rates.push_back({key + ".utilization", "Share of its instances' cycles that were busy",
                     count(key + ".busy_cycles"), count("cycles") * instances});
    rates.push_back({key + ".peak_share",
                     "Work done, as a share of what its instances could do at their peak rate",
                     count(key + ".peak_cycles"), count("cycles") * instances});
    rates.push_back(
        {key + ".lost_slots", "Share of all retire slots", count(key + ".lost_slots"), all_slots});
  }
  return rates;
}

}  // namespace linxsim
