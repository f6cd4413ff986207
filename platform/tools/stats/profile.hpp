// Where the harts spend their cycles, by symbol.
#pragma once

#include <linxsim/soc.hpp>

#include <random>
#include <string>
#include <unordered_map>
#include <vector>

#include "platform/tools/stats/window.hpp"
#include "sw/tools/image/image.h"

namespace linxsim {

class Profile {
 public:
  struct Entry {
    std::string name;
    uint64_t address = 0, cycles = 0, instructions = 0;
  };

  // An exact profile watches every retirement, and also counts instructions. Otherwise call sample().
  Profile(Soc& soc, const Window& window, bool exact);

  bool is_exact() const { return exact_; }
  // Charges the cycles since the last sample to where each hart now stands.
  void sample(uint64_t now);
  // When to sample next, at a random distance so that no loop keeps step with it.
  uint64_t due() const { return due_; }
  void clear() { entries_.clear(); }
  std::vector<Entry> by_cycles() const;

 private:
  Entry& entry_at(uint64_t pc);

  Soc& soc_;
  const Window& window_;
  bool exact_;
  std::unordered_map<const lx_symbol*, Entry> entries_;
  std::vector<uint64_t> charged_until_;  // by hart
  std::minstd_rand random_;
  uint64_t due_ = 1;
};

}  // namespace linxsim
