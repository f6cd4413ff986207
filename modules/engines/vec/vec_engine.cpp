#include "modules/engines/vec/vec_engine.hpp"

#include <deque>
#include <unordered_map>
#include <utility>

#include "modules/engines/vec/vec.h"

namespace linxsim {
namespace {

// What lx_vec_execute() asks of the simulation, for one block.
class Run {
 public:
  Run(MemoryEngine& engine, detail::RunningBlock& block) : block_(block), memory_(engine, block) {}

  void execute(const lx_vec_model_params& params, uint64_t throughput) {
    lx_vec_engine engine{};
    engine.params = params;
    engine.throughput = throughput;
    engine.clock.context = this;
    engine.clock.now = [](void* run) { return of(run).block_.now(); };
    engine.clock.wait = [](void* run, uint64_t cycle, bool for_memory) {
      return of(run).wait(cycle, for_memory);
    };
    engine.clock.start_read = [](void* run, uint32_t read) { of(run).start_read(read); };
    engine.clock.read_ends_at = [](void* run, uint32_t read) { return of(run).read_ends_at(read); };
    engine.preview = [](void* run, const lx_span* spans, size_t count) {
      return of(run).preview(spans, count);
    };
    engine.read = [](void* run, const lx_span* spans, size_t count) {
      return of(run).memory_.read(spans, count);
    };
    engine.write = [](void* run, const lx_span* spans, size_t count) {
      return of(run).memory_.post_write(spans, count);
    };
    engine.leave_lanes = [](void* run) { of(run).block_.leave_instance(); };
    if (lx_vec_execute(&engine, &block_.launch(), &block_.host(), &block_.result())) memory_.finish_reads();
  }

 private:
  struct Read {
    std::vector<BlockMemory::Line> lines;
    BlockMemory::Ticket ticket = 0;
  };

  static Run& of(void* context) { return *static_cast<Run*>(context); }

  uint32_t preview(const lx_span* spans, size_t count) {
    Read read;
    if (!memory_.preview(spans, count, read.lines)) return 0;
    reads_.emplace(++last_read_, std::move(read));
    return last_read_;
  }

  void start_read(uint32_t number) {
    Read& read = reads_.at(number);
    read.ticket = memory_.start_read(read.lines);
    started_.push_back(number);
  }

  uint64_t read_ends_at(uint32_t number) {
    const auto read = reads_.find(number);
    const uint64_t end = memory_.end_of(read->second.ticket);
    if (end == LX_NEVER) return end;
    reads_.erase(read);
    while (!started_.empty() && reads_.count(started_.front()) == 0) started_.pop_front();
    return end;
  }

  // Reads end in the order in which they started, so only the oldest can be the next.
  bool wait(uint64_t cycle, bool for_memory) {
    if (!for_memory) return block_.sleep_until(cycle);
    const bool is_alive = started_.empty() ? memory_.wait_until(cycle)
                                           : memory_.await_answer(reads_.at(started_.front()).ticket, cycle);
    return is_alive && !block_.cancelled();
  }

  detail::RunningBlock& block_;
  BlockMemory memory_;
  std::unordered_map<uint32_t, Read> reads_;  // whose end the model has not been told
  std::deque<uint32_t> started_;              // those of them that have started, oldest first
  uint32_t last_read_ = 0;
};

}  // namespace

VecEngine::VecEngine(const sc_core::sc_module_name& name, const EngineConfig& config,
                     std::shared_ptr<lx_iotlb> iotlb)
    : MemoryEngine(name, config.vec, config.clock_period, std::move(iotlb)), params_(config.vec_model) {}

// A body's values and its time are worked out together, so run_block() does both.
void VecEngine::execute(const lx_launch& /*launch*/, const lx_engine_host& /*host*/, lx_result& /*result*/) {}

void VecEngine::run_block(detail::RunningBlock& block) {
  if (block.take_instance()) Run(*this, block).execute(params_, timing().throughput);
}

}  // namespace linxsim
