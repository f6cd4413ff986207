// TMA: lx_tma_execute() and its timing model, as an engine.
#pragma once

#include "modules/engines/memory_port/block_memory.hpp"
#include "modules/engines/tma/timing.h"

namespace linxsim {

class TmaEngine final : public MemoryEngine {
 public:
  TmaEngine(const sc_core::sc_module_name& name, const EngineConfig& config, std::shared_ptr<lx_iotlb> iotlb);

 private:
  // The limit on the bursts in flight in one direction.
  struct Credits final : BurstObserver {
    Credits(unsigned capacity, const sc_core::sc_time& clock_period);
    Credits(const Credits&) = delete;
    Credits& operator=(const Credits&) = delete;
    ~Credits();
    void burst_ends(const sc_core::sc_time& time) override;

    lx_tma_credits state{};
    const uint64_t period;
    sc_core::sc_event returned;
  };
  struct Transfer;

  void execute(const lx_launch& launch, const lx_engine_host& host, lx_result& result) override;
  void run_block(detail::RunningBlock& block) override;
  bool transfer(Transfer& transfer, const lx_span* spans, size_t count, lx_access access);
  bool issue_bursts(Transfer& transfer, Credits& credits);

  const unsigned burst_bytes_;
  Credits reads_in_flight_, writes_in_flight_;
};

}  // namespace linxsim
