// Finds out from a program's instructions where each function keeps its caller's registers.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "modules/isa/insn.h"

namespace linxsim::gdb {

// It follows FENTRY, FEXIT and constant changes of sp through the code in order, and along forward branches.
class FrameTable {
 public:
  // `given` is the program's own .debug_frame, which is kept.
  explicit FrameTable(std::string_view given);

  void begin_function(bool has_caller);
  void add(uint64_t pc, const lx_insn& insn);
  // The parts of a range that the program does not describe itself, each as its start and end.
  std::vector<std::pair<uint64_t, uint64_t>> undescribed(uint64_t start, uint64_t end) const;
  // The contents of .debug_frame.
  std::string finish();

 private:
  struct Frame {
    bool has_caller = true;
    int64_t size = 0;   // from sp up to the caller's sp
    std::string saved;  // as call frame instructions
  };

  void follow(const lx_insn& insn);
  void close_run();

  Frame frame_;
  uint64_t common_entry_;
  std::map<uint64_t, uint64_t> described_;  // from the end of a range to its start
  std::optional<uint64_t> target_;          // of the open block
  std::map<uint64_t, Frame> at_targets_;
  uint64_t run_start_ = 0, run_end_ = 0;
  std::string run_rules_, section_;
};

}  // namespace linxsim::gdb
