#include <fmt/core.h>

#include <linxsim/soc.hpp>

#include <algorithm>
#include <cstdio>

#include "modules/cpu/control.hpp"
#include "modules/cpu/policy_names.hpp"
#include "platform/soc/parts.hpp"
#include "platform/tools/config/parameters.hpp"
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
  return {config.cpu.clock_period, config.memory.latency, config.memory.bytes_per_cycle, config.memory.jitter,
          config.memory.seed};
}

SharedCacheConfig l2_config(const SocConfig& config) {
  return {config.cpu.clock_period, config.l2.size, static_cast<unsigned>(config.l2.ways), config.l2.latency,
          lx_find_replacement(config.l2_replacement.c_str())};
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
    parts.l2->memory.bind(parts.memory.socket);
  }
  parts.router.map_default(parts.l2 ? parts.l2->socket : parts.memory.socket);
  parts.memory.add(0, parts.config.memory.size);
  parts.memory.remove(Soc::kIoWindow.base, Soc::kIoWindow.size);
  const auto map = [&](auto& device) {
    parts.router.map(device.socket, device.kWindow.base, device.kWindow.size);
  };
  map(parts.uart);
  map(parts.system_controller);
  map(parts.interrupt_controller);
}

void add_core(SocParts& parts, unsigned core) {
  CpuConfig config = parts.config.cpu;
  config.core_id = core;
  if (config.core.watchdog_cycles == CpuConfig().core.watchdog_cycles) {
    // One instruction may wait for table walks, refills and drains in a row, and that is no deadlock.
    constexpr uint64_t kAccessesInARow = 256;
    const uint64_t access =
        parts.config.memory.latency + parts.config.memory.jitter + parts.config.l2.latency;
    config.core.watchdog_cycles = std::max<uint64_t>(config.core.watchdog_cycles, kAccessesInARow * access);
  }
  config.coherence = &parts.coherence;
  config.devices.push_back(Soc::kIoWindow);
  Cpu& cpu = *parts.cpus.emplace_back(std::make_unique<Cpu>(fmt::format("cpu{}", core).c_str(), config));
  parts.router.connect(cpu.memory);
  parts.engines.push_back(
      std::make_unique<BuiltinEngines>(fmt::format("engines{}", core).c_str(), parts.config.engine));
  parts.engines.back()->attach_to(cpu);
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

SocConfig::SocConfig() : lx_soc_params{} {
  for (const Parameter& parameter : parameters()) parameter.set(*this, parameter.initial);
}

std::string SocConfig::problem() const {
  for (const Parameter& parameter : parameters()) {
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
      memory("memory", memory_timing(config)),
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

void SocParts::finish(const GuestExit& how) {
  if (exit) return;
  exit = how;
  for (const auto& cpu : cpus) cpu->halt();
  exit_event.notify(sc_core::SC_ZERO_TIME);
}

Soc::Soc(const sc_core::sc_module_name& name, const SocConfig& config) : sc_module(name) {
  const std::string problem = config.problem();
  if (!problem.empty()) SC_REPORT_ERROR("/linxsim/soc", problem.c_str());
  parts_ = std::make_unique<SocParts>(problem.empty() ? config : SocConfig{});
  for (unsigned line = 0; line < kLines; ++line) parts_->interrupt_controller.lines[line].bind(lines[line]);
  auto& quantum = tlm::tlm_global_quantum::instance();
  if (quantum.get() == sc_core::SC_ZERO_TIME) {
    quantum.set(parts_->config.cpu.clock_period * static_cast<double>(parts_->config.soc.quantum));
  }
}

Soc::~Soc() = default;

void Soc::map(tlm::tlm_base_target_socket_b<>& target, uint64_t base, uint64_t size) {
  parts_->router.map(target, base, size);
  parts_->not_ram.push_back({base, size});
}

void Soc::connect(tlm::tlm_base_initiator_socket_b<>& initiator) {
  parts_->router.connect(initiator, &parts_->coherence);
}

void Soc::attach(Engine& engine, const EngineRoute& route) {
  for (const auto& each : parts_->cpus) each->attach(engine, route);
}

void Soc::load(const Program& program) {
  parts_->image.read_files(program.files, ImageOptions(program));
  parts_->boot(program);
}

bool Soc::read(uint64_t address, void* data, size_t size) { return parts_->memory.read(address, data, size); }

bool Soc::write(uint64_t address, const void* data, size_t size) {
  if (!parts_->memory.write(address, data, size)) return false;
  if (size) parts_->coherence.announce_write(address, size);
  return true;
}

bool Soc::exited() const { return parts_->exit.has_value(); }
uint32_t Soc::exit_code() const { return exited() ? parts_->exit->code : 0; }
const sc_core::sc_event& Soc::exit_event() const { return parts_->exit_event; }
unsigned Soc::cores() const { return static_cast<unsigned>(parts_->cpus.size()); }
Cpu& Soc::cpu(unsigned core) { return *parts_->cpus.at(core); }
BuiltinEngines& Soc::engines(unsigned core) { return *parts_->engines.at(core); }
const SocConfig& Soc::config() const { return parts_->config; }

std::vector<Counter> Soc::counters() const {
  const Memory::Traffic& traffic = parts_->memory.traffic();
  const SharedCache::Counts l2 = parts_->l2 ? parts_->l2->counts() : SharedCache::Counts{};
  return {{"memory.reads", "Read transactions that reached the RAM", traffic.reads},
          {"memory.writes", "Write transactions that reached the RAM", traffic.writes},
          {"memory.bytes", "Bytes that those moved", traffic.bytes},
          {"memory.queued_cycles", "Cycles that they waited for bandwidth, summed", traffic.queued_cycles},
          {"l2.hits", "Lines found in the L2", l2.hits},
          {"l2.misses", "Lines that the L2 fetched from the RAM", l2.misses},
          {"l2.writebacks", "Dirty lines that the L2 wrote to the RAM", l2.writebacks}};
}

}  // namespace linxsim
