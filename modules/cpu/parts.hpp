// What is behind Cpu: its parts, wired together. Each is given only the parts that it needs.
#pragma once

#include "modules/cpu/coherence/snooper.hpp"
#include "modules/cpu/host/hart_host.hpp"
#include "modules/cpu/host/pipeline_ports.hpp"
#include "modules/cpu/run/run_loop.hpp"

namespace linxsim {

class CpuParts : public sc_core::sc_module {
 public:
  CpuParts(const sc_core::sc_module_name& name, Cpu& cpu, CpuConfig wanted);

  // The bus, the engine link and the pipeline call the parts before them, which in turn keep references to
  // those three but do not use them until all is built.
  const CpuConfig config;
  lx_rob_control rob{};
  Threads threads;
  GuestClock clock;
  TimeSlice slice;
  RunControl run;
  Inspector inspector;
  ErrorReporter errors;
  PipelinePorts ports;
  Lockstep lockstep;
  Maintenance maintenance;
  Snooper snooper;

  BusPort bus;
  EngineLink engines;
  Pipeline pipeline;

  Pins pins;
  CpuCounters counters;
  CommitMonitor monitor;
  HartMemory memory;
  BlockRunner blocks;
  HartHost host;
  FastMode fast_mode;
  CycleMode cycle_mode;
  RunLoop loop;

 private:
  using SC_CURRENT_USER_MODULE = CpuParts;

  void end_of_elaboration() override { pins.end_of_elaboration(); }
  void run_loop() { loop.run(); }
  void follow_pins() { pins.follow(); }
};

}  // namespace linxsim
