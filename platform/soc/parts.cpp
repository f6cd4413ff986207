// Builds and wires the inside of a Soc.
#include "platform/soc/parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "modules/cpu/control.hpp"
#include "modules/cpu/policy_names.hpp"
#include "platform/soc/parameters.hpp"
#include "tlm/payload.hpp"

namespace linxsim {
namespace {

constexpr unsigned kExternalPin = 0, kDoorbellPin = 1;

SocConfig with_clock(SocConfig config) {
  const sc_core::sc_time period(1.0 / static_cast<double>(config.soc.clock_mhz), sc_core::SC_US);
  config.cpu.clock_period = config.engine.clock_period = period;
  return config;
}

MemoryTiming memory_timing(const SocConfig& config) {
  return {config.cpu.clock_period,
          config.memory.latency,
          config.memory.bytes_per_cycle,
          config.memory.jitter,
          config.memory.seed,
          config.memory.burst_bytes,
          config.memory.extra_write_latency};
}

SharedCacheConfig l2_config(const SocConfig& config) {
  return {config.cpu.clock_period,
          config.l2.size,
          static_cast<unsigned>(config.l2.ways),
          config.l2.latency,
          lx_find_replacement(config.l2_replacement.c_str()),
          static_cast<unsigned>(config.l2.ports),
          static_cast<unsigned>(config.l2.misses)};
}

std::string memory_problem(const SocConfig& config) {
  const uint64_t size = config.memory.size, harts = config.soc.cores * config.cpu.core.threads;
  if (size % Memory::kPageBytes) return fmt::format("memory.size ({}) must be a multiple of 4096", size);
  const uint64_t stacks = 2 * kArgumentBytes + (harts - 1) * config.soc.stack_size;
  if (stacks > size) {
    return fmt::format("memory.size ({}) has no room for {} stacks of soc.stack_size ({})", size, harts,
                       config.soc.stack_size);
  }
  if (overlap(size - stacks, stacks, Soc::kIoWindow.base, Soc::kIoWindow.size)) {
    return fmt::format("memory.size ({:#x}) would put the stacks among the devices at {:#x}", size,
                       Soc::kIoWindow.base);
  }
  std::string unknown = policy_problem("l2.replacement", config.l2_replacement, replacement_names());
  if (!unknown.empty()) return unknown;
  return config.l2.enabled ? l2_config(config).problem() : "";
}

Uart::Wiring uart_wiring(SocParts& parts) {
  const auto is_asleep = [](const std::unique_ptr<Cpu>& cpu) { return control_of(*cpu).idle(); };
  return {[&parts](uint32_t code) { parts.finish({code}); }, [&parts] { return parts.exit.has_value(); },
          [&parts, is_asleep] { return std::all_of(parts.cpus.begin(), parts.cpus.end(), is_asleep); }};
}

void wire_bus(SocParts& parts) {
  if (parts.config.l2.enabled) {
    parts.l2.emplace("l2", l2_config(parts.config));
    parts.l2->memory.bind(parts.ram_port.socket);
  }
  parts.router.map_default(parts.l2 ? parts.l2->socket : parts.ram_port.socket);
  parts.memory.add(0, parts.config.memory.size);
  parts.memory.remove(Soc::kIoWindow.base, Soc::kIoWindow.size);
  const auto map = [&](auto& device) {
    parts.router.map(device.socket, device.kWindow.base, device.kWindow.size);
  };
  map(parts.uart);
  map(parts.system_controller);
  map(parts.interrupt_controller);
}

// Cycles, if every core's transactions are queued ahead of it at each limit.
uint64_t slowest_access(const SocConfig& config) {
  const auto& memory = config.memory;
  const uint64_t ahead = config.soc.cores * config.cpu.bus.outstanding;
  const auto queued = [ahead](uint64_t each, uint64_t at_once) {
    return at_once ? ahead * each / at_once : 0;
  };
  const uint64_t ram = memory.latency + memory.extra_write_latency + memory.jitter;
  const uint64_t line = LX_DATA_LINE_BYTES;
  uint64_t cycles = ram + config.l2.latency +
                    queued(std::max(line, memory.burst_bytes), memory.bytes_per_cycle) +
                    queued(line, config.interconnect.bytes_per_cycle);
  if (config.l2.enabled) cycles += queued(1, config.l2.ports) + queued(ram, config.l2.misses);
  if (config.cpu.dcache.ownership) cycles += queued(config.cpu.dcache.transfer_latency, 1);
  return cycles;
}

void add_core(SocParts& parts, unsigned core) {
  CpuConfig config = parts.config.cpu;
  config.core_id = core;
  if (config.core.watchdog_cycles == CpuConfig().core.watchdog_cycles) {
    // One instruction may wait for table walks, refills and drains in a row, and that is no deadlock.
    constexpr uint64_t kAccessesInARow = 256, kLongestWatchdog = 1000000000;
    config.core.watchdog_cycles = std::clamp(kAccessesInARow * slowest_access(parts.config),
                                             uint64_t{config.core.watchdog_cycles}, kLongestWatchdog);
  }
  config.coherence = &parts.coherence;
  config.devices.push_back(Soc::kIoWindow);
  Cpu& cpu = *parts.cpus.emplace_back(std::make_unique<Cpu>(fmt::format("cpu{}", core).c_str(), config));
  parts.router.connect(cpu.memory);
  parts.builtin_engines.push_back(
      std::make_unique<BuiltinEngines>(fmt::format("engines{}", core).c_str(), parts.config.engine));
  parts.builtin_engines.back()->attach_to(cpu);
  parts.engines.push_back(parts.builtin_engines.back()->all());
  for (unsigned thread = 0; thread < config.core.threads; ++thread) {
    const unsigned hart = core * config.core.threads + thread, first_pin = thread * Cpu::kInterruptPins;
    cpu.interrupts[first_pin + kExternalPin].bind(parts.interrupt_controller.external[hart]);
    cpu.interrupts[first_pin + kDoorbellPin].bind(parts.interrupt_controller.doorbell[hart]);
  }
  control_of(cpu).set_symbolizer([&parts](uint64_t address) { return parts.image.describe(address); });
}

}  // namespace

void Console::write(std::string_view bytes, bool is_error) {
  if (is_error) std::fflush(stdout);
  std::fwrite(bytes.data(), 1, bytes.size(), is_error ? stderr : stdout);
}

std::string SocConfig::problem() const {
  for (const Parameter& parameter : soc_parameters()) {
    if (parameter.kind == ParameterKind::kChoice) continue;  // the checks below quote a wrong name
    if (std::string text = parameter.problem(parameter.get(*this)); !text.empty()) return text;
  }
  for (const std::string& text : {cpu.problem(), engine.problem()}) {
    if (!text.empty()) return text;
  }
  return memory_problem(*this);
}

SocParts::SocParts(const SocConfig& settings)
    : config(with_clock(settings)),
      console(config.console ? *config.console : plain_console),
      router("router", {config.cpu.clock_period, config.interconnect.bytes_per_cycle}),
      memory("memory", memory_timing(config)),
      ram_port("ram_port", memory),
      uart("uart", console, uart_wiring(*this)),
      system_controller("system_controller", config),
      interrupt_controller("interrupt_controller",
                           static_cast<unsigned>(config.soc.cores) * config.cpu.core.threads),
      not_ram(config.cpu.devices) {
  not_ram.push_back(Soc::kIoWindow);
  wire_bus(*this);
  uart.interrupt.bind(uart_interrupt);
  interrupt_controller.uart.bind(uart_interrupt);
  for (unsigned core = 0; core < config.soc.cores; ++core) add_core(*this, core);
}

void SocParts::attach(unsigned core, Engine& engine, const EngineRoute& route) {
  std::vector<Engine*>& bound = engines[core];
  const auto binding = std::find(bound.begin(), bound.end(), &engine);
  if (binding != bound.end()) return cpus[core]->route(route, binding - bound.begin());
  cpus[core]->attach(engine, route);
  bound.push_back(&engine);
}

void SocParts::bind_memory_model(tlm::tlm_base_target_socket_b<>& model) {
  ram_port.bind_model(model);
  if (l2) l2->allow_memory_to_wait();
}

std::vector<std::string> SocParts::engine_names() const {
  std::vector<std::string> names;
  for (const Engine* engine : engines.front()) names.emplace_back(engine->basename());
  return names;
}

void SocParts::finish(const GuestExit& how) {
  if (exit) return;
  exit = how;
  for (const auto& cpu : cpus) cpu->halt();
  exit_event.notify(sc_core::SC_ZERO_TIME);
}

}  // namespace linxsim
