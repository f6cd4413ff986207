#include "modules/cpu/parts.hpp"

#include "modules/cpu/policy_names.hpp"

namespace linxsim {
namespace {

CpuConfig checked(CpuConfig config) {
  const std::string problem = config.problem();
  if (problem.empty()) return config;
  SC_REPORT_ERROR(kCpuMessageType, problem.c_str());
  return {};  // the report handler has chosen to go on
}

}  // namespace

CpuParts::CpuParts(const sc_core::sc_module_name& name, Cpu& cpu, CpuConfig wanted)
    : sc_module(name),
      config(checked(std::move(wanted))),
      threads(config),
      clock(config.clock_period),
      slice(clock),
      run(config.mode, threads, slice, pipeline, rob),
      inspector(bus),
      errors(run, inspector, pipeline),
      ports(threads, bus, engines, errors),
      lockstep(config, threads, ports.memory()),
      maintenance(threads, pipeline, rob, lockstep, bus),
      snooper(threads, pipeline, lockstep, maintenance, run),
      bus("bus", cpu.memory, config, snooper),
      engines(
          "engines", cpu.engines, bus, config,
          [this](unsigned thread) -> const lx_hart& { return *threads.at(thread).hart; },
          [this](uint64_t cycle) {
            if (run.mode() == Mode::kCycle) pipeline.wake_at(cycle);
          }),
      pipeline("pipeline", config, ports.connections(rob, policies_of(config))),
      pins(cpu.reset, cpu.interrupts, run, pipeline),
      counters(pipeline, bus, slice),
      monitor(config, inspector, run, slice, rob),
      memory(bus, pipeline, run, clock, slice, snooper),
      blocks(config, engines, pipeline, clock, slice),
      host(threads, memory, slice, counters, maintenance, blocks),
      fast_mode({threads, run, pins, rob, clock, slice, counters, monitor, errors}),
      cycle_mode(config, {threads, run, pipeline, bus, clock, blocks, lockstep, counters, monitor, errors},
                 rob),
      loop({threads, run, pins, clock, maintenance, monitor, errors, fast_mode, cycle_mode}) {
  SC_THREAD(run_loop);
  set_stack_size(1 << 20);  // observers and served calls run on it
  SC_METHOD(follow_pins);
}

}  // namespace linxsim
