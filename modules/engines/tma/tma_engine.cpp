#include "modules/engines/tma/tma_engine.hpp"

#include <utility>

#include "modules/engines/builtin.h"

namespace linxsim {

struct TmaEngine::Transfer {
  TmaEngine& engine;
  detail::RunningBlock& block;
  BlockMemory memory;
  bool has_had_instance = false;
};

TmaEngine::Credits::Credits(unsigned capacity, const sc_core::sc_time& clock_period)
    : period(clock_period.value()) {
  lx_tma_credits_init(&state, capacity);
}

TmaEngine::Credits::~Credits() { lx_tma_credits_release(&state); }

void TmaEngine::Credits::burst_ends(const sc_core::sc_time& time) {
  if (state.count == 0) returned.notify(sc_core::SC_ZERO_TIME);
  lx_tma_credits_return(&state, (time.value() + period - 1) / period);
}

TmaEngine::TmaEngine(const sc_core::sc_module_name& name, const EngineConfig& config,
                     std::shared_ptr<lx_iotlb> iotlb)
    : MemoryEngine(name, config.tma, config.clock_period, std::move(iotlb)),
      burst_bytes_(config.tma_model.burst_bytes),
      reads_in_flight_(config.tma_model.reads_in_flight, config.clock_period),
      writes_in_flight_(config.tma_model.writes_in_flight, config.clock_period) {}

void TmaEngine::execute(const lx_launch& launch, const lx_engine_host& host, lx_result& result) {
  lx_tma_execute(&launch, &host, &result);
}

// The instance is held from the first burst to the last, and not for their round trip.
bool TmaEngine::issue_bursts(Transfer& transfer, Credits& credits) {
  detail::RunningBlock& block = transfer.block;
  transfer.has_had_instance = true;
  if (!block.take_instance()) return false;
  lx_tma_issue issue = lx_tma_begin(timing().throughput, block.now());
  const uint64_t unhindered_end = block.now() + busy_cycles(block.launch(), block.result());
  for (const BurstPlan::Burst& burst : transfer.memory.bursts()) {
    uint64_t cycle = 0;
    while (!lx_tma_issue_burst(&issue, &credits.state, burst.useful_bytes, &cycle)) {
      block.held_by(block.now() < unhindered_end ? LX_HELD_BY_ARRAY : LX_HELD_BY_MEMORY);
      if (!block.wait_for(credits.returned)) return false;
    }
    transfer.memory.start(burst, cycle, &credits);
  }
  if (!block.sleep_until(unhindered_end)) return false;
  block.held_by(LX_HELD_BY_MEMORY);
  if (!block.sleep_until(lx_tma_issue_end(&issue))) return false;
  block.held_by(LX_HELD_BY_ARRAY);
  block.leave_instance();
  return true;
}

bool TmaEngine::transfer(Transfer& transfer, const lx_span* spans, size_t count, lx_access access) {
  BlockMemory::Outcome outcome = BlockMemory::Outcome::kRepeat;
  while (outcome == BlockMemory::Outcome::kRepeat) {
    if (!transfer.memory.prepare(spans, count, access, burst_bytes_)) return false;
    if (!issue_bursts(transfer, access == LX_ACCESS_STORE ? writes_in_flight_ : reads_in_flight_)) {
      return lx_fail_block(&transfer.block.result(), LX_FAULT_ACCESS, 0);
    }
    outcome = transfer.memory.finish();
  }
  return outcome == BlockMemory::Outcome::kDone;
}

void TmaEngine::run_block(detail::RunningBlock& block) {
  Transfer state{*this, block, {*this, block}};
  lx_engine_host host{};
  host.context = &state;
  host.read = [](void* context, const lx_span* spans, size_t count) {
    Transfer& running = *static_cast<Transfer*>(context);
    return running.engine.transfer(running, spans, count, LX_ACCESS_LOAD);
  };
  host.write = [](void* context, const lx_span* spans, size_t count) {
    Transfer& running = *static_cast<Transfer*>(context);
    return running.engine.transfer(running, spans, count, LX_ACCESS_STORE);
  };
  execute(block.launch(), host, block.result());
  // What is left is a TMOV, or a block that has faulted before its first burst.
  if (state.has_had_instance || block.cancelled() || !block.take_instance()) return;
  if (block.result().fault != LX_FAULT_NONE) return;
  block.sleep_until(block.now() + busy_cycles(block.launch(), block.result()));
}

}  // namespace linxsim
