// The target's side of GDB's remote protocol, in all-stop mode: bytes in, bytes out. Hart n is thread n + 1.
#pragma once

#include <map>
#include <set>
#include <string>
#include <tuple>

#include "modules/isa/hart.h"
#include "platform/tools/gdb/packets.hpp"

namespace linxsim::gdb {

// The stub calls it only while the machine stands still.
class Target {
 public:
  virtual unsigned harts() = 0;
  virtual lx_hart& hart(unsigned index) = 0;
  virtual bool read(unsigned hart, uint64_t address, void* data, size_t size) = 0;
  virtual bool write(unsigned hart, uint64_t address, const void* data, size_t size) = 0;
  virtual std::string monitor(unsigned hart, const std::string& command) = 0;
  virtual std::string symbol_file() = 0;  // its path

 protected:
  ~Target() = default;
};

// By GDB's numbers, which are not always the host's.
enum Signal {
  kInterrupted = 2,
  kIllegal = 4,
  kTrapped = 5,
  kAborted = 6,
  kBusError = 10,
  kBadAccess = 11,
  kBadCall = 12,
  kStopped = 17
};

struct Stop {
  enum Kind { kSignal, kBreakpoint, kWatchpoint };

  unsigned hart = 0;
  Signal signal = kTrapped;
  Kind kind = kSignal;
  uint64_t address = 0;  // of the breakpoint, or of the access
};

struct Watch {
  enum Kind { kWrite = 2, kRead, kAccess };

  uint64_t kind, address, size;
  bool operator<(const Watch& other) const {
    return std::tie(kind, address, size) < std::tie(other.kind, other.address, other.size);
  }
};

// Masks of harts.
struct Resumption {
  uint64_t moving = 0, stepping = 0, signalled = 0;
};

class Stub {
 public:
  enum class State { kStopped, kRunning, kInterrupting, kDetached, kKilled };

  explicit Stub(Target& target) : target_(target) {}

  void receive(std::string_view bytes);
  std::string take_output();

  State state() const { return state_; }
  const Resumption& resumption() const { return resumption_; }
  std::set<uint64_t> breakpoints() const;
  const std::set<Watch>& watches() const { return watches_; }
  const Watch* watch_at(uint64_t address) const;

  // While it runs.
  void print(std::string_view text);
  void report(const Stop& stop);
  void report_exit(int status);
  void report_death(Signal signal);

 private:
  class Cursor;
  using Reply = std::optional<std::string>;  // none, for a packet that resumes

  void answer();
  void send(std::string_view packet);
  Reply execute(Cursor& packet);
  Reply query(Cursor& packet);
  Reply verbose(Cursor& packet);
  std::string stop_reply() const;
  std::optional<unsigned> parse_thread(std::string_view text) const;
  std::string select_thread(Cursor& packet);
  std::string read_registers(unsigned first, unsigned end);
  std::string write_registers(unsigned first, unsigned end, std::string_view text);
  void move_pc(unsigned hart, uint64_t pc);
  std::string read_memory(Cursor& packet);
  std::string write_memory(Cursor& packet, bool binary);
  std::string change_point(Cursor& packet, bool insert);
  Reply resume_plainly(char action, Cursor& packet);
  Reply resume_threads(Cursor& packet);
  Reply resume(const Resumption& resumption);

  Target& target_;
  PacketReader reader_;
  std::string output_, last_sent_;
  bool acknowledging_ = true, names_breakpoints_ = false;
  State state_ = State::kStopped;
  Stop stop_;
  Resumption resumption_;
  unsigned selected_ = 0;                // for registers and memory
  std::optional<unsigned> to_continue_;  // for c and s
  std::set<uint64_t> breakpoints_[2];    // "software" and "hardware", which work alike
  std::set<Watch> watches_;
  // Where a hart stood in its block when the debugger moved its PC away, by hart and PC.
  std::map<std::pair<unsigned, uint64_t>, std::pair<lx_block, lx_header>> left_blocks_;
};

}  // namespace linxsim::gdb
