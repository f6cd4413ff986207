// Memory for a built-in engine that overlaps its accesses: it starts a read now and learns later when that
// ends, and its writes are posted.
#pragma once

#include <linxsim/engine.hpp>

#include <memory>

#include "modules/engines/memory_port/engine_memory_port.hpp"
#include "tlm/running_block.hpp"

namespace linxsim {

// TMA and VEC share one.
std::shared_ptr<lx_iotlb> make_iotlb(unsigned entries);

// An engine that reaches memory only through its blocks' ports. Snoops therefore see all that it reads and
// writes, so a CPU lets its blocks pass older writes.
class MemoryEngine : public Engine {
 public:
  MemoryEngine(const sc_core::sc_module_name& name, const EngineTiming& timing,
               const sc_core::sc_time& clock_period, std::shared_ptr<lx_iotlb> iotlb);

 private:
  friend class BlockMemory;

  struct Traffic {
    uint64_t bursts = 0, bytes = 0;
  };

  const sc_core::sc_time period_;
  const std::shared_ptr<lx_iotlb> iotlb_;
  Traffic reads_, writes_;
  IoTranslator::Counts translations_;
};

// One for each block, on the stack of run_block(). Cycles are the engine's. Calls wait for permission where
// they need it, and for table walks. False means that the block has faulted or was cancelled, and its result
// says so.
class BlockMemory {
 public:
  // Stands for a read and every read that was started before it.
  using Ticket = BurstStream::Ticket;
  using Line = EngineMemoryPort::Line;

  BlockMemory(MemoryEngine& engine, detail::RunningBlock& block);

  // A read in two steps. This fills the spans with no transaction, and lists the bursts that would carry
  // them. It is also false, with no fault, if a transaction is needed: use read() then.
  bool preview(const lx_span* spans, size_t count, std::vector<Line>& lines);
  // This starts those bursts, for their time only.
  Ticket start_read(const std::vector<Line>& lines);
  // The cycle in which the read ends, or LX_NEVER while a burst of it has yet to be answered.
  uint64_t end_of(Ticket ticket) const;
  // Waits until end_of() is known, which is often long before that cycle, or until the cycle `limit`.
  bool await_answer(Ticket ticket, uint64_t limit);
  // Sleeps, as a wait for the reads under way.
  bool wait_until(uint64_t cycle);
  // A read that waits for its data.
  bool read(const lx_span* spans, size_t count);
  // Waits for every read, and reports their bus errors. A block that has started any must call it.
  bool finish_reads();
  // Finishes the reads, translates and probes every span, and returns once memory has taken the writes.
  // Their responses come later, and the CPU waits for them where it waits for its own stores.
  bool post_write(const lx_span* spans, size_t count);

  // For an engine that paces the bursts itself: prepare(), start() for each of bursts(), then finish().
  bool prepare(const lx_span* spans, size_t count, lx_access access, unsigned burst_bytes);
  const std::vector<BurstPlan::Burst>& bursts() const { return port_->plan().bursts(); }
  void start(const BurstPlan::Burst& burst, uint64_t not_before, BurstObserver* observer,
             bool delivers = true);
  // kRepeat: an early read has failed. The block has permission now, and should prepare it again.
  enum class Outcome { kDone, kFailed, kRepeat };
  Outcome finish();

 private:
  bool fail();
  sc_core::sc_time time_of(uint64_t cycle) const;
  bool is_alive() { return (port_ && port_->block()) || fail(); }

  MemoryEngine& engine_;
  detail::RunningBlock& block_;
  EngineMemoryPort* const port_;  // null if the initiator offers none
  bool has_unfinished_reads_ = false;
};

}  // namespace linxsim
