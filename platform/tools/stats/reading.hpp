// Every counter of a SoC at one moment. Counters only grow, so a stretch of a run is a difference of
// readings.
#pragma once

#include <linxsim/soc.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace linxsim {

using Counters = std::vector<Counter>;

// 0 if there is no such counter.
uint64_t value_of(const Counters& counters, std::string_view name);
// Those whose names begin with `prefix`, which is taken off.
Counters group_of(const Counters& counters, std::string_view prefix);

// Those of every engine of a core, each followed by the retire slots that it has cost.
Counters engine_counters(Soc& soc, unsigned core);
// The breakdown: slots.*, but with the waits for engines by the engine that ran each block and not by the
// block's type. "no_engine" has the waits for blocks that went to none.
Counters slots_by_cause(const Counters& counters, Soc& soc);

struct Reading {
  // Each has "instructions" and "cycles", then its CPU's counters, then its engines'.
  std::vector<Counters> cores;
  Counters shared;

  static Reading of(Soc& soc);

  Reading& operator+=(const Reading& other);
  Reading& operator-=(const Reading& other);
  // The cores' counters summed, then the shared ones. "cycles" alone is that of the core that has most.
  Counters total() const;
};

struct Rate {
  std::string name, description;
  double numerator, denominator;
};

// Ratios of the counters of `cores` cores. A denominator may be 0.
std::vector<Rate> rates_of(const Counters& counters, Soc& soc, unsigned cores);

}  // namespace linxsim
