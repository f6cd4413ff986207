// The system that `linxsim run` simulates, as a module to which you can add devices, bus masters and engines.
// docs/firmware/soc.md has its map and registers. It never stops the kernel: wait for exit_event().
#pragma once

#include <linxsim/soc_params.h>

#include <linxsim/cpu.hpp>
#include <linxsim/engine.hpp>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <systemc>
#include <tlm>
#include <vector>

namespace linxsim {

// The far end of the UART and of a Linux program's standard streams. As it is, it prints to the host's
// standard output and error, and has no input.
class Console {
 public:
  enum class Input { kWaiting, kNoneYet, kEnded };
  // What the guest is doing when it asks for input.
  enum class Interest {
    kPassing,   // it has other work, or only wants to know whether it may send
    kSpinning,  // it polls again and again
    kAsleep,    // nothing else can wake it
  };

  virtual ~Console() = default;
  virtual void write(std::string_view bytes, bool is_error);
  virtual Input poll(Interest /*interest*/) { return Input::kEnded; }
  // Waits for 1 to `limit` bytes; none means that the input has ended.
  virtual std::string read(size_t /*limit*/) { return {}; }
};

// Starts at the defaults of soc_params.h, whose groups are members: config.memory.latency = 100.
struct SocConfig : lx_soc_params {
  SocConfig();

  // For every core. The SoC sets their clocks, numbers and coherence, and adds its I/O window to cpu.devices.
  CpuConfig cpu;
  EngineConfig engine;
  Console* console = nullptr;          // it must outlive the SoC; null gives a plain Console
  std::string l2_replacement = "lru";  // a policy's name, as in CpuConfig

  // Why a SoC cannot be built like this, or an empty string.
  std::string problem() const;
};

struct Program {
  std::vector<std::string> files;  // ELF executables, objects, .memh files or assembly source
  std::string entry;               // an address or a symbol, in place of the program's own
  std::vector<std::string> include_directories;
  std::vector<std::string> defines;    // assembler symbols, as NAME or NAME=VALUE
  std::vector<std::string> arguments;  // from argv[1] on; argv[0] is the first file's name
  std::vector<std::string> environment;
  std::string directory = ".";  // the only host directory that its system calls reach
};

namespace detail {
struct SocParts;
}

class Soc : public sc_core::sc_module {
 public:
  // Never cached and never RAM. From kFirstFreeDevice on it is free for your devices.
  static constexpr AddressRange kIoWindow{0x10000000, 0x1000000};
  static constexpr uint64_t kFirstFreeDevice = 0x10010000;
  static constexpr unsigned kLines = 32;

  // The interrupt controller's level-sensitive inputs. The UART also drives line 0.
  sc_core::sc_vector<InputPin> lines{"lines", kLines};

  // Reports a config.problem() as an SC_REPORT_ERROR of type "/linxsim/soc". Sets the TLM global quantum if
  // it is still zero.
  explicit Soc(const sc_core::sc_module_name& name, const SocConfig& config = {});
  ~Soc() override;

  // Binds a target, which sees addresses less `base`. Outside kIoWindow and config.cpu.devices the CPUs treat
  // it as memory.
  void map(tlm::tlm_base_target_socket_b<>& target, uint64_t base, uint64_t size);
  // Binds a bus master, such as a DMA device. The CPUs snoop its writes.
  void connect(tlm::tlm_base_initiator_socket_b<>& initiator);
  // Gives every CPU this engine for the blocks that `route` matches, in place of a built-in one.
  void attach(Engine& engine, const EngineRoute& route);

  // Loads the program and sets every hart to start it. Call it once, before the run and after map(). Throws
  // std::runtime_error with a message that names the file and the cause.
  void load(const Program& program);
  // RAM by physical address, in no time. False if a byte is not RAM.
  bool read(uint64_t address, void* data, size_t size);
  bool write(uint64_t address, const void* data, size_t size);

  // The guest has ended the run, and every CPU has been asked to halt.
  bool exited() const;
  uint32_t exit_code() const;
  const sc_core::sc_event& exit_event() const;

  unsigned cores() const;
  Cpu& cpu(unsigned core = 0);
  BuiltinEngines& engines(unsigned core = 0);
  std::vector<Counter> counters() const;  // of what the cores share: memory.* and l2.*
  const SocConfig& config() const;

 private:
  friend struct detail::SocParts;
  std::unique_ptr<detail::SocParts> parts_;
};

}  // namespace linxsim
