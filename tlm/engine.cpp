// The engine base class. Each accepted block has a thread process, which takes an instance, computes, and
// sleeps through its time. A block that waits for permission gives up its instance and its place in the
// queue, so every place that is taken frees itself and no mix of CPUs can deadlock.
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <fmt/format.h>

#include <linxsim/engine.hpp>

#include <algorithm>
#include <deque>
#include <optional>
#include <random>
#include <tuple>
#include <utility>

#include "tlm/engine_counters.hpp"
#include "tlm/parameter_check.hpp"
#include "tlm/payload.hpp"
#include "tlm/running_block.hpp"

namespace linxsim {
namespace {

using sc_core::sc_time;
using sc_core::sc_time_stamp;

constexpr const char* kReportType = "/linxsim/engine";
constexpr int kStackBytes = 1 << 20;

struct Instance {
  bool busy = false;
  sc_time next_start;
};

}  // namespace

EngineTiming::EngineTiming() : lx_engine_timing{} {
  lx_engine_timing& group = *this;
  LX_ENGINE_PARAMS(LX_SET_DEFAULT, 0, "", 1, "", "")
}

std::string EngineTiming::problem() const {
  const lx_engine_timing& group = *this;
  const std::string prefix;
  LX_ENGINE_PARAMS(LX_RETURN_PROBLEM, 0, "", 1, "", "")
  return {};
}

class Engine::Scheduler {
 public:
  Scheduler(Engine& engine, const EngineTiming& engine_timing, const sc_time& period)
      : timing(engine_timing), engine_(engine), period_(period), random_(timing.seed) {
    const std::string problem = period == sc_core::SC_ZERO_TIME ? "its clock period is 0" : timing.problem();
    if (!problem.empty()) SC_REPORT_ERROR(kReportType, fmt::format("{}: {}", engine.name(), problem).c_str());
    instances_.resize(timing.instances);
    sc_core::sc_spawn_options options;
    options.spawn_method();
    options.dont_initialize();
    options.set_sensitivity(&changed_);
    sc_core::sc_spawn([this] { schedule(); }, "schedule", &options);
  }

  tlm::tlm_sync_enum receive(int cpu, tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                             const sc_time& delay) {
    if (phase == tlm::BEGIN_REQ) return launch(cpu, payload, phase, delay);
    if (phase == tlm::END_RESP) return tlm::TLM_COMPLETED;
    for (const auto& block : blocks_) {
      if (block->payload != &payload) continue;
      if (phase == ENGINE_PERMIT) block->permitted_at = sc_time_stamp() + delay;
      if (phase == ENGINE_CANCEL) block->cancelled_at = sc_time_stamp() + delay;
      block->updated.notify(sc_core::SC_ZERO_TIME);
    }
    return tlm::TLM_ACCEPTED;
  }

  std::vector<Counter> read_counters(const std::string& prefix) const {
    return counters.read(prefix, now(), work_under_way());
  }

  const EngineTiming timing;
  EngineCounters counters;

 private:
  struct Block final : detail::RunningBlock {
    Scheduler* scheduler = nullptr;
    tlm::tlm_generic_payload* payload = nullptr;  // null while this process has no block
    EngineExtension* message = nullptr;
    const LaunchDetails* extra = nullptr;
    lx_engine_host calls{};
    int cpu = 0;
    sc_time arrives_at, permitted_at, cancelled_at, holding_since;
    bool accepted = false, has_place = false, resuming = false;
    Instance* held = nullptr;
    const Instance* ran_on = nullptr;
    const Block* producer = nullptr;  // of its accumulator, until that is in its launch
    uint64_t busy_cycles = 0;         // before holding_since
    std::optional<double> peak_cycles;
    sc_core::sc_event updated;

    const lx_launch& launch() const override { return message->launch; }
    lx_result& result() override { return message->result; }
    const lx_engine_host& host() const override { return calls; }
    const LaunchDetails& details() const override { return *extra; }
    BlockAccess* access() const override { return message->access; }
    uint64_t now() const override { return scheduler->now(); }
    bool sleep_until(uint64_t cycle) override {
      return cycle <= now()
                 ? !cancelled()
                 : Scheduler::sleep_until(*this, sc_time_stamp() + scheduler->duration(cycle - now()));
    }
    bool wait_for(const sc_core::sc_event& event) override {
      if (cancelled_at == sc_core::sc_max_time()) {
        sc_core::wait(updated | event);
      } else if (!cancelled()) {
        sc_core::wait(cancelled_at - sc_time_stamp(), updated | event);
      }
      return !cancelled();
    }
    bool take_instance() override { return scheduler->take_instance(*this); }
    void leave_instance() override { scheduler->leave_instance(*this); }
    unsigned instance() const override { return static_cast<unsigned>(held - scheduler->instances_.data()); }
    uint64_t held_since() const override { return scheduler->cycle_of(holding_since); }
    bool await_permission() override { return scheduler->await_permission(*this); }
    bool cancelled() const override { return cancelled_at <= sc_time_stamp(); }
    bool permitted() const override { return permitted_at <= sc_time_stamp(); }

