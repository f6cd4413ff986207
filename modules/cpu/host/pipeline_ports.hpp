// The pipeline's C ports, bound to the bus port and the engine link.
#pragma once

#include "modules/cpu/debug/error_reporter.hpp"
#include "modules/cpu/threads.hpp"
#include "modules/engines/link/engine_link.hpp"
#include "modules/pipeline/pipeline.hpp"
#include "tlm/bus_port.hpp"

namespace linxsim {

class PipelinePorts {
 public:
  PipelinePorts(Threads& threads, BusPort& bus, EngineLink& engines, ErrorReporter& errors)
      : threads_(threads), bus_(bus), engines_(engines), errors_(errors) {}

  lx_memory_port memory();
  Pipeline::Connections connections(lx_rob_control& rob, const lx_policies& policies);

 private:
  Threads& threads_;
  BusPort& bus_;
  EngineLink& engines_;
  ErrorReporter& errors_;
};

}  // namespace linxsim
