// Gives each hart its lx_host, the world outside it in both modes: memory, time, maintenance, system calls
// and engines.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "modules/cpu/coherence/maintenance.hpp"
#include "modules/cpu/counters.hpp"
#include "modules/cpu/host/block_runner.hpp"
#include "modules/cpu/host/hart_memory.hpp"

namespace linxsim {

class HartHost {
 public:
  using CallServer = std::function<void(unsigned thread, lx_hart& hart)>;

  HartHost(Threads& threads, HartMemory& memory, const TimeSlice& slice, const CpuCounters& counters,
           Maintenance& maintenance, BlockRunner& blocks);
  HartHost(const HartHost&) = delete;
  HartHost& operator=(const HartHost&) = delete;

  void set_call_server(CallServer server) { server_ = std::move(server); }

 private:
  // What a hart's calls have as their context.
  struct Context {
    Thread& thread;
    HartMemory& memory;
    const TimeSlice& slice;
    const CpuCounters& counters;
    Maintenance& maintenance;
    BlockRunner& blocks;
    const CallServer& server;
    lx_host host;
  };

  static lx_host host_for(Context& context);

  CallServer server_;
  std::vector<Context> contexts_;
};

}  // namespace linxsim
