// The CPU's hardware threads: their architectural state, and the state that they boot with.
#pragma once

#include <linxsim/config.hpp>
#include <vector>

#include "modules/fast/fast.h"
#include "modules/isa/system/tlb.h"
#include "modules/support/owned.hpp"

namespace linxsim {

struct Thread {
  unsigned index = 0;
  Owned<lx_hart> hart{nullptr, nullptr};
  Owned<lx_tlb> dtlb{nullptr, lx_tlb_destroy};
  Owned<lx_fast> fast{nullptr, lx_fast_destroy};  // null until fast mode first runs
};

class Threads {
 public:
  explicit Threads(const CpuConfig& config);

  unsigned size() const { return static_cast<unsigned>(threads_.size()); }
  uint8_t mask() const { return static_cast<uint8_t>((1U << size()) - 1); }  // a bit a thread
  Thread& operator[](unsigned index) { return threads_[index]; }
  Thread& at(unsigned index) { return threads_.at(index); }
  auto begin() { return threads_.begin(); }
  auto end() { return threads_.end(); }
  auto begin() const { return threads_.begin(); }
  auto end() const { return threads_.end(); }

  // Sets what the thread has out of reset, and resets it.
  void boot(unsigned index, uint64_t pc, const std::vector<uint64_t>& registers);
  // Only the count of retired instructions is kept.
  void reset(unsigned index);

  uint64_t instructions() const {
    uint64_t total = 0;
    for (const Thread& thread : threads_) total += thread.hart->instructions;
    return total;
  }
  // Whether every thread waits for an event and no timer of theirs is armed.
  bool idle() const;

 private:
  struct BootState {
    uint64_t pc;
    std::vector<uint64_t> registers;
  };

  const unsigned first_hart_id_;
  std::vector<Thread> threads_;
  std::vector<BootState> boot_states_;
};

}  // namespace linxsim
