// The cycle-accurate core, as the CPU sees it. Its units and their tables are private.
#pragma once

#include <linxsim/config.hpp>

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <systemc>
#include <vector>

#include "modules/pipeline/ports/engine_port.h"
#include "modules/pipeline/ports/memory_port.h"
#include "modules/pipeline/ports/run_control.h"
#include "modules/pipeline/state/counters.h"
#include "modules/pipeline/state/probe.h"
#include "modules/policies/policies.h"
#include "modules/support/owned.hpp"

namespace linxsim {

class Pipeline : public sc_core::sc_module {
 public:
  // All of it must outlive the pipeline. Each hart brings its DTLB, which the CPU invalidates.
  struct Connections {
    std::vector<lx_hart*> harts;
    lx_memory_port memory;
    lx_engine_port engines;
    lx_rob_control* control;
    lx_policies policies;
  };

  Pipeline(const sc_core::sc_module_name& name, const CpuConfig& config, const Connections& connections);
  ~Pipeline() override;

  // The threads go on from their harts in the next cycle, until `control` stops them.
  void start();
  bool running() const;
  // Stops at once, without draining.
  void abandon();
  // Once it has stopped: cancels the clock's alarms.
  void finish();

  // Cycle n begins at n clock periods. The clock ticks only in cycles for which someone has woken it.
  uint64_t now();
  void wake();  // in the next cycle
  void wake_at(uint64_t cycle);

  // The cycles that it has run.
  uint64_t cycles();
  // The bus's counters are 0 here.
  std::array<uint64_t, LX_COUNTER_COUNT> counters();
  uint64_t counter(lx_counter which);
  // Retire slots lost waiting for the blocks of one engine.
  lx_engine_slots slots_waiting_for(unsigned binding);

  const lx_history& history(unsigned thread) const;
  void clear_history(unsigned thread);
  lx_drain_progress drained(unsigned thread) const;

  // For an atomic in a serial step, between cycles. A hit counts as a use.
  bool dcache_has(uint64_t address);
  void fill_dcache(uint64_t address);

  // These two go on wires, and take effect a delta cycle later.
  // Another writer has changed these bytes, which the threads of the mask may have read early.
  void snoop(uint64_t address, uint64_t size, unsigned thread_mask, bool invalidate_dcache);
  // Invalidates the caches, the predictors, or this thread's ITLB and the translations in flight.
  void maintain(unsigned thread, const lx_maintenance& request);
  // A BID for a block that runs outside the pipeline, so that none repeats across modes.
  uint64_t take_bid(unsigned thread);
  void set_interrupt_lines(uint32_t lines);  // eight a thread

  void set_probe(const lx_probe* probe);
  void trace_signals(sc_core::sc_trace_file* file) const;
  // Before the end of elaboration: makes the kernel run the units in another order. No result may change.
  void shuffle_units(unsigned seed) { order_seed_ = seed; }
  // Before the end of elaboration: checks the invariants after every cycle, and calls `on_broken` if one is.
  void audit(std::function<void(const char* rule)> on_broken);
  std::string describe() const;

 private:
  using SC_CURRENT_USER_MODULE = Pipeline;
  class Wiring;
  struct Audit;

  void before_end_of_elaboration() override;
  void audit_cycle();
  void report_broken_rule();
  uint64_t sum_over_units(size_t which) const;

  std::unique_ptr<Wiring> units_;
  std::unique_ptr<Audit> audit_;
  uint64_t translation_epoch_ = 0;
  unsigned order_seed_ = 0;
};

}  // namespace linxsim
