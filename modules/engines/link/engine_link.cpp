#include "modules/engines/link/engine_link.hpp"

#include <linxsim/engine.hpp>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <map>
#include <utility>
#include <vector>

#include "modules/engines/memory_port/job_access.hpp"
#include "modules/isa/float/float_ops.h"
#include "tlm/payload.hpp"

namespace linxsim {
namespace {

using sc_core::sc_time;
using sc_core::sc_time_stamp;

// Between the model's tiles and the protocol's, in either direction.
template <class To, class From>
void copy_tile(To& to, const From& from, uint32_t size) {
  to.size = size;
  to.rows = from.rows;
  to.columns = from.columns;
  to.data_type = static_cast<decltype(to.data_type)>(from.data_type);
  std::memcpy(to.bytes, from.bytes, size);
  std::memset(to.bytes + size, 0, sizeof to.bytes - size);
}

lx_trap block_trap(uint32_t cause, uint64_t argument) { return {argument, cause, LX_TRAP_BLOCK, true}; }

// For a block that no engine will take.
lx_trap unserved_trap() {
  return block_trap(LX_CAUSE_BLOCK_FORMAT, LX_DETAIL_INVALID << 8 | LX_FAMILY_BLOCK);
}

// A launch until its response, which outlives a cancelled job.
struct Flight : tlm::tlm_mm_interface {
  Flight(BusPort& bus, const CpuConfig& config) : access(bus, config) {
    message.access = &access;
    payload.set_extension(&message);
  }
  ~Flight() override { payload.clear_extension(&message); }

  void free(tlm::tlm_generic_payload* /*own*/) override { payload.reset(); }

  lx_trap trap() const {
    const lx_result& result = message.result;
    if (!payload.is_response_ok()) return unserved_trap();
    switch (result.fault) {
      case LX_FAULT_ACCESS: return access.trap();
      case LX_FAULT_BODY_FETCH: return block_trap(LX_CAUSE_BODY_FETCH, result.fault_argument);
      case LX_FAULT_ILLEGAL: return {result.fault_argument, LX_CAUSE_ILLEGAL, LX_TRAP_ILLEGAL, true};
      default: return block_trap(LX_CAUSE_BLOCK_FORMAT, result.fault_argument);
    }
  }

  EngineExtension message;
  tlm::tlm_generic_payload payload{this};
  JobAccess access;
  int binding = -1;  // -1 once it has its response
};

struct Binding {
  const Flight* unaccepted = nullptr;
  uint64_t free_at = 0;  // the cycle of the next launch; a cycle's outcome so never hangs on process order
};

}  // namespace

struct EngineLink::Impl : tlm::tlm_bw_transport_if<> {
  Impl(EngineSocket& engine_socket, BusPort& bus_port, const CpuConfig& cpu_config,
       std::function<const lx_hart&(unsigned)> hart_of, std::function<void(uint64_t)> wake_at)
      : socket(engine_socket),
        bus(bus_port),
        config(cpu_config),
        bus_delay(time_of(config.tile.bus_latency)),
        hart(std::move(hart_of)),
        wake(std::move(wake_at)) {}

  uint64_t cycle_of(const sc_time& time) const { return time.value() / config.clock_period.value(); }
  sc_time time_of(uint64_t cycle) const { return periods(config.clock_period, cycle); }

  Flight& free_flight() {
    for (const auto& flight : flights) {
      if (flight->payload.get_ref_count() == 0) return *flight;
    }
    return *flights.emplace_back(std::make_unique<Flight>(bus, config));
  }

  Flight* flight_of(const lx_job& job) const {
    for (const auto& flight : flights) {
      if (flight->access.job() == &job) return flight.get();
    }
    return nullptr;
  }

  void fill(EngineExtension& message, const lx_job& job) const {
    lx_launch& launch = message.launch;
    std::memcpy(&launch, &job.launch, offsetof(lx_launch, inputs));
    launch.bid = job.bid;
    launch.cmd_tag = static_cast<uint8_t>(job.bid);
    launch.core = config.core_id;
    launch.thread = job.thread;
    launch.rounding = lx_fp_env_of(hart(job.thread).fcsr).rounding;
    for (unsigned i = 0; i < LX_LAUNCH_INPUTS; ++i) {
      if (i < launch.input_count) {
        copy_tile(launch.inputs[i], job.inputs[i], std::min<uint32_t>(job.inputs[i].size, LX_TILE_CAPACITY));
      } else if (launch.inputs[i].size) {
        launch.inputs[i] = {};
      }
    }
    message.result = {};
    for (unsigned i = 0; i < launch.output_count; ++i)
      message.result.outputs[i].size = launch.output_sizes[i];
    message.started = sc_time_stamp() + bus_delay;
  }

  void launch(lx_job& job, int binding) {
    Flight& flight = free_flight();
    flight.binding = binding;
    flight.payload.acquire();
    flight.access.begin(job, hart(job.thread));
    fill(flight.message, job);
    prepare(flight.payload, tlm::TLM_IGNORE_COMMAND, job.launch.pc, nullptr, 0);
    bindings[binding] = {&flight, LX_NEVER};

    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    sc_time delay = bus_delay;
    const tlm::tlm_sync_enum status = socket[binding]->nb_transport_fw(flight.payload, phase, delay);
    if (status == tlm::TLM_ACCEPTED) return;
    const bool only_accepted = status == tlm::TLM_UPDATED && phase != tlm::BEGIN_RESP;
    // A place is reserved as the launch leaves, like a credit, so a slow bus does not slow the next launch.
    accepted(flight, only_accepted ? delay - std::min(delay, bus_delay) : delay);
    if (only_accepted) return;
    if (status == tlm::TLM_UPDATED) tell(flight, tlm::END_RESP, delay);
    responded(flight, delay);
  }

