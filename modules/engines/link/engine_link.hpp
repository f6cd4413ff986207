// The CPU's side of the engine protocol: routing, launches, permissions, cancels and responses, and the
// memory and registers that a launched block may reach.
#pragma once

#include <linxsim/cpu.hpp>

#include <functional>
#include <memory>
#include <systemc>

#include "modules/engines/link/job.h"
#include "tlm/bus_port.hpp"

namespace linxsim {

class EngineLink : public sc_core::sc_module {
 public:
  // Binds `socket`'s backward path. `hart` gives a thread's committed state, for translation and registers;
  // `wake` says that a block, or an engine's readiness, has something new to show at that cycle.
  EngineLink(const sc_core::sc_module_name& name, EngineSocket& socket, BusPort& bus, const CpuConfig& config,
             std::function<const lx_hart&(unsigned thread)> hart, std::function<void(uint64_t cycle)> wake);
  ~EngineLink() override;

  void add_route(const EngineRoute& route, unsigned binding);
  void identify(const Engine& engine, unsigned binding);
  // Whether the engine is known to reach memory in no other way.
  bool uses_memory_port(int binding) const;
  // The binding that serves this block, or -1.
  int engine_for(const lx_job_shape& shape) const;

  // For the pipeline; none of these waits. config.tile.bus_latency applies each way.
  // False is back-pressure: nothing was sent, and `wake` is called when it is worth trying again.
  bool try_launch(lx_job& block);
  // The block is the oldest and every older store is in memory. It will not be cancelled any more.
  void permit(lx_job& block);
  // After this the link and the engine leave `block` alone, and a late response is dropped.
  void cancel(lx_job& block);

  // For fast mode, from a thread process: launches with permission, and returns with the response.
  void run(lx_job& block);

 private:
  void end_of_elaboration() override;

  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace linxsim
