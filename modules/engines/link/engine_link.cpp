#include "modules/engines/link/engine_link.hpp"

#include <linxsim/engine.hpp>

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "modules/engines/link/launch.hpp"
#include "modules/engines/memory_port/block_memory.hpp"
#include "tlm/payload.hpp"

namespace linxsim {
namespace {

using sc_core::sc_time;
using sc_core::sc_time_stamp;

struct Binding {
  const Launch* unaccepted = nullptr;
  uint64_t free_at = 0;  // the cycle of the next launch, so that the order of processes decides nothing
};

}  // namespace

struct EngineLink::Impl : tlm::tlm_bw_transport_if<> {
  Impl(EngineSocket& engine_socket, BusPort& bus_port, const CpuConfig& cpu_config,
       std::function<const lx_hart&(unsigned)> hart_of, std::function<void(uint64_t)> waker)
      : socket(engine_socket),
        bus(bus_port),
        config(cpu_config),
        bus_delay(time_of(config.tile.bus_latency)),
        hart(std::move(hart_of)),
        wake(std::move(waker)) {}

  uint64_t cycle_of(const sc_time& time) const { return time.value() / config.clock_period.value(); }
  sc_time time_of(uint64_t cycle) const { return periods(config.clock_period, cycle); }

  Launch& free_launch() {
    for (const auto& launch : launches) {
      if (launch->is_reusable()) return *launch;
    }
    return *launches.emplace_back(std::make_unique<Launch>(bus, config));
  }

  Launch* launch_of(const lx_job& block) const {
    for (const auto& launch : launches) {
      if (launch->block() == &block) return launch.get();
    }
    return nullptr;
  }

  void send(lx_job& block, int binding) {
    Launch& launch = free_launch();
    launch.begin(block, hart(block.thread), binding, sc_time_stamp() + bus_delay);
    bindings[binding] = {&launch, LX_NEVER};

    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    sc_time delay = bus_delay;
    const tlm::tlm_sync_enum status = socket[binding]->nb_transport_fw(launch.payload(), phase, delay);
    block.kept_inside = launch.details().keeps_accumulator;
    if (status == tlm::TLM_ACCEPTED) return;
    const bool only_accepted = status == tlm::TLM_UPDATED && phase != tlm::BEGIN_RESP;
    // A place is reserved as the launch leaves, like a credit, so a slow bus does not slow the next launch.
    accepted(launch, only_accepted ? delay - std::min(delay, bus_delay) : delay);
    if (only_accepted) return;
    if (status == tlm::TLM_UPDATED) send_phase(launch, tlm::END_RESP, delay);
    responded(launch, delay);
  }

  void send_phase(Launch& launch, tlm::tlm_phase phase, sc_time delay) {
    socket[launch.binding()]->nb_transport_fw(launch.payload(), phase, delay);
  }

  // False if the engine had accepted it before.
  bool accepted(const Launch& launch, const sc_time& delay) {
    Binding& binding = bindings[launch.binding()];
    if (binding.unaccepted != &launch) return false;
    binding = {nullptr, cycle_of(sc_time_stamp() + delay) + 1};
    return true;
  }

  void schedule_response(lx_job& block, const sc_time& started, const sc_time& delay) {
    block.started_at = cycle_of(started);
    block.responded_at = cycle_of(sc_time_stamp() + delay) + config.tile.bus_latency + 1;
    wake_at(block.responded_at);
    if (block.writes_done_at > block.responded_at) wake(block.writes_done_at);
  }

  void wake_at(uint64_t cycle) {
    if (running) progress.notify(sc_core::SC_ZERO_TIME);
    wake(cycle);
  }

  // The tag finds the block and the whole BID confirms it, so the response for a flushed block finds none.
  lx_job* block_answered_by(const lx_launch& answered) const {
    for (const auto& launch : launches) {
      lx_job* block = launch->block();
      if (!block || block->thread != answered.thread || static_cast<uint8_t>(block->bid) != answered.cmd_tag)
        continue;
      if (block->bid == answered.bid && &launch->message().launch == &answered) return block;
    }
    return nullptr;
  }

  void responded(Launch& launch, const sc_time& delay) {
    lx_job* block = block_answered_by(launch.message().launch);
    launch.end();
    if (!block) return;
    launch.read_response(*block);
    schedule_response(*block, launch.message().started, delay);
  }

  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_time& delay) override {
    const auto found = std::find_if(launches.begin(), launches.end(), [&](const auto& launch) {
      return &launch->payload() == &payload && launch->binding() >= 0;
    });
    if (found == launches.end() || (phase != tlm::END_REQ && phase != tlm::BEGIN_RESP))
      return tlm::TLM_ACCEPTED;
    Launch& launch = **found;
    if (accepted(launch, delay)) wake_at(bindings[launch.binding()].free_at);
    if (phase == tlm::END_REQ) return tlm::TLM_ACCEPTED;
    responded(launch, delay);
    return tlm::TLM_COMPLETED;
  }

