// The design under test: the SoC in cycle mode, giving one commit record at a time.
#pragma once

#include <linxsim/soc.hpp>

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "platform/system/system.hpp"
#include "platform/tools/trace/commit_record.hpp"

namespace linxsim {

struct DutLimits {
  uint64_t max_cycles = 200000000;
  uint64_t deadlock_cycles = 200000;  // 0 is off
};

// Throws Error unless the machine has one hart, which is all that the protocol can name.
void require_one_hart(const SocConfig& config);

// The kernel runs a little ahead of the records that have been asked for. Nothing shows that, since the
// guest's output is dropped and it has no input.
class Dut {
 public:
  Dut(const SystemConfig& config, DutLimits limits);

  // Starts afresh, with zeros in memory and registers but for these. Throws Error for a bad snapshot.
  void start(const std::string& snapshot_path, uint64_t pc, uint64_t sp, uint64_t ra);
  // Empty if none can come; why_stopped() then says why.
  std::optional<CommitRecord> next();
  // The records that retired in the same cycle as the last one and have not been asked for.
  std::vector<CommitRecord> buffered() const;
  uint64_t cycle() const { return last_cycle_; }  // of the last record
  const std::string& why_stopped() const { return why_stopped_; }

 private:
  struct Silence final : Console {
    void write(std::string_view /*bytes*/, bool /*is_error*/) override {}
  };
  struct Retired {
    CommitRecord record;
    uint64_t cycle;
  };

  SystemConfig adapted(SystemConfig config);
  uint64_t now() const;
  void run(uint64_t cycles);
  void run_slice();
  void halt_and_erase();
  std::string halt_report();
  std::string stall_report(const std::string& cause);

  Silence silence_;
  System system_;
  Soc& soc_ = system_.soc();
  DutLimits limits_;
  uint64_t period_;
  uint64_t origin_ = 0;       // the kernel's time at the start
  uint64_t quiet_since_ = 0;  // the cycle after the last retirement
  uint64_t last_cycle_ = UINT64_MAX;
  std::deque<Retired> retired_;
  std::string why_stopped_;
};

}  // namespace linxsim