    void set_peak_cycles(double cycles) override { peak_cycles = cycles; }

    // In cycles at the peak rate, at which it works while it holds an instance.
    double work_so_far() const {
      const double all =
          peak_cycles.value_or(static_cast<double>(message->result.work) / scheduler->timing.throughput);
      return std::min(all, static_cast<double>(busy_cycles + (held ? now() - held_since() : 0)));
    }

    // An accumulator stays in the instance that summed it.
    bool can_run_on(const Instance& candidate) const { return !producer || producer->ran_on == &candidate; }

    void take_accumulator() {
      if (!producer) return;
      lx_tile_value& input = message->launch.inputs[launch().input_count - 1];
      input = std::exchange(producer, nullptr)->message->result.outputs[0];
    }

    // A resumed block is the oldest of its thread. The rest does not depend on the kernel's order.
    auto rank() const {
      return std::make_tuple(!resuming, arrives_at, launch().core, launch().thread, launch().bid);
    }
  };

  sc_time duration(uint64_t cycles) const { return periods(period_, cycles); }
  uint64_t cycle_of(const sc_time& time) const { return time.value() / period_.value(); }
  uint64_t now() const { return cycle_of(sc_time_stamp()); }
  bool has_room() const { return places_taken_ < timing.queue_depth * timing.instances; }

  tlm::tlm_sync_enum launch(int cpu, tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                            const sc_time& delay) {
    auto* message = payload.get_extension<EngineExtension>();
    if (!message) {
      payload.set_response_status(tlm::TLM_COMMAND_ERROR_RESPONSE);
      return tlm::TLM_COMPLETED;
    }
    Block& block = idle_block();
    block.payload = &payload;
    block.message = message;
    auto* details = payload.get_extension<LaunchDetails>();
    if (details) details->keeps_accumulator = engine_.keeps_accumulator();
    block.extra = details ? details : &no_details_;
    block.held_by(LX_HELD_BY_INTERCONNECT);
    block.cpu = cpu;
    block.arrives_at = sc_time_stamp() + delay;
    block.permitted_at = block.cancelled_at = sc_core::sc_max_time();
    block.resuming = false;
    block.busy_cycles = 0;
    block.peak_cycles.reset();
    block.ran_on = nullptr;
    block.producer = producer_of(block);
    if (!has_room() || !refused_.empty()) {
      block.held_by(LX_HELD_BY_QUEUE);
      refused_.push_back(&block);
      return tlm::TLM_ACCEPTED;
    }
    accept(block);
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }

  const Block* producer_of(const Block& block) const {
    const uint64_t bid = block.details().accumulator_bid;
    if (!bid) return nullptr;
    for (const auto& other : blocks_) {
      if (other->payload && other->cpu == block.cpu && other->launch().thread == block.launch().thread &&
          other->launch().bid == bid && other->cancelled_at == sc_core::sc_max_time()) {
        return other.get();
      }
    }
    const std::string text = fmt::format(
        "{}: block {:#x} has answered, so its accumulator must be in the launch", engine_.name(), bid);
    SC_REPORT_ERROR(kReportType, text.c_str());
    return nullptr;
  }

  Block& idle_block() {
    for (const auto& block : blocks_) {
      if (!block->payload) return *block;
    }
    Block& block = *blocks_.emplace_back(std::make_unique<Block>());
    block.scheduler = this;
    block.calls = host_for(block);
    sc_core::sc_spawn_options options;
    options.set_stack_size(kStackBytes);
    sc_core::sc_spawn([this, &block] { serve_for_ever(block); }, sc_core::sc_gen_unique_name("block"),
                      &options);
    return block;
  }

  void accept(Block& block) {
    ++places_taken_;
    block.accepted = block.has_place = true;
    block.updated.notify(sc_core::SC_ZERO_TIME);
  }

  void send(int cpu, tlm::tlm_generic_payload& payload, tlm::tlm_phase phase, sc_time delay = {}) {
    engine_.socket[cpu]->nb_transport_bw(payload, phase, delay);
  }

