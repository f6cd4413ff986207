#include "modules/engines/memory_port/block_memory.hpp"

#include <utility>

#include "tlm/payload.hpp"

namespace linxsim {

using Status = BlockAccess::Status;

std::shared_ptr<lx_iotlb> make_iotlb(unsigned entries) {
  const auto destroy = [](lx_iotlb* iotlb) {
    lx_iotlb_release(iotlb);
    delete iotlb;
  };
  std::shared_ptr<lx_iotlb> iotlb(new lx_iotlb{}, destroy);
  lx_iotlb_init(iotlb.get(), entries);
  return iotlb;
}

MemoryEngine::MemoryEngine(const sc_core::sc_module_name& name, const EngineTiming& timing,
                           const sc_core::sc_time& clock_period, std::shared_ptr<lx_iotlb> iotlb)
    : Engine(name, timing, clock_period), period_(clock_period), iotlb_(std::move(iotlb)) {
  add_counter("read_bursts", "Read bursts asked of memory, also by cancelled blocks", reads_.bursts);
  add_counter("bytes_read", "Bytes of those read bursts", reads_.bytes);
  add_counter("write_bursts", "Write bursts sent to memory", writes_.bursts);
  add_counter("bytes_written", "Bytes of those write bursts", writes_.bytes);
  add_counter("iotlb_lookups", "Pages looked up in the IOTLB, once for each block", translations_.lookups);
  add_counter("iotlb_misses", "Those lookups that started a table walk", translations_.misses);
  add_counter("iotlb_descriptors", "Descriptors of 8 bytes that those walks read", translations_.descriptors);
}

BlockMemory::BlockMemory(MemoryEngine& engine, detail::RunningBlock& block)
    : engine_(engine), block_(block), port_(static_cast<EngineMemoryPort*>(block.access())) {
  if (port_) port_->use_iotlb(*engine.iotlb_, engine.translations_);
}

bool BlockMemory::fail() { return lx_fail_block(&block_.result(), LX_FAULT_ACCESS, 0); }

bool BlockMemory::prepare(const lx_span* spans, size_t count, lx_access access, unsigned burst_bytes) {
  if (!is_alive()) return false;
  Status status = port_->prepare(spans, count, access, burst_bytes);
  if (status == Status::kNeedsPermission && block_.await_permission()) {
    status = port_->prepare(spans, count, access, burst_bytes);
  }
  return status == Status::kDone || fail();
}

void BlockMemory::start(const BurstPlan::Burst& burst, uint64_t not_before, BurstObserver* observer,
                        bool delivers) {
  MemoryEngine::Traffic& traffic = port_->plan().is_write() ? engine_.writes_ : engine_.reads_;
  ++traffic.bursts;
  traffic.bytes += burst.size;
  port_->stream().start(port_->plan(), burst, {periods(engine_.period_, not_before), observer, delivers});
}

BlockMemory::Outcome BlockMemory::finish() {
  const Status status = port_->finish(true);
  if (status == Status::kDone) return Outcome::kDone;
  if (status == Status::kNeedsPermission && block_.await_permission()) return Outcome::kRepeat;
  fail();
  return Outcome::kFailed;
}

bool BlockMemory::preview(const lx_span* spans, size_t count, std::vector<Line>& lines) {
  if (!prepare(spans, count, LX_ACCESS_LOAD, EngineMemoryPort::kLineBytes)) return false;
  for (const BurstPlan::Burst& burst : bursts()) {
    if (!port_->peek(burst)) return false;
    lines.push_back({port_->plan().address_of(burst), burst.physical, burst.size});
  }
  return true;
}

BlockMemory::Ticket BlockMemory::start_read(const std::vector<Line>& lines) {
  port_->prepare_again(lines);
  for (const BurstPlan::Burst& burst : bursts()) {
    if (!port_->is_recent(burst)) start(burst, 0, nullptr, false);
  }
  has_unfinished_reads_ = true;
  return port_->stream().ticket();
}

bool BlockMemory::read(const lx_span* spans, size_t count) {
  Outcome outcome = finish_reads() ? Outcome::kRepeat : Outcome::kFailed;
  while (outcome == Outcome::kRepeat) {
    if (!prepare(spans, count, LX_ACCESS_LOAD, EngineMemoryPort::kLineBytes)) return false;
    for (const BurstPlan::Burst& burst : bursts()) {
      if (!port_->is_recent(burst) || !port_->peek(burst)) start(burst, 0, nullptr);
    }
    outcome = finish();
  }
  return outcome == Outcome::kDone;
}

uint64_t BlockMemory::end_of(Ticket ticket) const {
  const uint64_t end = port_ ? port_->stream().end_of(ticket) : 0, period = engine_.period_.value();
  return end == LX_NEVER || end == 0 ? end : (end * port_->period().value() + period - 1) / period;
}

sc_core::sc_time BlockMemory::time_of(uint64_t cycle) const {
  return cycle == LX_NEVER ? sc_core::sc_max_time() : periods(engine_.period_, cycle);
}

bool BlockMemory::await_answer(Ticket ticket, uint64_t limit) {
  port_->stream().await_answers(ticket, time_of(limit));
  return is_alive();
}

// The CPU's clock may be another than the engine's.
bool BlockMemory::wait_until(uint64_t cycle) {
  port_->stream().await_cycle(time_of(cycle).value() / port_->period().value());
  return is_alive() && block_.sleep_until(cycle);
}

bool BlockMemory::finish_reads() {
  return !std::exchange(has_unfinished_reads_, false) || port_->finish(false) == Status::kDone || fail();
}

bool BlockMemory::post_write(const lx_span* spans, size_t count) {
  if (!finish_reads() || !prepare(spans, count, LX_ACCESS_STORE, EngineMemoryPort::kLineBytes)) return false;
  for (const BurstPlan::Burst& burst : bursts()) start(burst, 0, nullptr);
  return finish() == Outcome::kDone;
}

}  // namespace linxsim
