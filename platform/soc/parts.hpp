// The inside of a Soc, for the project's own tools.
#pragma once

#include <linxsim/coherence.hpp>
#include <linxsim/soc.hpp>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "platform/soc/image.hpp"
#include "platform/soc/interrupt_controller.hpp"
#include "platform/soc/linux/process.hpp"
#include "platform/soc/ram_port.hpp"
#include "platform/soc/system_controller.hpp"
#include "platform/soc/uart.hpp"
#include "tlm/memory.hpp"
#include "tlm/router.hpp"
#include "tlm/shared_cache.hpp"

namespace linxsim {

struct GuestExit {
  uint32_t code = 0;
  int signal = 0;      // that ended a Linux program
  std::string hung{};  // why a system call can never return
};

struct PublishedCounter {
  std::string name, description;
  const uint64_t* value;
};

using detail::SocParts;

struct detail::SocParts {
  explicit SocParts(const SocConfig& settings);
  static SocParts& of(Soc& soc) { return *soc.parts_; }

  // Copies `image` into RAM and sets every hart to start it. Throws Error.
  void boot(const Program& program);
  // Lets the host serve system calls from now on, as `process`.
  void serve_system_calls(std::unique_ptr<Process> served);
  void attach(unsigned core, Engine& engine, const EngineRoute& route);
  // It times the RAM's transactions, as RamPort::bind_model() says.
  void bind_memory_model(tlm::tlm_base_target_socket_b<>& model);
  // By binding, which is the same on every core.
  std::vector<std::string> engine_names() const;
  // The first call decides how the run ended.
  void finish(const GuestExit& how);
  unsigned harts() const { return static_cast<unsigned>(cpus.size()) * config.cpu.core.threads; }

  SocConfig config;
  Console plain_console;
  Console& console;
  Coherence coherence;
  Router router;
  Memory memory;
  RamPort ram_port;
  std::optional<SharedCache> l2;
  Uart uart;
  sc_core::sc_signal<bool> uart_interrupt{"uart_interrupt"};
  SystemController system_controller;
  InterruptController interrupt_controller;
  std::vector<std::unique_ptr<Cpu>> cpus;
  std::vector<std::unique_ptr<BuiltinEngines>> builtin_engines;
  std::vector<std::vector<Engine*>> engines;     // all, by core and then by binding
  std::vector<PublishedCounter> added_counters;  // of users' devices and memory models
  std::vector<AddressRange> not_ram;             // device ranges and users' targets

  Image image;
  std::unique_ptr<Process> process;
  std::optional<GuestExit> exit;
  sc_core::sc_event exit_event;
};

inline SocParts& parts_of(Soc& soc) { return SocParts::of(soc); }

// Where the boot stub and the stacks lie below the end of RAM.
constexpr uint64_t kBootStubBytes = 16, kArgumentBytes = 0x10000;

}  // namespace linxsim
