// The counters that every engine has. A span of time counts as it passes, not at its end, so that the
// difference of two readings holds just what lay between them.
#pragma once

#include <linxsim/cpu.hpp>

#include <cstdint>
#include <string>
#include <vector>

namespace linxsim {

// Cycles summed over any number of spans, some of which may be open.
class CycleSum {
 public:
  void open(uint64_t now) { change(now, 1); }
  void close(uint64_t now) { change(now, -1); }
  uint64_t at(uint64_t now) const { return sum_ + open_ * (now - since_); }

 private:
  void change(uint64_t now, int spans) {
    sum_ = at(now);
    since_ = now;
    open_ += spans;
  }

  uint64_t sum_ = 0, since_ = 0;
  unsigned open_ = 0;
};

// Work done, as the cycles that it takes at the peak rate. That of a cancelled block is taken back, but a
// counter only grows: it stands still until later work has made that up.
class PeakCycles {
 public:
  void add(double cycles) { answered_ += cycles; }
  // `under_way` is the work so far of the blocks that have not answered.
  uint64_t with(double under_way) const;
  void before_taking_back(double under_way) { least_ = with(under_way); }

 private:
  double answered_ = 0;
  uint64_t least_ = 0;
};

struct EngineCounters {
  struct Added {
    std::string name, description;
    const uint64_t* value;
  };

  uint64_t blocks = 0, work = 0, faults = 0, cancelled_blocks = 0, cancelled_cycles = 0;
  CycleSum busy, queue_wait, permission_wait;
  PeakCycles peak;
  std::vector<Added> added;

  std::vector<Counter> read(const std::string& prefix, uint64_t now, double work_under_way) const;
};

}  // namespace linxsim