  // Hands out the places and instances that have come free.
  void schedule() {
    while (!refused_.empty() && has_room()) {
      Block& block = *refused_.front();
      refused_.pop_front();
      block.arrives_at = std::max(block.arrives_at, sc_time_stamp());
      accept(block);
      send(block.cpu, *block.payload, tlm::END_REQ, block.arrives_at - sc_time_stamp());
    }
    for (Instance& instance : instances_) {
      if (instance.busy || waiting_.empty()) continue;
      const auto first =
          std::min_element(waiting_.begin(), waiting_.end(), [&](const Block* a, const Block* b) {
            return a->can_run_on(instance) != b->can_run_on(instance) ? a->can_run_on(instance)
                                                                      : a->rank() < b->rank();
          });
      Block& block = **first;
      if (!block.can_run_on(instance)) continue;
      if (!block.resuming && instance.next_start > sc_time_stamp()) {
        changed_.notify(instance.next_start - sc_time_stamp());
        continue;
      }
      if (!block.resuming) instance.next_start = sc_time_stamp() + duration(timing.issue_interval);
      instance.busy = true;
      block.ran_on = block.held = &instance;
      block.holding_since = sc_time_stamp();
      counters.busy.open(now());
      block.updated.notify();
      waiting_.erase(first);
    }
  }

  // Sleeps until the block is updated, or until `limit`.
  static void wait_for_update(Block& block, const sc_time& limit) {
    const sc_time until = std::min(limit, block.cancelled_at);
    if (until == sc_core::sc_max_time()) return sc_core::wait(block.updated);
    sc_core::wait(until - sc_time_stamp(), block.updated);
  }

  // This and the other waits are false once the block is cancelled.
  static bool sleep_until(Block& block, const sc_time& time) {
    while (!block.cancelled() && sc_time_stamp() < time) wait_for_update(block, time);
    return !block.cancelled();
  }

  bool take_instance(Block& block) {
    counters.queue_wait.open(now());
    block.held_by(LX_HELD_BY_QUEUE);
    waiting_.push_back(&block);
    changed_.notify(sc_core::SC_ZERO_TIME);
    while (!block.held && !block.cancelled()) wait_for_update(block, sc_core::sc_max_time());
    if (!block.held) waiting_.erase(std::find(waiting_.begin(), waiting_.end(), &block));
    counters.queue_wait.close(now());
    block.take_accumulator();
    block.held_by(LX_HELD_BY_ARRAY);
    block.message->started = block.holding_since = sc_time_stamp();
    return !block.cancelled();
  }

  void leave_instance(Block& block) {
    if (!block.held) return;
    block.busy_cycles += now() - block.held_since();
    counters.busy.close(now());
    block.held->busy = false;
    block.held = nullptr;
    if (!waiting_.empty()) changed_.notify(sc_core::SC_ZERO_TIME);
  }

  void leave_place(Block& block) {
    places_taken_ -= block.has_place;
    block.has_place = false;
    if (!refused_.empty()) changed_.notify(sc_core::SC_ZERO_TIME);
  }

  bool await_permission(Block& block) {
    if (block.permitted() || block.cancelled()) return !block.cancelled();
    const bool had_instance = block.held != nullptr;
    leave_instance(block);
    leave_place(block);
    block.held_by(LX_HELD_BY_QUEUE);
    counters.permission_wait.open(now());
    while (!block.permitted() && !block.cancelled()) wait_for_update(block, block.permitted_at);
    counters.permission_wait.close(now());
    block.resuming = true;
    return !block.cancelled() && (!had_instance || take_instance(block));
  }

  // Makes a call to the CPU, and makes it again with permission if it needs that.
  template <class Call>
  static bool access(void* context, Call call) {
    Block& block = *static_cast<Block*>(context);
    BlockAccess::Status status = call(block);
    if (status == BlockAccess::Status::kNeedsPermission && block.scheduler->await_permission(block)) {
      status = call(block);
    }
    return status == BlockAccess::Status::kDone || lx_fail_block(&block.message->result, LX_FAULT_ACCESS, 0);
  }

  static lx_engine_host host_for(Block& served) {
    lx_engine_host host{};
    host.context = &served;
    host.fetch = [](void* context, uint64_t pc, uint64_t* bits) {
      return access(context, [&](Block& block) { return block.message->access->fetch(pc, *bits); });
    };
    host.read = [](void* context, const lx_span* spans, size_t count) {
      return access(context, [&](Block& block) { return block.message->access->read(spans, count); });
    };
    host.write = [](void* context, const lx_span* spans, size_t count) {
      return access(context, [&](Block& block) { return block.message->access->write(spans, count); });
    };
    host.read_register = [](void* context, unsigned index, uint64_t* value) {
      return access(context,
                    [&](Block& block) { return block.message->access->read_register(index, *value); });
    };
    host.lock_memory = [](void* context) {
      return access(context, [](Block& block) { return block.message->access->lock_memory(); });
    };
    host.await_permission = [](void* context) {
      return access(context, [](Block& block) {
        return block.permitted() ? BlockAccess::Status::kDone : BlockAccess::Status::kNeedsPermission;
      });
    };
    return host;
  }

