// The CPU's counters over both modes: the pipeline's, the bus port's and fast mode's.
#pragma once

#include <linxsim/cpu.hpp>
#include <vector>

#include "modules/cpu/run/time_slice.hpp"
#include "modules/pipeline/pipeline.hpp"
#include "tlm/bus_port.hpp"

namespace linxsim {

class CpuCounters {
 public:
  CpuCounters(Pipeline& pipeline, const BusPort& bus, const TimeSlice& slice)
      : pipeline_(pipeline), bus_(bus), slice_(slice) {}

  uint64_t cycles() const {
    return in_fast_mode_ ? cycles_before_ + (slice_.cycles() - fast_since_)
                         : pipeline_.cycles() + fast_cycles_;
  }
  uint64_t read(lx_counter which) const { return pipeline_.counter(which) + outside_pipeline(which); }
  std::vector<Counter> read_all() const;

  // The guest's CYCLE register, which a checkpoint may set.
  uint64_t cycle_register() const { return cycle_register_base_ + cycles(); }
  void set_cycle_register(uint64_t value) { cycle_register_base_ = value - cycles(); }

  void begin_fast_mode();
  void end_fast_mode();
  void count_fast_interrupt() { ++fast_interrupts_; }

 private:
  uint64_t outside_pipeline(lx_counter which) const;

  Pipeline& pipeline_;
  const BusPort& bus_;
  const TimeSlice& slice_;
  uint64_t fast_cycles_ = 0, fast_interrupts_ = 0;
  uint64_t cycles_before_ = 0, fast_since_ = 0;  // cycles() and the guest's clock when fast mode began
  uint64_t cycle_register_base_ = 0;
  bool in_fast_mode_ = false;
};

}  // namespace linxsim