  void invalidate_direct_mem_ptr(sc_dt::uint64 /*start*/, sc_dt::uint64 /*end*/) override {}

  // For run(): sleeps until the cycle that `cycle` holds, which may still be LX_NEVER.
  void await(const uint64_t& cycle) {
    while (cycle == LX_NEVER) sc_core::wait(progress);
    if (time_of(cycle) > sc_time_stamp()) sc_core::wait(time_of(cycle) - sc_time_stamp());
  }

  EngineSocket& socket;
  BusPort& bus;
  const CpuConfig config;
  const sc_time bus_delay;
  const std::function<const lx_hart&(unsigned)> hart;
  const std::function<void(uint64_t)> wake;
  std::vector<std::pair<EngineRoute, unsigned>> routes;
  std::map<int, Binding> bindings;
  std::set<int> memory_engines;
  std::vector<std::unique_ptr<Launch>> launches;
  unsigned running = 0;  // calls of run()
  sc_core::sc_event progress;
};

EngineLink::EngineLink(const sc_core::sc_module_name& name, EngineSocket& socket, BusPort& bus,
                       const CpuConfig& config, std::function<const lx_hart&(unsigned thread)> hart,
                       std::function<void(uint64_t cycle)> wake)
    : sc_module(name), impl_(std::make_unique<Impl>(socket, bus, config, std::move(hart), std::move(wake))) {
  socket.bind(*impl_);
}

EngineLink::~EngineLink() = default;

void EngineLink::add_route(const EngineRoute& route, unsigned binding) {
  impl_->routes.emplace_back(route, binding);
}

void EngineLink::identify(const Engine& engine, unsigned binding) {
  if (dynamic_cast<const MemoryEngine*>(&engine)) impl_->memory_engines.insert(static_cast<int>(binding));
}

bool EngineLink::uses_memory_port(int binding) const { return impl_->memory_engines.count(binding) != 0; }

void EngineLink::end_of_elaboration() {
  for (const auto& [route, binding] : impl_->routes) {
    if (binding < static_cast<unsigned>(impl_->socket.size())) continue;
    const std::string text = std::string(impl_->socket.name()) + " has a route to binding " +
                             std::to_string(binding) + ", but no engine is bound as that";
    SC_REPORT_ERROR("/linxsim/cpu", text.c_str());
  }
}

int EngineLink::engine_for(const lx_job_shape& shape) const {
  const auto found = std::find_if(impl_->routes.rbegin(), impl_->routes.rend(), [&](const auto& entry) {
    return entry.first.matches(shape.type, shape.selector);
  });
  return found == impl_->routes.rend() ? -1 : static_cast<int>(found->second);
}

bool EngineLink::try_launch(lx_job& block) {
  const int binding = engine_for(block.shape);
  const uint64_t free_at = impl_->bindings[binding].free_at;
  if (free_at > impl_->cycle_of(sc_time_stamp())) {
    if (free_at != LX_NEVER) impl_->wake(free_at);
    return false;
  }
  block.started_at = block.responded_at = LX_NEVER;
  if (binding >= 0) {
    impl_->send(block, binding);
  } else {
    block.faulted = true;
    block.trap = unserved_trap();
    std::fill_n(block.outputs, block.shape.output_count, lx_tile{});
    impl_->schedule_response(block, sc_time_stamp(), sc_core::SC_ZERO_TIME);
  }
  return true;
}

void EngineLink::permit(lx_job& block) {
  Launch* launch = impl_->launch_of(block);
  if (!launch || !launch->permit(sc_time_stamp() + impl_->bus_delay)) return;
  impl_->send_phase(*launch, ENGINE_PERMIT, impl_->bus_delay);
}

void EngineLink::cancel(lx_job& block) {
  Launch* launch = impl_->launch_of(block);
  if (!launch) return;
  launch->cancel();
  impl_->send_phase(*launch, ENGINE_CANCEL, impl_->bus_delay);
}

void EngineLink::run(lx_job& block) {
  if (!block.shape.needs_engine) return;
  ++impl_->running;
  while (!try_launch(block)) impl_->await(impl_->bindings[engine_for(block.shape)].free_at);
  permit(block);
  impl_->await(block.responded_at);
  impl_->await(block.writes_done_at);
  --impl_->running;
}

}  // namespace linxsim