  void tell(Flight& flight, tlm::tlm_phase phase, sc_time delay) {
    socket[flight.binding]->nb_transport_fw(flight.payload, phase, delay);
  }

  // Returns whether the engine had still owed this.
  bool accepted(const Flight& flight, const sc_time& delay) {
    Binding& binding = bindings[flight.binding];
    if (binding.unaccepted != &flight) return false;
    binding = {nullptr, cycle_of(sc_time_stamp() + delay) + 1};
    return true;
  }

  void answer(lx_job& job, const sc_time& started, const sc_time& delay) {
    job.started_at = cycle_of(started);
    job.responded_at = cycle_of(sc_time_stamp() + delay) + config.tile.bus_latency + 1;
    announce(job.responded_at);
  }

  void announce(uint64_t cycle) {
    if (running) news.notify(sc_core::SC_ZERO_TIME);
    wake(cycle);
  }

  // The tag finds the block and the whole BID confirms it, so the answer for a flushed block finds none.
  lx_job* job_answered_by(const lx_launch& launch) const {
    for (const auto& flight : flights) {
      lx_job* job = flight->access.job();
      if (!job || job->thread != launch.thread || static_cast<uint8_t>(job->bid) != launch.cmd_tag) continue;
      if (job->bid == launch.bid && &flight->message.launch == &launch) return job;
    }
    return nullptr;
  }

  void responded(Flight& flight, const sc_time& delay) {
    lx_job* job = job_answered_by(flight.message.launch);
    flight.access.end();
    flight.binding = -1;
    flight.payload.release();
    if (!job) return;
    const lx_result& result = flight.message.result;
    job->faulted = result.fault != LX_FAULT_NONE || !flight.payload.is_response_ok();
    if (job->faulted) job->trap = flight.trap();
    // Even a fault leaves well-formed tiles, since younger blocks may read them before it is taken.
    for (unsigned i = 0; i < job->shape.output_count; ++i) {
      copy_tile(job->outputs[i], result.outputs[i], job->launch.output_sizes[i]);
    }
    job->register_mask = job->faulted ? 0 : result.register_mask & ((1U << LX_GPR_COUNT) - 2);
    std::copy_n(result.registers, LX_GPR_COUNT, job->registers);
    answer(*job, flight.message.started, delay);
  }

  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_time& delay) override {
    const auto found = std::find_if(flights.begin(), flights.end(), [&](const auto& flight) {
      return &flight->payload == &payload && flight->binding >= 0;
    });
    if (found == flights.end() || (phase != tlm::END_REQ && phase != tlm::BEGIN_RESP))
      return tlm::TLM_ACCEPTED;
    Flight& flight = **found;
    if (accepted(flight, delay)) announce(bindings[flight.binding].free_at);
    if (phase == tlm::END_REQ) return tlm::TLM_ACCEPTED;
    responded(flight, delay);
    return tlm::TLM_COMPLETED;
  }

  void invalidate_direct_mem_ptr(sc_dt::uint64 /*start*/, sc_dt::uint64 /*end*/) override {}

  // For run(): sleeps until the cycle that `cycle` holds, which may still be LX_NEVER.
  void await(const uint64_t& cycle) {
    while (cycle == LX_NEVER) sc_core::wait(news);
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
  std::vector<std::unique_ptr<Flight>> flights;
  unsigned running = 0;  // calls of run()
  sc_core::sc_event news;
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

bool EngineLink::try_launch(lx_job& job) {
  const int binding = engine_for(job.shape);
  const uint64_t free_at = impl_->bindings[binding].free_at;
  if (free_at > impl_->cycle_of(sc_time_stamp())) {
    if (free_at != LX_NEVER) impl_->wake(free_at);
    return false;
  }
  job.started_at = job.responded_at = LX_NEVER;
  job.early_read_low = job.early_read_high = 0;
  if (binding >= 0) {
    impl_->launch(job, binding);
  } else {
    job.faulted = true;
    job.trap = unserved_trap();
    std::fill_n(job.outputs, job.shape.output_count, lx_tile{});
    impl_->answer(job, sc_time_stamp(), sc_core::SC_ZERO_TIME);
  }
  return true;
}

void EngineLink::permit(lx_job& job) {
  Flight* flight = impl_->flight_of(job);
  if (!flight || !flight->access.permit(sc_time_stamp() + impl_->bus_delay)) return;
  impl_->tell(*flight, ENGINE_PERMIT, impl_->bus_delay);
}

void EngineLink::cancel(lx_job& job) {
  Flight* flight = impl_->flight_of(job);
  if (!flight) return;
  flight->access.end();
  impl_->tell(*flight, ENGINE_CANCEL, impl_->bus_delay);
}

void EngineLink::run(lx_job& job) {
  if (!job.shape.needs_engine) return;
  ++impl_->running;
  while (!try_launch(job)) impl_->await(impl_->bindings[engine_for(job.shape)].free_at);
  permit(job);
  impl_->await(job.responded_at);
  --impl_->running;
}

}  // namespace linxsim
