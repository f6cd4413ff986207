#include <linxsim/soc.hpp>

#include "platform/soc/parts.hpp"

namespace linxsim {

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
  for (unsigned core = 0; core < cores(); ++core) parts_->attach(core, engine, route);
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
BuiltinEngines& Soc::engines(unsigned core) { return *parts_->builtin_engines.at(core); }
const SocConfig& Soc::config() const { return parts_->config; }

std::vector<Counter> Soc::counters() const {
  const Memory::Traffic& traffic = parts_->memory.traffic();
  const auto& cache = parts_->l2;
  const lx_l2_counts l2 = cache ? cache->counts() : lx_l2_counts{};
  const InterconnectTraffic& routed = parts_->router.traffic();
  std::vector<Counter> all{
      {"memory.reads", "Read transactions that reached the RAM", traffic.reads},
      {"memory.writes", "Write transactions that reached the RAM", traffic.writes},
      {"memory.bytes", "Bytes that those moved", traffic.bytes},
      {"memory.queued_cycles", "Cycles that they waited for bandwidth, summed", traffic.queued_cycles},
      {"memory.bursts", "Bursts of memory.burst_bytes that they touched", traffic.bursts},
      {"l2.reads", "Lines looked up in the L2 to be read", l2.reads},
      {"l2.writes", "Lines looked up in the L2 to be written", l2.writes},
      {"l2.bytes", "Bytes that transactions read from and wrote to the L2", cache ? cache->bytes() : 0},
      {"l2.hits", "Lines found in the L2", l2.hits},
      {"l2.misses", "Lines that the L2 fetched from the RAM", l2.fetches},
      {"l2.writebacks", "Dirty lines that the L2 wrote to the RAM", l2.writebacks},
      {"l2.overwrites", "Lines that the L2 lacked and did not fetch, as they were written whole",
       l2.overwrites},
      {"l2.errors", "Fetches and write-backs that were answered with an error", cache ? cache->errors() : 0},
      {"l2.port_wait_cycles", "Cycles that lookups waited for a port, summed", l2.port_wait_cycles},
      {"l2.miss_wait_cycles", "Cycles that misses waited for a miss entry, summed", l2.miss_wait_cycles},
      {"interconnect.reads", "Read transactions that crossed the interconnect", routed.reads},
      {"interconnect.writes", "Write transactions that crossed the interconnect", routed.writes},
      {"interconnect.bytes", "Bytes that those carried", routed.bytes},
      {"interconnect.queued_cycles", "Cycles that they waited for its bandwidth, summed",
       routed.queued_cycles}};
  for (const auto& [name, description, value] : parts_->added_counters)
    all.push_back({name, description, *value});
  return all;
}

}  // namespace linxsim