  void work_on(Block& block) {
    EngineExtension& message = *block.message;
    if (!sleep_until(block, block.arrives_at)) return;
    engine_.run_block(block);
    if (message.access) message.access->unlock_memory();
    leave_instance(block);
    block.held_by(LX_HELD_BY_ARRAY);
    const uint64_t jitter = timing.jitter ? random_() % (timing.jitter + 1ULL) : 0;
    sleep_until(block, sc_time_stamp() + duration(timing.latency + jitter));
  }

  double work_under_way() const {
    double cycles = 0;
    for (const auto& block : blocks_) cycles += block->payload ? block->work_so_far() : 0;
    return cycles;
  }

  // The block's result leaves with its response.
  void pass_on_accumulator(Block& block) {
    block.producer = nullptr;
    if (!block.launch().writes_accumulator) return;
    for (const auto& consumer : blocks_) {
      if (consumer->producer != &block) continue;
      consumer->take_accumulator();
      changed_.notify(sc_core::SC_ZERO_TIME);
    }
  }

  void count(const Block& block) {
    if (block.cancelled_at != sc_core::sc_max_time()) {
      ++counters.cancelled_blocks;
      counters.cancelled_cycles += block.busy_cycles;
      counters.peak.before_taking_back(work_under_way());
    } else {
      counters.peak.add(block.work_so_far());
      ++counters.blocks;
      counters.work += block.message->result.work;
      counters.faults += block.message->result.fault != LX_FAULT_NONE;
    }
  }

  [[noreturn]] void serve_for_ever(Block& block) {
    for (;;) {
      while (!block.accepted) sc_core::wait(block.updated);
      work_on(block);
      leave_instance(block);
      leave_place(block);
      count(block);
      pass_on_accumulator(block);
      tlm::tlm_generic_payload& payload = *std::exchange(block.payload, nullptr);
      block.accepted = false;
      payload.set_response_status(tlm::TLM_OK_RESPONSE);
      send(block.cpu, payload, tlm::BEGIN_RESP);
    }
  }

  Engine& engine_;
  const sc_time period_;
  const LaunchDetails no_details_{};
  std::mt19937_64 random_;
  std::vector<Instance> instances_;
  std::vector<std::unique_ptr<Block>> blocks_;
  std::deque<Block*> refused_;   // launches whose END_REQ is withheld
  std::vector<Block*> waiting_;  // for an instance
  unsigned places_taken_ = 0;
  sc_core::sc_event changed_;
};

Engine::Engine(const sc_core::sc_module_name& name, const EngineTiming& timing, const sc_time& clock_period)
    : sc_module(name), scheduler_(std::make_unique<Scheduler>(*this, timing, clock_period)) {
  socket.register_nb_transport_fw(this, &Engine::receive);
}

Engine::~Engine() = default;

const EngineTiming& Engine::timing() const { return scheduler_->timing; }

std::vector<Counter> Engine::counters() const {
  return scheduler_->read_counters(fmt::format("engine.{}.", basename()));
}

void Engine::add_counter(const std::string& name, const std::string& description, const uint64_t& value) {
  scheduler_->counters.added.push_back({name, description, &value});
}

void Engine::run_block(detail::RunningBlock& block) {
  if (!block.take_instance()) return;
  execute(block.launch(), block.host(), block.result());
  if (block.access()) block.access()->unlock_memory();
  if (block.result().fault != LX_FAULT_NONE) return;
  block.held_by(LX_HELD_BY_ARRAY);
  const uint64_t cycles = busy_cycles(block.launch(), block.result());
  // An engine that states only a time has no other peak.
  if (block.result().work == 0) block.set_peak_cycles(static_cast<double>(cycles));
  block.sleep_until(block.held_since() + std::min(cycles, UINT64_MAX - block.held_since()));
}

uint64_t Engine::busy_cycles(const lx_launch& /*launch*/, const lx_result& result) const {
  return (result.work + timing().throughput - 1) / timing().throughput;
}

tlm::tlm_sync_enum Engine::receive(int cpu, tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                   sc_time& delay) {
  return scheduler_->receive(cpu, payload, phase, delay);
}

}  // namespace linxsim
