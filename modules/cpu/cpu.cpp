#include <linxsim/cpu.hpp>
#include <linxsim/engine.hpp>
#include <stdexcept>

#include "modules/cpu/core.hpp"

namespace linxsim {
namespace {

unsigned checked_register(size_t index) {
  if (index >= LX_GPR_COUNT) throw std::out_of_range("linxsim: the registers are R0 to R23");
  return static_cast<unsigned>(index);
}

}  // namespace

Cpu::Cpu(const sc_core::sc_module_name& name, const CpuConfig& config)
    : sc_module(name), core_(std::make_unique<detail::Core>(*this, config)) {
  interrupts.init(size_t{core_->parts.config.core.threads} * kInterruptPins);
}

Cpu::~Cpu() = default;

void Cpu::attach(Engine& engine, const EngineRoute& blocks) {
  const auto [entry, is_new] = core_->bindings.emplace(&engine, engines.bind_count());
  if (is_new) engines.bind(engine.socket);
  core_->parts.engines.identify(engine, entry->second);
  route(blocks, entry->second);
}

void Cpu::route(const EngineRoute& blocks, unsigned binding) {
  core_->parts.engines.add_route(blocks, binding);
}

void Cpu::boot(unsigned thread, uint64_t pc, const std::vector<uint64_t>& registers) {
  if (!registers.empty()) checked_register(registers.size() - 1);
  core_->parts.threads.boot(thread, pc, registers);
}

uint64_t Cpu::pc(unsigned thread) const { return core_->hart(thread).pc; }

uint64_t Cpu::read_register(unsigned index, unsigned thread) const {
  return core_->hart(thread).slots[checked_register(index)];
}

void Cpu::write_register(unsigned index, uint64_t value, unsigned thread) {
  lx_write_register(&core_->hart(thread), checked_register(index), value);
}

void Cpu::set_mode(Mode mode) { core_->parts.run.set_mode(mode); }
void Cpu::halt() { core_->parts.run.request_halt(Halt::kRequested); }
void Cpu::halt_at(uint64_t instructions) { core_->parts.run.halt_at(instructions); }
void Cpu::resume() { core_->parts.run.resume(); }

Mode Cpu::mode() const { return core_->parts.run.visible_mode(); }
Halt Cpu::halted() const { return core_->parts.run.halt().halted(); }
const sc_core::sc_event& Cpu::halt_event() const { return core_->parts.run.halt_event(); }
const std::string& Cpu::halt_report() const { return core_->parts.run.halt().report(); }

uint64_t Cpu::instructions() const { return core_->parts.threads.instructions(); }
uint64_t Cpu::cycles() const { return core_->parts.counters.cycles(); }
std::vector<Counter> Cpu::counters() const { return core_->parts.counters.read_all(); }
const CpuConfig& Cpu::config() const { return core_->parts.config; }

CpuControl& control_of(Cpu& cpu) { return detail::Core::of(cpu); }

}  // namespace linxsim
