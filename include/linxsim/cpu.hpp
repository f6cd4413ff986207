// The LinxCore CPU as a SystemC module. It never stops the kernel or prints; it reports through SC_REPORT
// with the message type "/linxsim/cpu".
#pragma once

#include <linxsim/config.hpp>

#include <cstdint>
#include <memory>
#include <string>
#include <systemc>
#include <tlm>
#include <vector>

namespace linxsim {

class Engine;
struct EngineRoute;
namespace detail {
class Core;
}

// An input that may be left unbound, and is then low.
using InputPin = sc_core::sc_port<sc_core::sc_signal_in_if<bool>, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;
using EngineSocket =
    tlm::tlm_initiator_socket<32, tlm::tlm_base_protocol_types, 0, sc_core::SC_ZERO_OR_MORE_BOUND>;

enum class Halt {
  kNone,
  kRequested,         // by halt()
  kInstructionLimit,  // by halt_at()
  kBreakpoint,        // these two come only from the linxsim program's debugger
  kWatchpoint,
  kUnhandledTrap,
  kMismatch,  // the lockstep check, or an invariant, failed
  kDeadlock,
  kBusError,  // a store that had already retired was refused
};

struct Counter {
  std::string name, description;
  uint64_t value = 0;
};

class Cpu : public sc_core::sc_module {
 public:
  static constexpr unsigned kInterruptPins = 8;

  tlm::tlm_initiator_socket<> memory{"memory"};
  EngineSocket engines{"engines"};
  // Active high. On its fall every thread starts again as boot() last set it up, or at config.reset_pc.
  InputPin reset{"reset"};
  // Level-sensitive. Pin thread * kInterruptPins + n is that thread's interrupt n + 1; 0 is its timer.
  sc_core::sc_vector<InputPin> interrupts{"interrupts"};

  explicit Cpu(const sc_core::sc_module_name& name, const CpuConfig& config = {});
  ~Cpu() override;

  // Binds `engines` to the engine and sends it the blocks that `route` matches. A later route wins.
  void attach(Engine& engine, const EngineRoute& route);
  // The same for any target of the engine protocol that is bound to `engines` as number `binding`.
  void route(const EngineRoute& route, unsigned binding);

  // The state that a thread has out of reset: its PC, and `registers` from R0 to at most R23. Also applies it
  // now.
  void boot(unsigned thread, uint64_t pc, const std::vector<uint64_t>& registers = {});

  // Architectural state as of the last retirement. Write it only before the run or while halted.
  uint64_t pc(unsigned thread = 0) const;
  uint64_t read_register(unsigned index, unsigned thread = 0) const;
  void write_register(unsigned index, uint64_t value, unsigned thread = 0);

  // Each takes effect between two retirements, once retired stores have reached memory.
  void set_mode(Mode mode);
  void halt();
  void halt_at(uint64_t instructions);  // when instructions() reaches this
  void resume();

  Mode mode() const;
  Halt halted() const;
  const sc_core::sc_event& halt_event() const;
  // For a halt that is an error: the cause, the place and the state, in several lines.
  const std::string& halt_report() const;

  uint64_t instructions() const;  // of all threads
  uint64_t cycles() const;        // that passed while it was neither halted nor in reset
  std::vector<Counter> counters() const;
  const CpuConfig& config() const;

 private:
  friend class detail::Core;
  std::unique_ptr<detail::Core> core_;
};

}  // namespace linxsim
