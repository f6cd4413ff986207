// How one CPU is built.
#pragma once

#include <linxsim/params.h>
#include <linxsim/version.h>

#include <cstdint>
#include <string>
#include <systemc>
#include <vector>

namespace linxsim {

class Coherence;

enum class Mode {
  kCycle,  // the out-of-order pipeline
  kFast,   // instruction-accurate, one clock period an instruction, synchronised by the global quantum
};

struct AddressRange {
  uint64_t base = 0, size = 0;
};

// Starts at the defaults of params.h, whose groups are members: config.core.rob_entries = 128.
struct CpuConfig : lx_params {
  CpuConfig();

  Mode mode = Mode::kCycle;
  bool check = false;  // compare every retirement of the pipeline with the fast core
  sc_core::sc_time clock_period{1, sc_core::SC_NS};
  uint64_t reset_pc = 0x10000;
  unsigned core_id = 0;  // thread t is hart core_id * core.threads + t
  // Never cached, merged, or accessed speculatively.
  std::vector<AddressRange> devices;
  // Shared by the CPUs that share memory; it must outlive them.
  Coherence* coherence = nullptr;

  // Policies by name. `linxsim params` lists the choices.
  std::string branch_predictor = "static";  // left at this, branch.dynamic makes it "gshare"
  std::string pick_order = "oldest";
  std::string icache_replacement = "lru", dcache_replacement = "lru";
  std::string dcache_prefetcher = "none";

  // Why a CPU cannot be built like this, or an empty string.
  std::string problem() const;
};

}  // namespace linxsim
